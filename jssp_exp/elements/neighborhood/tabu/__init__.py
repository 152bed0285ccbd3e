"""Tabu search on the critical path."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jssp_exp import checks
from jssp_exp.elements.neighborhood.graph import Graph, load, new_graph
from jssp_exp.elements.neighborhood.local_search import Walk, Walker, bind_walk, count, goes_on
from jssp_exp.elements.neighborhood.tabu import n7, tabu_list
from jssp_exp.elements.neighborhood.tabu.longest_paths import Times, move, new_times, renew_times
from jssp_exp.elements.neighborhood.tabu.tabu_list import MAX_TENURE, TabuList, new_tabu_list
from jssp_exp.elements.sizing import default_patience, default_tenures
from jssp_exp.kernels.compiling import kernel, nogil_kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.memory import copy, raw
from jssp_exp.kernels.stream import Stream, below
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@built_in
@dataclass(frozen=True)
class TabuSearch:
    """Makes the best N7 move that undoes no recent one. An iteration is one evaluation."""

    patience: int | None
    max_evaluations: int | None
    min_tenure: int | None
    max_tenure: int | None
    thread_safe = True
    uses_distance = False

    def __post_init__(self) -> None:
        checks.optional_whole("neighborhood.patience", self.patience, 1)
        checks.optional_whole("neighborhood.max_evaluations", self.max_evaluations, 1)
        checks.optional_whole("neighborhood.min_tenure", self.min_tenure, 1, MAX_TENURE)
        least = self.min_tenure or 1
        checks.optional_whole("neighborhood.max_tenure", self.max_tenure, least, MAX_TENURE)

    @property
    def adapts_to_budget(self) -> bool:
        """The default patience depends on the budget."""
        return self.patience is None

    def improve(self, solution: Solution, search: Search) -> Solution:
        usual_min, usual_max = default_tenures(search.shop)
        max_tenure = self.max_tenure or max(usual_max, self.min_tenure or 1)
        min_tenure = self.min_tenure or min(usual_min, max_tenure)
        walker = search.workspace(_tabu_walker, int(min_tenure), int(max_tenure))
        patience = self.patience or default_patience(search)
        return walker.walk(solution, search, patience, self.max_evaluations)


class _Trail(NamedTuple):
    critical_path: Ints
    best_order: Ints


def _tabu_walker(search: Search, min_tenure: int, max_tenure: int) -> Walker:
    graph = new_graph(search.shop, search.instance.job)
    trail = _Trail(np.empty_like(graph.job), np.empty_like(graph.order))
    memory = (
        graph,
        new_times(search.shop),
        new_tabu_list(search.shop, min_tenure, max_tenure),
        trail,
    )
    return Walker(*bind_walk(search, _begin, _iterate, *memory), graph.job, trail.best_order)


@kernel
def _begin(graph: Graph, times: Times, tabu: TabuList, trail: _Trail, genes: Ints) -> None:
    load(raw(graph), genes)
    renew_times(raw(graph), raw(times), 0, graph.size - 1)
    tabu_list.clear(raw(tabu))
    copy(raw(trail.best_order), raw(graph.order), graph.size)


@nogil_kernel
def _iterate(
    graph: Graph, times: Times, tabu: TabuList, trail: _Trail, stream: Stream, walks: Walk
) -> None:
    graph, times, tabu, stream, walk = raw(graph), raw(times), raw(tabu), raw(stream), walks[0]
    path = raw(trail.critical_path)
    makespan = n7.makespan_of(graph, times)
    while goes_on(walk):
        in_force = tabu_list.begin_iteration(tabu, walk.evaluations)
        n7.trace_critical_path(graph, times, makespan, path, stream)
        rules = n7.Rules(tabu.put_ahead, tabu.put_behind, in_force, walk.makespan)
        origin, target = n7.choose_move(graph, times, rules, path, stream)
        if origin == target:
            break
        tenure = tabu.min_tenure + below(stream, tabu.max_tenure - tabu.min_tenure + 1)
        tabu_list.forbid_undoing(tabu, walk.evaluations, tenure, path, origin, target)
        move(graph, times, path[origin], path[target])
        makespan = n7.makespan_of(graph, times)
        if makespan < walk.makespan:
            copy(raw(trail.best_order), graph.order, graph.size)
        count(walk, makespan)
