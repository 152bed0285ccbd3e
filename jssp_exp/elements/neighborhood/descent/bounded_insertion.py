"""A faster kernel for RI, on job bounds. It makes the same walk as `moves.insertions`."""

from jssp_exp.elements.neighborhood.descent.job_bounds import (
    WORSE,
    Paths,
    direction,
    judge,
    machine_links,
    makespan_of,
    renew_ends,
    renew_tails,
)
from jssp_exp.elements.neighborhood.graph import Graph, link, put
from jssp_exp.elements.neighborhood.local_search import Walk, count, goes_on
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.lanes import LANES, subtract_between
from jssp_exp.kernels.memory import copy, offset, raw
from jssp_exp.kernels.stream import Stream, take_back, two_below


@kernel
def bounded_insertions(graph: Graph, paths: Paths, stream: Stream, walks: Walk) -> None:
    graph, paths, stream, walk = raw(graph), raw(paths), raw(stream), walks[0]
    # Drawn one move ahead, so that a move never waits for its random numbers.
    coming = two_below(stream, graph.size)
    while goes_on(walk):
        (origin, target), coming = coming, two_below(stream, graph.size)
        _try_insertion(graph, paths, walk, origin, target)
    take_back(stream)


@helper
def _try_insertion(graph: Graph, paths: Paths, walk: Walk, origin: int, target: int) -> None:
    overtakers, last_node = judge(graph, paths, origin, target, walk.makespan)
    if overtakers == WORSE:
        walk.evaluations += 1
        return
    first_node, step = graph.order[origin], direction(origin, target)
    _reorder(graph, origin, target, last_node)
    if overtakers == 0:  # the same schedule
        walk.evaluations += 1
        return
    trailing_of, leading_of = machine_links(graph, step)
    first_overtaken = leading_of[paths.overtakers[0]]
    changed = graph.place[first_overtaken], graph.place[paths.overtakers[overtakers - 1]]
    for index in range(overtakers):
        node, overtaken = paths.overtakers[index], paths.overtaken[index]
        paths.left_trailing[index], paths.left_leading[index] = trailing_of[node], leading_of[node]
        _relink(graph, node, overtaken, leading_of[overtaken], step)
    renew_ends(graph, paths, min(changed))
    if count(walk, makespan_of(graph, paths)):
        renew_tails(graph, paths, max(changed))
        return
    for index in range(overtakers - 1, -1, -1):
        gap = paths.left_trailing[index], paths.left_leading[index]
        _relink(graph, paths.overtakers[index], *gap, step)
    _reorder(graph, target, origin, first_node)
    renew_ends(graph, paths, min(min(changed), graph.place[paths.overtakers[0]]))


@helper
def _relink(graph: Graph, node: int, trailing: int, leading: int, step: int) -> None:
    """Take a node out of its machine's order, and put it between two neighbours."""
    trailing_of, leading_of = machine_links(graph, step)
    link(graph, graph.before[node], graph.after[node])
    leading_of[trailing] = trailing_of[leading] = node
    trailing_of[node], leading_of[node] = trailing, leading


@helper
def _reorder(graph: Graph, origin: int, target: int, last_node: int) -> None:
    """The k-th gene of a job is its k-th operation, so the job's operations keep their order."""
    step, first_node = direction(origin, target), graph.order[origin]
    low, high, backward = min(origin, target), max(origin, target), step < 0
    copy(offset(graph.order, low + backward), offset(graph.order, low + 1 - backward), high - low)
    for row in range(0, graph.size + graph.jobs, LANES):
        subtract_between(offset(graph.place, row), low, high, step)
    node = first_node
    while node != last_node:
        put(graph, node, graph.place[node + step])
        node += step
    put(graph, last_node, target)
