"""Selections from a single population."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jssp_exp import checks
from jssp_exp.elements.selection.wheel import fitness_of, sigma_scaled, spin
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import REMEMBERED_GENERATIONS, Solution


@dataclass(frozen=True)
class _SingleSelection:
    """`elitist` is the paper's ELI. The updates `sm` and `vm` act on it."""

    elitist: bool
    adapts_to_budget = False
    uses_distance = False

    def __post_init__(self) -> None:
        checks.flag("selection.elitist", self.elitist)


@built_in
@dataclass(frozen=True)
class Roulette(_SingleSelection):
    """RWS: two different parents, with chances in proportion to 1 / makespan."""

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        for _ in range(len(population)):
            yield [population[place] for place in spin(self.weights(population), 2, search.stream)]

    def weights(self, population: Population) -> NDArray[np.float64]:
        return fitness_of(population.makespans)


@built_in
@dataclass(frozen=True)
class ScaledRoulette(Roulette):
    """RWS_SC: RWS on sigma-scaled fitness (Goh et al. 2003)."""

    scaling: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("selection.scaling", self.scaling)

    def weights(self, population: Population) -> NDArray[np.float64]:
        return sigma_scaled(super().weights(population), float(self.scaling))


@built_in
@dataclass(frozen=True)
class Uniform(Roulette):
    """Two different parents, every member equally likely."""

    def weights(self, population: Population) -> NDArray[np.float64]:
        return np.ones(len(population))


@built_in
@dataclass(frozen=True)
class Sexual(_SingleSelection):
    """SEX (Goh et al. 2003): a random half mates, each with a tournament winner of the rest."""

    tournament_size: int
    has_mothers = True  # the first parent, whose place a child takes

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("selection.tournament_size", self.tournament_size, 1)

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        places = search.permutation(len(population))
        females, males = np.split(places, [len(places) // 2])
        for place in females:
            female = population[place]
            yield [female, self.mate(female, males, population, search)]

    def mate(
        self, female: Solution, males: NDArray[np.int32], population: Population, search: Search
    ) -> Solution:
        entrants = males[search.permutation(len(males))[: self.tournament_size]]
        return population[entrants[population.makespans[entrants].argmin()]]


@built_in
@dataclass(frozen=True)
class IncestPrevention(Sexual):
    """INC (Eshelman and Schaffer 1991): SEX, refusing relatives until the tries run out."""

    generations: int
    tries: int
    uses_lineage = True

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("selection.generations", self.generations, 1, REMEMBERED_GENERATIONS)
        checks.whole("selection.tries", self.tries, 1)

    def mate(
        self, female: Solution, males: NDArray[np.int32], population: Population, search: Search
    ) -> Solution:
        family = self._family(female)
        for _ in range(self.tries):
            male = super().mate(female, males, population, search)
            if family.isdisjoint(self._family(male)):
                break
        return male

    def _family(self, solution: Solution) -> set[object]:
        return set().union(*solution.lineage[: self.generations + 1])
