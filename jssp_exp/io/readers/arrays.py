"""NumPy's arrays and .npy files, such as the batches (instances, 2, jobs, machines) of papers."""

import io
import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.lib import format as npy

from jssp_exp.errors import JsspError
from jssp_exp.io.readers import layouts
from jssp_exp.io.readers.cells import Row, Source
from jssp_exp.io.readers.draft import Draft
from jssp_exp.io.readers.numbers import as_cell
from jssp_exp.io.readers.rows import read_rows
from jssp_exp.problem.instance import check_size

NPY = b"\x93NUMPY"


def read_array(array: np.ndarray, source: Source) -> list[Draft]:
    shape = array.shape
    if array.size and array.ndim == 2 and shape[1] > 2:
        check_size(array.size // 4)
        return [read_rows(array_rows(array, "row"), source)]
    if not array.size or array.ndim not in (3, 4) or 2 not in (shape[-3], shape[-1]):
        raise JsspError(
            f"the array has the shape {shape}, not (2, jobs, machines) for two matrices, "
            "(jobs, operations, 2) for pairs, or a batch of either"
        )
    check_size(math.prod(shape[-3:]) // 2)
    batch = array.reshape(-1, *shape[-3:])
    return [_draft(one, f"instance {n}, row", source) for n, one in enumerate(batch, start=1)]


def _draft(array: np.ndarray, label: str, source: Source) -> Draft:
    readings: dict[str, Callable[[], Draft]] = {}
    if array.shape[0] == 2:
        readings |= layouts.both_orders(*(array_rows(layer, label) for layer in array))
    if array.shape[2] == 2:
        sides = layouts.both_orders(*(array_rows(array[..., side], label) for side in (0, 1)))
        readings["pairs"] = sides["machines_first"]
        if source.options.layout == "reversed_pairs":
            readings["reversed_pairs"] = sides["times_first"]
    return layouts.settle(readings, source, has_header=False)[1]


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
