"""A tabu list of reversed pairs of operations, in memory that is linear in the operations.

The move of iteration i is identified by bit i % 64. That bit is set in the mask `moved_earlier` of
the nodes that the move made earlier on their machine, and in `moved_later` of those that it made
later. So moving x before y is tabu while `moved_later[x] & moved_earlier[y]` has the bit of a move
whose tenure has not expired.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import inline_kernel
from jssp_exp.kernels.decoding import Shop
from jssp_exp.kernels.memory import Pointer

BITS = 64
# Bits are cleared for reuse 32 at a time, so a move must expire within that many iterations.
MAX_TENURE = BITS // 2


class TabuList(NamedTuple):
    nodes: int
    min_tenure: int
    max_tenure: int
    moved_earlier: NDArray[np.int64]
    moved_later: NDArray[np.int64]
    # Entry i % 64 has the bits of the moves that are tabu in iteration i.
    unexpired: NDArray[np.int64]


def new_tabu_list(shop: Shop, min_tenure: int, max_tenure: int) -> TabuList:
    nodes = shop.operations + shop.jobs + 1
    words = (np.zeros(size, np.int64) for size in (nodes, nodes, BITS))
    return TabuList(nodes, min_tenure, max_tenure, *words)


@inline_kernel
def clear(tabu: TabuList) -> None:
    for iteration in range(BITS):
        tabu.unexpired[iteration] = 0


@inline_kernel
def begin_iteration(tabu: TabuList, iteration: int) -> int:
    """Return the bits of the unexpired moves. Every 32 iterations, clear the next 32 for reuse."""
    slot = iteration % BITS
    if slot % MAX_TENURE == 0:
        other_half = ~(((1 << MAX_TENURE) - 1) << slot)
        for node in range(tabu.nodes):
            tabu.moved_earlier[node] &= other_half
            tabu.moved_later[node] &= other_half
    unexpired = tabu.unexpired[slot]
    tabu.unexpired[slot] = 0
    return unexpired


@inline_kernel
def forbid_undoing(
    tabu: TabuList, iteration: int, tenure: int, path: Pointer, origin: int, target: int
) -> None:
    """Record the move of `path[origin]` past the nodes up to `path[target]`."""
    bit = 1 << (iteration % BITS)
    forward = origin < target
    moved = tabu.moved_later if forward else tabu.moved_earlier
    passed = tabu.moved_earlier if forward else tabu.moved_later
    moved[path[origin]] |= bit
    for position in range(min(origin + 1, target), max(origin - 1, target) + 1):
        passed[path[position]] |= bit
    for later in range(iteration + 1, iteration + tenure + 1):
        tabu.unexpired[later % BITS] |= bit
