"""NumPy's .npy files: the batches of shape (instances, 2, jobs, machines) of learning papers."""

import io
import math
import warnings
from decimal import Decimal

import numpy as np
from numpy.lib import format as npy

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import check_size
from jssp_exp.problem.readers import layouts
from jssp_exp.problem.readers.draft import Draft, Row, Source


def read_npy(content: bytes, source: Source) -> list[Draft]:
    drafts = []
    for number, layers in enumerate(_batch(content), start=1):
        one, other = (
            [
                # Through str, a float32 keeps the short decimal that it was made from.
                Row(f"instance {number}, row {index}", [Decimal(str(cell)) for cell in cells])
                for index, cells in enumerate(layer, start=1)
            ]
            for layer in layers
        )
        drafts.append(layouts.settle(layouts.both_orders(one, other, None), source, False)[1])
    return drafts


def _batch(content: bytes) -> np.ndarray:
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
    if len(shape) not in (3, 4) or shape[-3] != 2 or min(shape) < 1:
        raise JsspError(f"the array has the shape {shape}, not (instances, 2, jobs, machines)")
    check_size(shape[-2] * shape[-1])
    if len(content) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise JsspError(f"the file is truncated, or disagrees with its header's shape {shape}")
    numbers = np.frombuffer(content, dtype, offset=file.tell())
    return numbers.reshape(shape, order="F" if is_fortran else "C").reshape(-1, *shape[-3:])
