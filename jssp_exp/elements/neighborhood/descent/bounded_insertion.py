"""A faster kernel for random insertion (RI), which makes the same moves as `moves.insertions`.

Each move is first tested against the lower bounds of `job_bounds`. A move that passes is applied to
the disjunctive graph and evaluated exactly, and is undone if it is worse.
"""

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
from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.lanes import LANES, subtract_in_range
from jssp_exp.kernels.memory import as_pointer, copy, offset
from jssp_exp.kernels.stream import Stream, randrange_pair, undo_draw


@kernel
def bounded_insertions(graph: Graph, paths: Paths, stream: Stream, records: Counters) -> None:
    graph, paths, stream = as_pointer(graph), as_pointer(paths), as_pointer(stream)
    counters = records[0]
    # Each move is drawn one step ahead, so that it never waits for its random numbers.
    next_move = randrange_pair(stream, graph.size)
    while should_continue(counters):
        (origin, target), next_move = next_move, randrange_pair(stream, graph.size)
        _try_insertion(graph, paths, counters, origin, target)
    undo_draw(stream)


@inline_kernel
def _try_insertion(
    graph: Graph, paths: Paths, counters: Counters, origin: int, target: int
) -> None:
    moved_count, last_node = screen_insertion(graph, paths, origin, target, counters.makespan)
    if moved_count == WORSE:
        counters.evaluations += 1
        return
    first_node, step = graph.order[origin], direction(origin, target)
    _reorder(graph, origin, target, last_node)
    if moved_count == 0:  # No machine order has changed.
        counters.evaluations += 1
        return
    predecessor_of, successor_of = machine_links(graph, step)
    first_passed = successor_of[paths.moved[0]]
    changed = graph.position[first_passed], graph.position[paths.moved[moved_count - 1]]
    for index in range(moved_count):
        node, last_passed = paths.moved[index], paths.last_passed[index]
        paths.old_predecessor[index] = predecessor_of[node]
        paths.old_successor[index] = successor_of[node]
        _relink(graph, node, last_passed, successor_of[last_passed], step)
    update_ends(graph, paths, min(changed))
    if count_evaluation(counters, makespan_of(graph, paths)):
        update_tails(graph, paths, max(changed))
        return
    for index in range(moved_count - 1, -1, -1):
        neighbours = paths.old_predecessor[index], paths.old_successor[index]
        _relink(graph, paths.moved[index], *neighbours, step)
    _reorder(graph, target, origin, first_node)
    update_ends(graph, paths, min(min(changed), graph.position[paths.moved[0]]))


@inline_kernel
def _relink(graph: Graph, node: int, predecessor: int, successor: int, step: int) -> None:
    """Take a node out of its machine's order, and insert it between two neighbours."""
    predecessor_of, successor_of = machine_links(graph, step)
    link(graph, graph.before[node], graph.after[node])
    successor_of[predecessor] = predecessor_of[successor] = node
    predecessor_of[node], successor_of[node] = predecessor, successor


@inline_kernel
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
