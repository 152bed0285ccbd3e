"""Reads instances from NumPy arrays and .npy files, as machine learning data sets store them.

The shape (2, jobs, machines) is a matrix of durations and a matrix of machines, in either order.
The shape (jobs, operations, 2) has a (machine, duration) pair for each operation. Either may have a
further first axis for a batch of instances. A two-dimensional array has a row for each job, and is
read like rows of numbers in a text file.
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
        # An operation takes at most about four numbers, so this is a low estimate of their count.
        check_size(array.size // 4)
        return [read_number_rows(array_rows(array), source)]
    if not array.size or array.ndim not in (3, 4) or 2 not in (shape[-3], shape[-1]):
        raise JsspError(
            f"the array has the shape {shape}, not (2, jobs, machines) for two matrices, "
            "(jobs, operations, 2) for pairs, or a batch of either"
        )
    check_size(math.prod(shape[-3:]) // 2)
    batch = array.reshape(-1, *shape[-3:])
    return [
        _read_instance(one, f"instance {n}, row", source) for n, one in enumerate(batch, start=1)
    ]


def _read_instance(array: np.ndarray, label: str, source: Source) -> ParsedInstance:
    parsers: Parsers = {}
    if array.shape[0] == 2:
        parsers |= both_orders(array_rows(array[0], label), array_rows(array[1], label))
    if array.shape[2] == 2:
        pair_parsers = both_orders(
            array_rows(array[..., 0], label), array_rows(array[..., 1], label)
        )
        parsers["pairs"] = pair_parsers["machines_first"]
        if source.options.layout == "reversed_pairs":
            parsers["reversed_pairs"] = pair_parsers["times_first"]
    return choose_layout(parsers, source, has_header=False)
