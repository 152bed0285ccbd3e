"""NumPy's arrays and .npy files, such as the batches that papers on learning publish.

The shape is (2, jobs, machines) for two matrices, (jobs, operations, 2) for pairs, a batch of
either, or a row of pairs for each job.
"""

import math
from collections.abc import Callable

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import both_orders
from jssp_exp.io.instances.common.number_blocks import read_rows
from jssp_exp.io.parse.arrays import array_rows
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import Mismatch
from jssp_exp.problem.instance import check_size


def read(document: Document) -> list[Draft] | Mismatch:
    array, source = document.array, document.source
    if array is None:
        return Mismatch()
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
        readings |= both_orders(*(array_rows(layer, label) for layer in array))
    if array.shape[2] == 2:
        sides = both_orders(*(array_rows(array[..., side], label) for side in (0, 1)))
        readings["pairs"] = sides["machines_first"]
        if source.options.layout == "reversed_pairs":
            readings["reversed_pairs"] = sides["times_first"]
    return one_layout(readings, source, has_header=False)[1]
