"""Best-non-penalized (BNP) replacement (Constantino and Segura 2022).

The survivors of a generation are chosen one at a time from the members and their children. A
candidate is penalized if it lies within a minimum distance of a survivor. The best candidate that
is not penalized survives next or, if all are penalized, the one farthest from the survivors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from jssp_exp import checks
from jssp_exp.elements.sizing import default_population_size
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


class BnpPopulation(Population):
    children: list[Solution]
    initial_min_distance: float


@built_in
@dataclass(frozen=True)
class BestNonPenalized:
    """Keeps the best solutions that respect a minimum distance, which falls to 0 over the budget.

    Args:
        population_size: The number of members. None derives it from the instance and the budget.
        spacing: The initial minimum distance, as a fraction of the mean distance from each initial
            member to its nearest neighbour.
    """

    population_size: int | None
    spacing: float
    uses_distance = True

    def __post_init__(self) -> None:
        checks.optional_whole("update.population_size", self.population_size, 2)
        checks.between("update.spacing", self.spacing, 0, 10)

    def populate(self, search: Search) -> BnpPopulation:
        solutions = (search.evaluate(search.create(index)) for index in range(self.size(search)))
        return self._population_of([search.improve(solution) for solution in solutions], search)

    def populate_in_parallel(
        self, search: Search, improve_all: Callable[[list[Solution]], list[Solution]]
    ) -> BnpPopulation:
        solutions = [search.evaluate(search.create(index)) for index in range(self.size(search))]
        return self._population_of(improve_all(solutions), search)

    def size(self, search: Search) -> int:
        return self.population_size or default_population_size(search)

    def _population_of(self, members: list[Solution], search: Search) -> BnpPopulation:
        """Return the initial population of these members, with its minimum distance."""
        population = BnpPopulation(members)
        population.children = []
        nearest = []
        for one in population:
            search.stop_if_spent()
            nearest.append(min(search.distance(one, o) for o in population if o is not one))
        population.initial_min_distance = self.spacing * fmean(nearest)
        return population

    def mutate(self, genes: Ints, population: BnpPopulation, search: Search) -> Ints:
        return genes

    def offer(
        self,
        child: Solution,
        parents: Sequence[Solution],
        population: BnpPopulation,
        search: Search,
    ) -> None:
        """Keep the child as a candidate until the generation ends."""
        population.children.append(child)

    def close(self, population: BnpPopulation, search: Search) -> None:
        """End the generation by choosing the survivors from the members and their children."""
        min_distance = population.initial_min_distance * (1 - search.progress)
        # Children win ties in makespan, so that the population can move across a plateau.
        ranked = sorted([*population.children, *population], key=lambda one: one.makespan)
        distances = dict.fromkeys(ranked, float("inf"))  # These are to the nearest survivor.
        survivors = []
        for _ in range(len(population)):
            search.stop_if_spent()
            non_penalized = (one for one, d in distances.items() if d > min_distance)
            chosen = next(non_penalized, None) or max(distances, key=distances.__getitem__)
            survivors.append(chosen)
            del distances[chosen]
            for one, distance in distances.items():
                distances[one] = min(distance, search.distance(one, chosen))
        population.replace_all(survivors)
        population.children = []
