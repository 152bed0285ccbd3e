"""Which reversed pairs may not yet be put back, in memory linear in the operations.

Each of the last 64 moves owns one bit. It is set on the nodes that the move put ahead, and in a
second word on those it put behind. So x may not go ahead of y while a bit in force is both among
x's marks for behind and y's marks for ahead.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Shop
from jssp_exp.kernels.memory import Pointer

BITS = 64
# Bits are wiped half a word at a time, so a move must have expired by then.
MAX_TENURE = BITS // 2


class TabuList(NamedTuple):
    nodes: int
    min_tenure: int
    max_tenure: int
    put_ahead: NDArray[np.int64]
    put_behind: NDArray[np.int64]
    in_force: NDArray[np.int64]  # the bits that hold in each coming iteration, modulo 64


def new_tabu_list(shop: Shop, min_tenure: int, max_tenure: int) -> TabuList:
    nodes = shop.operations + shop.jobs + 1
    words = (np.zeros(size, np.int64) for size in (nodes, nodes, BITS))
    return TabuList(nodes, min_tenure, max_tenure, *words)


@helper
def clear(tabu: TabuList) -> None:
    for iteration in range(BITS):
        tabu.in_force[iteration] = 0


@helper
def begin_iteration(tabu: TabuList, iteration: int) -> int:
    """Return the bits in force, and free those that the coming moves will own."""
    slot = iteration % BITS
    if slot % MAX_TENURE == 0:
        other_half = ~(((1 << MAX_TENURE) - 1) << slot)
        for node in range(tabu.nodes):
            tabu.put_ahead[node] &= other_half
            tabu.put_behind[node] &= other_half
    in_force = tabu.in_force[slot]
    tabu.in_force[slot] = 0
    return in_force


@helper
def forbid_undoing(
    tabu: TabuList, iteration: int, tenure: int, path: Pointer, origin: int, target: int
) -> None:
    """Mark the move of `path[origin]` past the nodes up to `path[target]`."""
    bit = 1 << (iteration % BITS)
    forward = origin < target
    moved = tabu.put_behind if forward else tabu.put_ahead
    passed = tabu.put_ahead if forward else tabu.put_behind
    moved[path[origin]] |= bit
    for place in range(min(origin + 1, target), max(origin - 1, target) + 1):
        passed[path[place]] |= bit
    for coming in range(iteration + 1, iteration + tenure + 1):
        tabu.in_force[coming % BITS] |= bit
