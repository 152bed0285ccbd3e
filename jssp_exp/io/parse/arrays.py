"""NumPy's .npy files, and a matrix as rows of cells."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.problem.instance import check_size

NPY = b"\x93NUMPY"


def array_rows(matrix: np.ndarray, label: str) -> list[Row]:
    if matrix.dtype.kind == "f" and (abs(matrix) < 2**24).all() and (matrix % 1 == 0).all():
        matrix = matrix.astype(np.int64)
    rows = matrix.tolist() if matrix.dtype.kind in "iu" else [list(map(as_cell, r)) for r in matrix]
    return [Row(f"{label} {number}", cells) for number, cells in enumerate(rows, start=1)]


def npy_array(content: bytes) -> np.ndarray:
    """Only the header is parsed, and only numbers are taken: nothing is ever unpickled."""
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = npy.read_magic(file) == (1, 0)
            header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, is_fortran, dtype = header(file)
    except Exception as error:  # the header is a Python literal, with all the ways to break one
        raise JsspError("the .npy header is broken") from error
    if dtype.kind not in "iuf":
        raise JsspError("the array holds objects or text, and only numbers are read")
    if min(shape, default=0) < 1:
        raise JsspError(f"the array has the shape {shape}, and holds nothing")
    check_size(math.prod(shape[-2:]) // 4)
    if len(content) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise JsspError(f"the file is truncated, or disagrees with its header's shape {shape}")
    numbers = np.frombuffer(content, dtype, offset=file.tell())
    return numbers.reshape(shape, order="F" if is_fortran else "C")
