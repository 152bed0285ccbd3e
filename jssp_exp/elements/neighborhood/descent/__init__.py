"""The paper's local searches."""

from dataclasses import dataclass
from typing import Any, ClassVar

from jssp_exp import checks
from jssp_exp.elements.neighborhood.descent import moves
from jssp_exp.elements.neighborhood.descent.bounded_insertion import bounded_insertions
from jssp_exp.elements.neighborhood.descent.checkpoints import load_window, new_window
from jssp_exp.elements.neighborhood.descent.job_bounds import bounds_apply, load_paths, new_paths
from jssp_exp.elements.neighborhood.graph import new_graph
from jssp_exp.elements.neighborhood.local_search import Walker, bind_walk
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@dataclass(frozen=True)
class _Descent:
    """Makes random moves, keeping all but the worse ones, until `patience` bring no gain."""

    patience: int
    max_evaluations: int | None
    kernel: ClassVar[Any]
    adapts_to_budget = False
    uses_distance = False

    def __post_init__(self) -> None:
        checks.whole("neighborhood.patience", self.patience, 1)
        checks.optional_whole("neighborhood.max_evaluations", self.max_evaluations, 1)

    def improve(self, solution: Solution, search: Search) -> Solution:
        walker = self._walker(solution, search)
        return walker.walk(solution, search, self.patience, self.max_evaluations)

    def _walker(self, solution: Solution, search: Search) -> Walker:
        return search.workspace(_window_walker, type(self).kernel)


def _window_walker(search: Search, kernel: Any) -> Walker:
    window = new_window(search.shop, search.instance.job)
    kernels = bind_walk(search, load_window, kernel, window)
    return Walker(*kernels, window.job, window.order[: window.size])


def _bounded_walker(search: Search) -> Walker:
    graph = new_graph(search.shop, search.instance.job)
    kernels = bind_walk(search, load_paths, bounded_insertions, graph, new_paths(graph))
    return Walker(*kernels, graph.job, graph.order)


@built_in
class RandomInsertion(_Descent):
    """RI: moves a random gene to a random position."""

    kernel = moves.insertions

    def _walker(self, solution: Solution, search: Search) -> Walker:
        if bounds_apply(search.shop, solution.makespan):
            return search.workspace(_bounded_walker)
        return super()._walker(solution, search)


@built_in
class RandomSwap(_Descent):
    """RPS: swaps two random genes."""

    kernel = moves.swaps


@built_in
class AdjacentSwap(_Descent):
    """APS: swaps a random gene with the next."""

    kernel = moves.adjacent_swaps


@built_in
class Scramble(_Descent):
    """SCRAM: tries the five other orders of three random genes, and keeps the best."""

    kernel = moves.scrambles


@built_in
class VariableNeighborhood(_Descent):
    """VNS, after Sevkli and Aydin (2006): swaps and inserts in turn; after a gain, a swap."""

    kernel = moves.swaps_and_insertions
