"""The main loop of the genetic algorithm and the scatter search (Sels et al. 2011, section 2.2).

In each generation, the selection yields sets of parents. Each set gives one child by crossover,
mutation and local search. The update's `offer` inserts or discards the child, and its `close` ends
the generation.
"""

from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import partial
from typing import Any

from jssp_exp import checks
from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in, needs_checks
from jssp_exp.search.context import Search, attribute_errors
from jssp_exp.search.diversity import DiversityLog
from jssp_exp.search.population import Population
from jssp_exp.search.protocols import declared
from jssp_exp.search.solution import Solution
from jssp_exp.search.thread_pool import ThreadPool
from jssp_exp.solvers.parallel import WorkerContext, improve_in_parallel


@built_in
class Evolution:
    """The solver of `ga`, `ss` and `memetic`, which differ only in their elements.

    Args:
        threads: The number of local searches that run in parallel. None means 1.

    Example:
        >>> import jssp_exp
        >>> jssp_exp.solve("ft06", "memetic", evaluations=2000).makespan
        55
    """

    uses = ("init", "selection", "crossover", "neighborhood", "update")
    threads: int | None = None

    def __init__(self, threads: int | None = None) -> None:
        checks.optional_whole("solver.threads", threads, 1)
        self.threads = threads

    @property
    def adapts_to_budget(self) -> bool:
        """With threads, the trace has a point only at the end of each local search."""
        return self.threads not in (None, 1)

    def precheck_elements(self, elements: Mapping[str, Any]) -> None:
        if self.threads not in (None, 1) and not (
            declared(elements["neighborhood"], "thread_safe")
            and declared(elements["update"], "populate_in_parallel")
        ):
            raise IncompatibleError(
                "solver.threads above 1 needs neighborhood=tabu and update=bnp, or elements of "
                "your own that declare thread_safe and populate_in_parallel"
            )

    def solve(self, search: Search) -> None:
        search.threads = self.threads or 1
        # The other elements' chromosomes are checked on return, so an invalid one is the update's.
        with attribute_errors("update", search.elements.update):
            if search.threads == 1:
                evolve(search)
            else:
                evolve_in_parallel(search)


def evolve(search: Search) -> None:
    """Breed generations until the budget is spent."""
    update = search.elements.update
    population = _checked_population(update.populate(search), update)
    diversity = DiversityLog(search, population)
    uses_lineage = declared(search.elements.selection, "uses_lineage")
    while True:
        for parents in _select(population, search):
            child = search.improve(_make_child(parents, population, search))
            if uses_lineage:
                child.descend_from(parents)
            update.offer(child, parents, population, search)
            diversity.sample_if_due()
        update.close(population, search)


def evolve_in_parallel(search: Search) -> None:
    """Do the same, but improve all children of a generation at once, on several threads."""
    update = search.elements.update
    with ThreadPool(search.threads) as pool:
        search.worker_contexts = [WorkerContext(search, pool) for _ in range(pool.size)]
        improve_all = partial(improve_in_parallel, search, pool)
        population = _checked_population(update.populate_in_parallel(search, improve_all), update)
        diversity = DiversityLog(search, population)
        while True:
            parent_sets = list(_select(population, search))
            children = [_make_child(parents, population, search) for parents in parent_sets]
            for child, parents in zip(improve_all(children), parent_sets, strict=True):
                child.descend_from(parents)
                update.offer(child, parents, population, search)
            update.close(population, search)
            diversity.sample_if_due()


def _make_child(parents: Sequence[Solution], population: Population, search: Search) -> Solution:
    genes = search.elements.update.mutate(_cross_or_copy(parents, search), population, search)
    return search.evaluate(genes)


def _cross_or_copy(parents: Sequence[Solution], search: Search) -> Ints:
    crossover = search.elements.crossover
    if search.uniform() >= declared(crossover, "rate"):
        return parents[search.below(len(parents))].genes.copy()
    return search.genes_from("crossover", crossover, crossover.cross, parents)


def _select(population: Population, search: Search) -> Iterator[Sequence[Solution]]:
    selection, parents = search.elements.selection, None
    name, is_checked = type(selection).__name__, needs_checks(selection)
    for parents in selection.select(population, search):
        if is_checked and not _are_parents(parents):
            raise JsspError(
                f"selection {name} must yield two or more members of the population at a time, "
                f"not {parents!r:.50}"
            )
        yield parents
    if parents is None:
        raise JsspError(f"selection {name} chose no parents")


def _are_parents(parents: Any) -> bool:
    is_several = isinstance(parents, Sized) and len(parents) > 1
    return is_several and all(isinstance(parent, Solution) for parent in parents)


def _checked_population(population: object, update: object) -> Population:
    name = type(update).__name__
    if not isinstance(population, Population):
        raise JsspError(f"update {name} must return a jssp_exp.Population from populate")
    if declared(update, "dual") and not 2 <= (population.split or 0) <= len(population) - 2:
        raise JsspError(f"update {name} is dual: its Population needs a split, with 2 on each side")
    return population
