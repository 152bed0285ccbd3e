"""Parses Excel workbooks and NumPy's .npy files."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.cells import Row, strip_trailing_empty
from jssp_exp.io.parse.grids import Grid, check_row_count
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.problem.instance import check_size

NPY_MAGIC = b"\x93NUMPY"


def parse_workbook(content: bytes) -> dict[str, Grid]:
    """Return the grid of each sheet that is not empty, by title."""
    import openpyxl

    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns about styles.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # The stored dimensions are often wrong.
                rows = []
                for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    check_row_count(number)
                    if cells := strip_trailing_empty(map(as_cell, values)):
                        rows.append((number, cells))
                if rows:
                    sheets[sheet.title] = Grid(rows, f"sheet '{sheet.title}', row", sheet.title)
    except JsspError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise JsspError(f"this is not a readable .xlsx workbook ({error})") from error
    if not sheets:
        raise JsspError("the workbook is empty")
    return sheets


def parse_npy(content: bytes) -> np.ndarray:
    """Return a numeric array. Nothing is unpickled."""
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_version_1 = npy.read_magic(file) == (1, 0)
            header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
            shape, is_fortran, dtype = header(file)
    except Exception as error:  # The header is a Python literal, which can fail in many ways.
        raise JsspError("the .npy header is broken") from error
    if dtype.kind not in "iuf":
        raise JsspError("the array holds objects or text, and only numbers are read")
    if min(shape, default=0) < 1:
        raise JsspError(f"the array has the shape {shape}, and is empty")
    # An operation takes at most about four numbers, so this is a low estimate of their count.
    check_size(math.prod(shape[-2:]) // 4)
    if len(content) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise JsspError(f"the file is truncated, or disagrees with its header's shape {shape}")
    numbers = np.frombuffer(content, dtype, offset=file.tell())
    return numbers.reshape(shape, order="F" if is_fortran else "C")


def array_rows(matrix: np.ndarray, label: str = "row") -> list[Row]:
    if matrix.dtype.kind == "f" and (abs(matrix) < 2**24).all() and (matrix % 1 == 0).all():
        matrix = matrix.astype(np.int64)
    rows = matrix.tolist() if matrix.dtype.kind in "iu" else [list(map(as_cell, r)) for r in matrix]
    return [Row(f"{label} {number}", cells) for number, cells in enumerate(rows, start=1)]
