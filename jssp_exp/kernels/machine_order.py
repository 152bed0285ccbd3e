"""The order of operations on their machines, and how two such orders differ."""

import numpy as np

from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints, Shop, operations_of


@kernel
def machine_turns(shop: Shop, genes: Ints) -> Ints:
    """Each operation's place when all are listed machine by machine, in processing order."""
    next_turn = shop.first_turn.copy()
    turns = np.empty(len(genes), np.int32)
    for operation in operations_of(shop, genes):
        turns[operation] = next_turn[shop.machine[operation]]
        next_turn[shop.machine[operation]] += 1
    return turns


@kernel
def share_of_reversed_pairs(first_turn: Ints, turns: Ints, other_turns: Ints) -> float:
    """The share of same-machine pairs that two solutions process in different order."""
    reordered = np.empty(len(turns), np.int32)
    for operation in range(len(turns)):
        reordered[np.uint32(turns[operation])] = other_turns[operation]
    reversed_pairs = pairs = 0
    for machine in range(len(first_turn) - 1):
        first, last = first_turn[machine], first_turn[machine + 1]
        pairs += (last - first) * (last - first - 1) // 2
        reversed_pairs += _inversions(reordered[first:last], first)
    return reversed_pairs / max(pairs, 1)


@helper
def _inversions(turns: Ints, first: int) -> int:
    """Count the pairs out of order with a Fenwick tree, in n log n steps."""
    seen = np.zeros(len(turns) + 1, np.int32)
    inversions = 0
    for earlier, turn in enumerate(turns):
        inversions += earlier
        node = turn - first
        while node > 0:
            inversions -= seen[node]
            node &= node - 1
        node = turn - first + 1
        while node < len(seen):
            seen[node] += 1
            node += node & -node
    return inversions
