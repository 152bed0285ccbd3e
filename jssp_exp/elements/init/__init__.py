"""Diversification generation methods (section 2.4 of the paper)."""

from dataclasses import dataclass

from jssp_exp import checks
from jssp_exp.elements.giffler_thompson import active_schedule
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search


@built_in
@dataclass(frozen=True)
class Shuffled:
    """RAND: the genes in random order."""

    adapts_to_budget = False
    uses_distance = False

    def create(self, index: int, search: Search) -> Ints:
        return search.instance.job.take(search.permutation(search.shop.operations))


@built_in
@dataclass(frozen=True)
class GifflerThompson:
    """HEUR: an active schedule whose conflicts are settled at random."""

    adapts_to_budget = False
    uses_distance = False

    def create(self, index: int, search: Search) -> Ints:
        return active_schedule(search)


@built_in
@dataclass(frozen=True)
class Combined:
    """COMB: HEUR for a share of the population, spread evenly, and RAND for the rest."""

    heuristic_share: float
    adapts_to_budget = False
    uses_distance = False

    def __post_init__(self) -> None:
        checks.between("init.heuristic_share", self.heuristic_share, 0, 1)

    def create(self, index: int, search: Search) -> Ints:
        heuristic = int((index + 1) * self.heuristic_share) > int(index * self.heuristic_share)
        return (GifflerThompson() if heuristic else Shuffled()).create(index, search)
