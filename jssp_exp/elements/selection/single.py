"""The parent selections of the genetic algorithm, named as in Sels et al. (2011).

Each takes `elitist`, the paper's ELI. If it is true, the updates `sm` and `vm` replace a parent by
its child only if the child is better.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jssp_exp import checks
from jssp_exp.elements.selection.wheel import fitness_of, sigma_scaled, spin
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import LINEAGE_DEPTH, Solution


@dataclass(frozen=True)
class _SingleSelection:
    elitist: bool
    adapts_to_budget = False

    def __post_init__(self) -> None:
        checks.flag("selection.elitist", self.elitist)


@built_in
@dataclass(frozen=True)
class Roulette(_SingleSelection):
    """RWS draws two different parents, with probabilities proportional to 1 / makespan."""

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        for _ in range(len(population)):
            yield [population[index] for index in spin(self.weights(population), 2, search.stream)]

    def weights(self, population: Population) -> NDArray[np.float64]:
        return fitness_of(population.makespans)


@built_in
@dataclass(frozen=True)
class ScaledRoulette(Roulette):
    """RWS_SC is RWS on sigma-scaled fitness (Goh et al. 2003). `scaling` is SC in equation 3."""

    scaling: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("selection.scaling", self.scaling)

    def weights(self, population: Population) -> NDArray[np.float64]:
        return sigma_scaled(super().weights(population), float(self.scaling))


@built_in
@dataclass(frozen=True)
class Uniform(Roulette):
    """Draws two different parents, with the same probability for every member."""

    def weights(self, population: Population) -> NDArray[np.float64]:
        return np.ones(len(population))


@built_in
@dataclass(frozen=True)
class Sexual(_SingleSelection):
    """SEX (Goh et al. 2003) mates each member of a random half with one of the other half.

    The mate is the best of `tournament_size` random candidates.
    """

    tournament_size: int
    has_mothers = True  # Under a generational update, a child replaces its first parent.

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("selection.tournament_size", self.tournament_size, 1)

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        indices = search.permutation(len(population))
        females, males = np.split(indices, [len(indices) // 2])
        for index in females:
            female = population[index]
            yield [female, self.mate(female, males, population, search)]

    def mate(
        self, female: Solution, males: NDArray[np.int32], population: Population, search: Search
    ) -> Solution:
        candidates = males[search.permutation(len(males))[: self.tournament_size]]
        return population[candidates[population.makespans[candidates].argmin()]]


@built_in
@dataclass(frozen=True)
class IncestPrevention(Sexual):
    """INC (Eshelman and Schaffer 1991) is SEX that draws again if the mates are related.

    Mates are related if they share an ancestor within `generations`. After `tries` draws, the last
    one is accepted.
    """

    generations: int
    tries: int
    uses_lineage = True

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("selection.generations", self.generations, 1, LINEAGE_DEPTH)
        checks.whole("selection.tries", self.tries, 1)

    def mate(
        self, female: Solution, males: NDArray[np.int32], population: Population, search: Search
    ) -> Solution:
        ancestors = self._ancestors(female)
        for _ in range(self.tries):
            male = super().mate(female, males, population, search)
            if ancestors.isdisjoint(self._ancestors(male)):
                break
        return male

    def _ancestors(self, solution: Solution) -> set[object]:
        return set().union(*solution.lineage[: self.generations + 1])
