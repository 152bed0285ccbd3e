"""Best-non-penalized replacement (Constantino and Segura 2022)."""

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


class SpacedPopulation(Population):
    children: list[Solution]
    first_spacing: float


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

    def populate(self, search: Search) -> SpacedPopulation:
        starts = (search.evaluate(search.create(index)) for index in range(self.size(search)))
        return self.spaced([search.improve(start) for start in starts], search)

    def populate_in_parallel(
        self, search: Search, improve_all: Callable[[list[Solution]], list[Solution]]
    ) -> SpacedPopulation:
        starts = [search.evaluate(search.create(index)) for index in range(self.size(search))]
        return self.spaced(improve_all(starts), search)

    def size(self, search: Search) -> int:
        return self.population_size or default_population_size(search)

    def spaced(self, members: list[Solution], search: Search) -> SpacedPopulation:
        """Return the initial population of these members, with its minimum distance."""
        population = SpacedPopulation(members)
        population.children = []
        nearest = []
        for one in population:
            search.stop_if_spent()
            nearest.append(min(search.distance(one, o) for o in population if o is not one))
        population.first_spacing = self.spacing * fmean(nearest)
        return population

    def mutate(self, genes: Ints, population: SpacedPopulation, search: Search) -> Ints:
        return genes

    def offer(
        self,
        child: Solution,
        parents: Sequence[Solution],
        population: SpacedPopulation,
        search: Search,
    ) -> None:
        population.children.append(child)

    def close(self, population: SpacedPopulation, search: Search) -> None:
        """Choose the next population from the members and their children."""
        spacing = population.first_spacing * (1 - search.progress)
        # Children come first among equals, which lets the population drift on a plateau.
        ranked = sorted([*population.children, *population], key=lambda one: one.makespan)
        distance_to_kept = dict.fromkeys(ranked, float("inf"))
        kept = []
        for _ in range(len(population)):
            search.stop_if_spent()
            spaced = (one for one, distance in distance_to_kept.items() if distance > spacing)
            chosen = next(spaced, None) or max(distance_to_kept, key=distance_to_kept.__getitem__)
            kept.append(chosen)
            del distance_to_kept[chosen]
            for one, distance in distance_to_kept.items():
                distance_to_kept[one] = min(distance, search.distance(one, chosen))
        population.replace_all(kept)
        population.children = []
