"""A .npy file with start times or orders, as a matrix or as one flat list."""

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.arrays import array_rows
from jssp_exp.io.parse.document import Document
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.grids import grid_readings
from jssp_exp.io.schedules.common.reading import Reading, Shop


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    if (array := document.array) is None:
        return Mismatch()
    if array.ndim > 2:
        raise JsspError(f"the array has the shape {array.shape}, and a schedule is a matrix")
    return grid_readings(array_rows(np.atleast_2d(array), "row"), shop)
