"""A faster kernel for RI that uses job bounds. It makes the same moves as `moves.insertions`."""

from jssp_exp.elements.neighborhood.descent.job_bounds import (
    WORSE,
    Paths,
    direction,
    machine_links,
    makespan_of,
    screen_insertion,
    update_ends,
    update_tails,
)
from jssp_exp.elements.neighborhood.graph import Graph, link, set_position
from jssp_exp.elements.neighborhood.local_search import Counters, count_evaluation, should_continue
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.lanes import LANES, subtract_in_range
from jssp_exp.kernels.memory import copy, offset, raw
from jssp_exp.kernels.stream import Stream, two_below, undo_draw


@kernel
def bounded_insertions(graph: Graph, paths: Paths, stream: Stream, records: Counters) -> None:
    graph, paths, stream, counters = raw(graph), raw(paths), raw(stream), records[0]
    # Drawn one move ahead, so that a move never waits for its random numbers.
    next_move = two_below(stream, graph.size)
    while should_continue(counters):
        (origin, target), next_move = next_move, two_below(stream, graph.size)
        _try_insertion(graph, paths, counters, origin, target)
    undo_draw(stream)


@helper
def _try_insertion(
    graph: Graph, paths: Paths, counters: Counters, origin: int, target: int
) -> None:
    overtakers, last_node = screen_insertion(graph, paths, origin, target, counters.makespan)
    if overtakers == WORSE:
        counters.evaluations += 1
        return
    first_node, step = graph.order[origin], direction(origin, target)
    _reorder(graph, origin, target, last_node)
    if overtakers == 0:  # the same schedule
        counters.evaluations += 1
        return
    trailing_of, leading_of = machine_links(graph, step)
    first_overtaken = leading_of[paths.overtakers[0]]
    changed = graph.position[first_overtaken], graph.position[paths.overtakers[overtakers - 1]]
    for index in range(overtakers):
        node, overtaken = paths.overtakers[index], paths.overtaken[index]
        paths.old_trailing[index], paths.old_leading[index] = trailing_of[node], leading_of[node]
        _relink(graph, node, overtaken, leading_of[overtaken], step)
    update_ends(graph, paths, min(changed))
    if count_evaluation(counters, makespan_of(graph, paths)):
        update_tails(graph, paths, max(changed))
        return
    for index in range(overtakers - 1, -1, -1):
        gap = paths.old_trailing[index], paths.old_leading[index]
        _relink(graph, paths.overtakers[index], *gap, step)
    _reorder(graph, target, origin, first_node)
    update_ends(graph, paths, min(min(changed), graph.position[paths.overtakers[0]]))


@helper
def _relink(graph: Graph, node: int, trailing: int, leading: int, step: int) -> None:
    """Take a node out of its machine's order, and insert it between two neighbours."""
    trailing_of, leading_of = machine_links(graph, step)
    link(graph, graph.before[node], graph.after[node])
    leading_of[trailing] = trailing_of[leading] = node
    trailing_of[node], leading_of[node] = trailing, leading


@helper
def _reorder(graph: Graph, origin: int, target: int, last_node: int) -> None:
    """Move a gene in the topological order, keeping the order of its job's operations."""
    step, first_node = direction(origin, target), graph.order[origin]
    low, high, backward = min(origin, target), max(origin, target), step < 0
    copy(offset(graph.order, low + backward), offset(graph.order, low + 1 - backward), high - low)
    for row in range(0, graph.size + graph.jobs, LANES):
        subtract_in_range(offset(graph.position, row), low, high, step)
    node = first_node
    while node != last_node:
        set_position(graph, node, graph.position[node + step])
        node += step
    set_position(graph, last_node, target)
