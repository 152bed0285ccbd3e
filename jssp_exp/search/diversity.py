"""Samples of how different a population's members are."""

from statistics import fmean

from jssp_exp.kernels.machine_order import share_of_reversed_pairs
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population

SAMPLES = 20
MOST_PAIRS = 40
# Fewer pairs on large instances, so that watching takes no noticeable part of a time budget.
MOST_OPERATIONS_COMPARED = 20_000


class DiversityLog:
    """Records the mean `hamd` distance over evenly spread pairs. Draws no random number."""

    def __init__(self, search: Search, population: Population) -> None:
        self._search = search
        self._population = population
        self._due = 0.0
        self.sample_if_due()

    def sample_if_due(self) -> None:
        search, population = self._search, self._population
        if search.progress < self._due:
            return
        self._due = (int(search.progress * SAMPLES) + 1) / SAMPLES
        size = len(population)
        count = max(2, min(MOST_PAIRS, MOST_OPERATIONS_COMPARED // search.shop.operations))
        # A golden-ratio lattice over (member, step to its partner).
        ones = [pair * size // count for pair in range(count)]
        steps = [1 + int(pair * 0.618034 % 1 * (size - 1)) for pair in range(count)]
        distances = (
            share_of_reversed_pairs(
                search.shop.first_turn, population[one].turns, population[(one + step) % size].turns
            )
            for one, step in zip(ones, steps, strict=True)
        )
        search.outcome.diversity_evaluations.append(search.evaluations)
        search.outcome.diversity.append(fmean(distances))
