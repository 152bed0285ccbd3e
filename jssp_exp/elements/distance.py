"""Distances between solutions (section 2.4 of the paper)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.machine_order import share_of_reversed_pairs
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@dataclass(frozen=True)
class VectorDistance:
    """The sum of the differences between two vectors. One kernel can measure many at once."""

    adapts_to_budget = False

    def between(self, one: Solution, other: Solution, search: Search) -> float:
        return _sum_of_differences(self.vector(one), self.vector(other))

    def vector(self, solution: Solution) -> Ints:
        raise NotImplementedError


@built_in
class StartTimes(VectorDistance):
    """STD, equation 2: the sum of the differences in start time."""

    def vector(self, solution: Solution) -> Ints:
        return solution.start_times


@built_in
@dataclass(frozen=True)
class Hamming:
    """HAMD (Bierwirth et al. 1996): the share of same-machine pairs in different order."""

    adapts_to_budget = False

    def between(self, one: Solution, other: Solution, search: Search) -> float:
        return share_of_reversed_pairs(search.shop.first_turn, one.turns, other.turns)


@built_in
class Position(VectorDistance):
    """The sum over operations of the difference in rank on their machine."""

    def vector(self, solution: Solution) -> Ints:
        return solution.turns


@kernel
def _sum_of_differences(one: Ints, other: Ints) -> np.int64:
    return _differences(one, other)


@kernel
def measure_gaps(vector: Ints, rows: Ints, too_near: float, gaps: NDArray[np.float64]) -> bool:
    """Fill in the distance to each row. False as soon as one is too near."""
    for row in range(len(rows)):
        gaps[row] = _differences(vector, rows[row])
        if gaps[row] <= too_near:
            return False
    return True


@helper
def _differences(one: Ints, other: Ints) -> np.int64:
    total = np.int64(0)
    for index in range(len(one)):
        total += abs(np.int32(one[index] - other[index]))
    return total
