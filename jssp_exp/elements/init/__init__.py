"""The initial solutions (diversification generation methods) of Sels et al. (2011, section 2.4).

Example:
    >>> import jssp_exp
    >>> options = {"init": "comb", "init.heuristic_share": 0.2}
    >>> jssp_exp.solve("ft10", "ss", evaluations=2000, overrides=options).evaluations
    2000
"""

from dataclasses import dataclass

from jssp_exp import checks
from jssp_exp.elements.giffler_thompson import active_schedule
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search


@built_in
@dataclass(frozen=True)
class Shuffled:
    """RAND shuffles the genes."""

    adapts_to_budget = False

    def create(self, index: int, search: Search) -> Ints:
        return search.instance.job.take(search.permutation(search.shop.operations))


@built_in
@dataclass(frozen=True)
class GifflerThompson:
    """HEUR builds an active schedule and resolves its conflicts at random."""

    adapts_to_budget = False

    def create(self, index: int, search: Search) -> Ints:
        return active_schedule(search)


@built_in
@dataclass(frozen=True)
class Combined:
    """COMB uses HEUR for evenly spaced members of the population, and RAND for the others.

    Args:
        heuristic_share: The fraction of the members that HEUR creates.
    """

    heuristic_share: float
    adapts_to_budget = False

    def __post_init__(self) -> None:
        checks.between("init.heuristic_share", self.heuristic_share, 0, 1)

    def create(self, index: int, search: Search) -> Ints:
        heuristic = int((index + 1) * self.heuristic_share) > int(index * self.heuristic_share)
        return (GifflerThompson() if heuristic else Shuffled()).create(index, search)
