"""NumPy arrays and .npy files, such as the batches that papers on learning publish.

The shape is (2, jobs, machines) for two matrices, (jobs, operations, 2) for pairs, a batch of
either, or a row of pairs for each job.
"""

import math

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch
from jssp_exp.io.instances.choose import Parsers, both_orders, choose_layout
from jssp_exp.io.instances.number_rows import read_number_rows
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.parse.binary import array_rows
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import check_size


def read(document: Document) -> list[ParsedInstance] | NoMatch:
    array, source = document.array, document.source
    if array is None:
        return NoMatch()
    shape = array.shape
    if array.size and array.ndim == 2 and shape[1] > 2:
        check_size(array.size // 4)
        return [read_number_rows(array_rows(array), source)]
    if not array.size or array.ndim not in (3, 4) or 2 not in (shape[-3], shape[-1]):
        raise JsspError(
            f"the array has the shape {shape}, not (2, jobs, machines) for two matrices, "
            "(jobs, operations, 2) for pairs, or a batch of either"
        )
    check_size(math.prod(shape[-3:]) // 2)
    batch = array.reshape(-1, *shape[-3:])
    return [_read_one(one, f"instance {n}, row", source) for n, one in enumerate(batch, start=1)]


def _read_one(array: np.ndarray, label: str, source: Source) -> ParsedInstance:
    parsers: Parsers = {}
    if array.shape[0] == 2:
        parsers |= both_orders(array_rows(array[0], label), array_rows(array[1], label))
    if array.shape[2] == 2:
        sides = both_orders(array_rows(array[..., 0], label), array_rows(array[..., 1], label))
        parsers["pairs"] = sides["machines_first"]
        if source.options.layout == "reversed_pairs":
            parsers["reversed_pairs"] = sides["times_first"]
    return choose_layout(parsers, source, has_header=False)
