"""The frame that the genetic algorithm and the scatter search share (section 2.2 of the paper)."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any

from jssp_exp import checks
from jssp_exp.errors import JsspError
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.context import Search, blaming
from jssp_exp.search.diversity import DiversityLog
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution
from jssp_exp.solvers.side_by_side import check_side_by_side, evolve_side_by_side


class Evolution:
    """The genetic algorithm, the scatter search and the memetic algorithm, by their elements."""

    uses = ("init", "selection", "crossover", "neighborhood", "update")
    threads: int | None = None

    def __init__(self, threads: int | None = None) -> None:
        checks.optional_whole("solver.threads", threads, 1)
        self.threads = threads

    def check_elements(self, elements: Mapping[str, Any]) -> None:
        if self.threads not in (None, 1):
            check_side_by_side(elements)

    def solve(self, search: Search) -> None:
        search.threads = self.threads or 1
        # Other elements' chromosomes are vetted where they are made, which leaves the update's.
        with blaming("update", search.elements.update):
            if search.threads == 1:
                evolve(search)
            else:
                evolve_side_by_side(search, _combine)


def evolve(search: Search) -> None:
    """Breed generations until the budget ends them."""
    selection, update = search.elements.selection, search.elements.update
    population = update.populate(search)
    _check_population(population, update)
    diversity = DiversityLog(search, population)
    keeps_lineage = getattr(selection, "uses_lineage", False)
    while True:
        child = None
        for parents in selection.select(population, search):
            genes = update.mutate(_combine(parents, search), population, search)
            child = search.improve(search.evaluate(genes))
            if keeps_lineage:
                child.descend_from(parents)
            update.offer(child, parents, population, search)
            diversity.sample_if_due()
        if child is None:
            raise JsspError(f"selection {type(selection).__name__} chose no parents")
        update.close(population, search)


def _check_population(population: object, update: object) -> None:
    name = type(update).__name__
    if not isinstance(population, Population):
        raise JsspError(f"update {name} must return a jssp_exp.Population from populate")
    if getattr(update, "dual", False) and not 2 <= (population.split or 0) <= len(population) - 2:
        raise JsspError(f"update {name} is dual: its Population needs a split, with 2 on each side")


def _combine(parents: Sequence[Solution], search: Search) -> Ints:
    crossover, selection = search.elements.crossover, search.elements.selection
    if not (is_built_in(selection) or _are_parents(parents)):
        raise JsspError(
            f"selection {type(selection).__name__} must yield two or more members of the "
            f"population at a time, not {parents!r:.50}"
        )
    if search.uniform() >= getattr(crossover, "rate", 1.0):
        return parents[search.below(len(parents))].genes.copy()
    if is_built_in(crossover):
        genes: Any = crossover.cross(parents, search)
        return genes
    with blaming("crossover", crossover):
        return search.vetted(crossover.cross(parents, search), "crossover", crossover)


def _are_parents(parents: Any) -> bool:
    is_several = isinstance(parents, Sized) and len(parents) > 1
    return is_several and all(isinstance(parent, Solution) for parent in parents)
