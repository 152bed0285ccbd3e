"""Lower bounds that reject most worsening insertion moves without decoding the chromosome.

An insertion moves the gene at `origin` to `target`. That moves operations of one job only, so every
path that avoids this job remains. Longest paths to and from each node are therefore kept in sixteen
versions, one in each lane of a SIMD vector: each lane excludes some jobs, and the last excludes
none. Joining them through the moved operations gives real paths of the new schedule, and one that
exceeds the makespan proves the move worse. This rejects about nine in ten of the worse moves.

Predecessor and successor are meant in the direction of the move, `step`, which is 1 or -1.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.elements.neighborhood.graph import Graph, load
from jssp_exp.kernels.branches import select_branchless
from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES, aligned_zeros, extend_paths
from jssp_exp.kernels.memory import Pointer, as_pointer, offset

ALL_JOBS = LANES - 1
# With this duration, a node passes on only its machine neighbour's time.
EXCLUDED = -(2**15)
WORSE = -1


class Paths(NamedTuple):
    """Longest paths in the graph. `ends`, `tails` and `durations` have a SIMD row for each node."""

    lane: Ints  # This is the lane that excludes the node's job.
    ends: NDArray[np.int16]  # These are the longest paths up to and including the node.
    tails: NDArray[np.int16]  # These are the longest paths from the node's start to the end.
    durations: NDArray[np.int16]
    # The remaining fields describe the move that was last screened.
    moved: Ints  # These operations change their place on their machine.
    last_passed: Ints  # Each of them moves just past this operation.
    old_predecessor: Ints  # The former machine neighbours are kept for undoing the move.
    old_successor: Ints


def can_use_job_bounds(shop: Shop, makespan: int) -> bool:
    """Return whether times fit into 16 bits, and no lane excludes more than two jobs."""
    return makespan < 2**15 - 1 and shop.jobs <= 2 * ALL_JOBS


def new_paths(graph: Graph) -> Paths:
    lane = graph.job % ALL_JOBS
    ends, tails, durations = aligned_zeros(3 * len(lane) * LANES, np.int16).reshape(3, -1)
    rows = durations.reshape(-1, LANES)
    rows[:] = graph.duration[:, np.newaxis]
    rows[np.arange(len(lane)), lane] = EXCLUDED
    return Paths(lane, ends, tails, durations, *np.zeros((4, graph.size), np.int32))


@kernel
def load_paths(graph: Graph, paths: Paths, genes: Ints) -> None:
    graph, paths = as_pointer(graph), as_pointer(paths)
    load(graph, genes)
    update_ends(graph, paths, 0)
    update_tails(graph, paths, graph.size - 1)


@inline_kernel
def _extend(paths: Paths, rows: Pointer, node: int, step: int, neighbour: int) -> None:
    row = offset(rows, node * LANES)
    by_job, by_machine = offset(row, step * LANES), offset(rows, neighbour * LANES)
    extend_paths(row, by_job, by_machine, offset(paths.durations, node * LANES))


@inline_kernel
def update_ends(graph: Graph, paths: Paths, first: int) -> None:
    for position in range(first, graph.size):
        node = graph.order[position]
        _extend(paths, paths.ends, node, -1, graph.before[node])


@inline_kernel
def update_tails(graph: Graph, paths: Paths, last: int) -> None:
    for position in range(last, -1, -1):
        node = graph.order[position]
        _extend(paths, paths.tails, node, 1, graph.after[node])


@inline_kernel
def makespan_of(graph: Graph, paths: Paths) -> int:
    makespan = paths.ends[(graph.size + graph.jobs - 1) * LANES + ALL_JOBS]
    for job in range(1, graph.jobs):
        makespan = max(makespan, paths.ends[(graph.first_node[job] - 2) * LANES + ALL_JOBS])
    return makespan


@inline_kernel
def direction(origin: int, target: int) -> int:
    return select_branchless(origin < target, 1, -1)


@inline_kernel
def machine_links(graph: Graph, step: int) -> tuple[Pointer, Pointer]:
    """Return the arrays of machine predecessors and successors, in the direction of a move."""
    return (graph.before, graph.after) if step > 0 else (graph.after, graph.before)


@inline_kernel
def _steps_to(graph: Graph, node: int, origin: int, step: int) -> np.uint64:
    """Return a node's distance from `origin`. It is huge for a sentinel or the wrong direction."""
    return np.uint64((graph.position[node] - origin) * step)


@inline_kernel
def _new_neighbours(
    graph: Graph, node: int, origin: int, step: int, reach: np.uint64
) -> tuple[int, int]:
    """Return a node's machine predecessor and successor after it moves by `reach` positions."""
    predecessor_of, successor_of = machine_links(graph, step)
    predecessor, successor = predecessor_of[node], successor_of[node]
    for _ in range(2):  # A node seldom passes more than two others, so these steps avoid a branch.
        passes = _steps_to(graph, successor, origin, step) < reach
        predecessor = select_branchless(passes, successor, predecessor)
        successor = select_branchless(passes, successor_of[successor], successor)
    while _steps_to(graph, successor, origin, step) < reach:
        predecessor, successor = successor, successor_of[successor]
    return predecessor, successor


@inline_kernel
def screen_insertion(
    graph: Graph, paths: Paths, origin: int, target: int, makespan: int
) -> tuple[int, int]:
    """Test an insertion against the lower bounds.

    Return how many operations change their place on a machine, or WORSE, and the last operation of
    the job whose position changes.
    """
    step = direction(origin, target)
    heads, tails = (paths.ends, paths.tails) if step > 0 else (paths.tails, paths.ends)
    successor_of = machine_links(graph, step)[1]
    span = np.uint64(abs(target - origin) + 1)
    node: Any = np.int64(graph.order[origin])
    lane = paths.lane[node]

    def unaffected_path(rows: Pointer, neighbour: int) -> int:
        # A neighbour outside the span of the move keeps its longest path. For one inside, only the
        # paths that avoid the moved job are sure to remain.
        inside = _steps_to(graph, neighbour, origin, step) < span
        return rows[neighbour * LANES + select_branchless(inside, lane, ALL_JOBS)]

    end = np.int64(heads[(node - step) * LANES + ALL_JOBS])
    moved_count = 0
    while True:
        # Each operation in the span moves to its job successor's position, the last to the target.
        reach = min(_steps_to(graph, node + step, origin, step), span)
        predecessor, successor = _new_neighbours(graph, node, origin, step, reach)
        paths.moved[moved_count], paths.last_passed[moved_count] = node, predecessor
        moved_count += successor != successor_of[node]
        end = max(end, unaffected_path(heads, predecessor)) + graph.duration[node]
        rest_of_job = select_branchless(reach == span, tails[(node + step) * LANES + ALL_JOBS], 0)
        is_worse = end + max(unaffected_path(tails, successor), rest_of_job) > makespan
        if is_worse | (reach == span):
            return select_branchless(is_worse, WORSE, moved_count), node
        node += step
