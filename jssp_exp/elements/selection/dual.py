"""Selects parents from a scatter search's good solutions (RefSet1) and diverse ones (RefSet2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from jssp_exp import checks
from jssp_exp.elements.selection.wheel import spin_by_fitness
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


@built_in
@dataclass(frozen=True)
class AllPairs:
    """ALL selects every pair within and between the two sets, in random order."""

    dual = True
    adapts_to_budget = False

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        pairs = list(combinations(range(len(population)), 2))
        for pair in search.permutation(len(pairs)):
            yield [population[index] for index in pairs[pair]]


@built_in
@dataclass(frozen=True)
class Restricted:
    """RESTR draws by roulette a RefSet1 pair and triple, a mixed pair and a RefSet2 pair.

    Args:
        rounds: How often these subsets are drawn in one generation.
        triples: Whether the triple is drawn.
    """

    rounds: int
    triples: bool
    dual = True
    adapts_to_budget = False

    def __post_init__(self) -> None:
        checks.whole("selection.rounds", self.rounds, 1)
        checks.flag("selection.triples", self.triples)

    def select(self, population: Population, search: Search) -> Iterator[list[Solution]]:
        assert population.split is not None
        good, diverse = (0, population.split), (population.split, len(population))
        buffers = [np.empty(count, np.int64) for count in range(4)]

        def draw(first: int, last: int, count: int) -> list[Solution]:
            indices = buffers[count]
            drawn = spin_by_fitness(population.makespans, first, last, search.stream, indices)
            return [population[index] for index in indices.tolist()[:drawn]]

        for _ in range(self.rounds):
            yield draw(*good, 2)
            if self.triples:
                yield draw(*good, 3)
            yield draw(*good, 1) + draw(*diverse, 1)
            yield draw(*diverse, 2)
