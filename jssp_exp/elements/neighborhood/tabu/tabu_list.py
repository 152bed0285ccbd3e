"""A tabu list of reversed pairs, in memory that is linear in the operations.

Each of the last 64 moves owns one bit. It is set in `put_ahead` of the nodes that the move put
ahead, and in `put_behind` of those that it put behind. So x may not move ahead of y while an active
bit is set in both `put_behind[x]` and `put_ahead[y]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Shop
from jssp_exp.kernels.memory import Pointer

BITS = 64
# Bits are cleared half a word at a time, so a move must have expired by then.
MAX_TENURE = BITS // 2


class TabuList(NamedTuple):
    nodes: int
    min_tenure: int
    max_tenure: int
    put_ahead: NDArray[np.int64]
    put_behind: NDArray[np.int64]
    active: NDArray[np.int64]  # the active bits of each iteration, modulo 64


def new_tabu_list(shop: Shop, min_tenure: int, max_tenure: int) -> TabuList:
    nodes = shop.operations + shop.jobs + 1
    words = (np.zeros(size, np.int64) for size in (nodes, nodes, BITS))
    return TabuList(nodes, min_tenure, max_tenure, *words)


@helper
def clear(tabu: TabuList) -> None:
    for iteration in range(BITS):
        tabu.active[iteration] = 0


@helper
def begin_iteration(tabu: TabuList, iteration: int) -> int:
    """Return the active bits, and clear those that the next moves will own."""
    slot = iteration % BITS
    if slot % MAX_TENURE == 0:
        other_half = ~(((1 << MAX_TENURE) - 1) << slot)
        for node in range(tabu.nodes):
            tabu.put_ahead[node] &= other_half
            tabu.put_behind[node] &= other_half
    active = tabu.active[slot]
    tabu.active[slot] = 0
    return active


@helper
def forbid_undoing(
    tabu: TabuList, iteration: int, tenure: int, path: Pointer, origin: int, target: int
) -> None:
    """Record the move of `path[origin]` past the nodes up to `path[target]`."""
    bit = 1 << (iteration % BITS)
    forward = origin < target
    moved = tabu.put_behind if forward else tabu.put_ahead
    passed = tabu.put_ahead if forward else tabu.put_behind
    moved[path[origin]] |= bit
    for position in range(min(origin + 1, target), max(origin - 1, target) + 1):
        passed[path[position]] |= bit
    for later in range(iteration + 1, iteration + tenure + 1):
        tabu.active[later % BITS] |= bit
