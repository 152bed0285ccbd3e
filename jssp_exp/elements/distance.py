"""Distances between solutions (section 2.4 of the paper)."""

from dataclasses import dataclass

import numpy as np

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.machine_order import share_of_reversed_pairs
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@dataclass(frozen=True)
class StartTimes:
    """STD, equation 2: the sum of the differences in start time."""

    def between(self, one: Solution, other: Solution, search: Search) -> float:
        return _sum_of_differences(one.start_times, other.start_times)


@dataclass(frozen=True)
class Hamming:
    """HAMD (Bierwirth et al. 1996): the share of same-machine pairs in different order."""

    def between(self, one: Solution, other: Solution, search: Search) -> float:
        return share_of_reversed_pairs(search.shop.first_turn, one.turns, other.turns)


@dataclass(frozen=True)
class Position:
    """The sum over operations of the difference in rank on their machine."""

    def between(self, one: Solution, other: Solution, search: Search) -> float:
        return _sum_of_differences(one.turns, other.turns)


@kernel
def _sum_of_differences(one: Ints, other: Ints) -> np.int64:
    total = np.int64(0)
    for index in range(len(one)):
        total += abs(np.int32(one[index] - other[index]))
    return total
