"""Rejecting an insertion in a few steps, by the longest paths that avoid the moved job.

An insertion moves operations of one job only, so every path that avoids this job survives it. Heads
and tails are therefore kept in sixteen SIMD lanes: each excludes some jobs, and the last none.
Joining them through the moved operations gives real paths of the new schedule, and one that is too
long proves the move worse. This rejects about nine in ten of the worse moves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.elements.neighborhood.graph import Graph, load
from jssp_exp.kernels.branches import select_branchless
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES, aligned_zeros, extend_paths
from jssp_exp.kernels.memory import Pointer, offset, raw

ALL_JOBS = LANES - 1
# With this duration, a node passes on only its machine neighbour's time.
EXCLUDED = -(2**15)
WORSE = -1


class Paths(NamedTuple):
    lane: Ints  # of each node: the lane that leaves its job out
    ends: NDArray[np.int16]  # a row of lanes for each node, its own duration included
    tails: NDArray[np.int16]  # likewise
    durations: NDArray[np.int16]  # likewise
    # These describe the move that was last screened:
    overtakers: Ints  # the operations that pass others on their machines
    overtaken: Ints  # the last that each of them passes
    old_trailing: Ints  # the former machine neighbours of each, for undoing the move
    old_leading: Ints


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
    graph, paths = raw(graph), raw(paths)
    load(graph, genes)
    update_ends(graph, paths, 0)
    update_tails(graph, paths, graph.size - 1)


@helper
def _extend(paths: Paths, rows: Pointer, node: int, step: int, neighbour: int) -> None:
    row = offset(rows, node * LANES)
    by_job, by_machine = offset(row, step * LANES), offset(rows, neighbour * LANES)
    extend_paths(row, by_job, by_machine, offset(paths.durations, node * LANES))


@helper
def update_ends(graph: Graph, paths: Paths, first: int) -> None:
    for position in range(first, graph.size):
        node = graph.order[position]
        _extend(paths, paths.ends, node, -1, graph.before[node])


@helper
def update_tails(graph: Graph, paths: Paths, last: int) -> None:
    for position in range(last, -1, -1):
        node = graph.order[position]
        _extend(paths, paths.tails, node, 1, graph.after[node])


@helper
def makespan_of(graph: Graph, paths: Paths) -> int:
    makespan = paths.ends[(graph.size + graph.jobs - 1) * LANES + ALL_JOBS]
    for job in range(1, graph.jobs):
        makespan = max(makespan, paths.ends[(graph.first_node[job] - 2) * LANES + ALL_JOBS])
    return makespan


@helper
def direction(origin: int, target: int) -> int:
    return select_branchless(origin < target, 1, -1)


@helper
def machine_links(graph: Graph, step: int) -> tuple[Pointer, Pointer]:
    """Return the trailing and the leading machine neighbours, in the direction of a move."""
    return (graph.before, graph.after) if step > 0 else (graph.after, graph.before)


@helper
def _steps_to(graph: Graph, node: int, origin: int, step: int) -> np.uint64:
    """Return how far a node lies along a move. It is huge for a sentinel or the other direction."""
    return np.uint64((graph.position[node] - origin) * step)


@helper
def _new_neighbours(
    graph: Graph, node: int, origin: int, step: int, reach: np.uint64
) -> tuple[int, int]:
    """Return the trailing and leading machine neighbours of a node after it moves by `reach`."""
    trailing_of, leading_of = machine_links(graph, step)
    trailing, leading = trailing_of[node], leading_of[node]
    for _ in range(2):  # it seldom passes more than two, and these need no branch
        passes = _steps_to(graph, leading, origin, step) < reach
        trailing = select_branchless(passes, leading, trailing)
        leading = select_branchless(passes, leading_of[leading], leading)
    while _steps_to(graph, leading, origin, step) < reach:
        trailing, leading = leading, leading_of[leading]
    return trailing, leading


@helper
def screen_insertion(
    graph: Graph, paths: Paths, origin: int, target: int, makespan: int
) -> tuple[int, int]:
    """Return the number of overtakers of a move, or WORSE, and the last operation that moves.

    A backward move is the mirror image of a forward one.
    """
    step = direction(origin, target)
    heads, tails = (paths.ends, paths.tails) if step > 0 else (paths.tails, paths.ends)
    leading_of = machine_links(graph, step)[1]
    span = np.uint64(abs(target - origin) + 1)
    node: Any = np.int64(graph.order[origin])
    lane = paths.lane[node]

    def surviving(rows: Pointer, neighbour: int) -> int:
        # No path from outside the move's span, and away from it, is touched.
        inside = _steps_to(graph, neighbour, origin, step) < span
        return rows[neighbour * LANES + select_branchless(inside, lane, ALL_JOBS)]

    end = np.int64(heads[(node - step) * LANES + ALL_JOBS])
    overtakers = 0
    while True:
        # Each operation in the span moves to its job successor's position, the last to the target.
        reach = min(_steps_to(graph, node + step, origin, step), span)
        trailing, leading = _new_neighbours(graph, node, origin, step, reach)
        paths.overtakers[overtakers], paths.overtaken[overtakers] = node, trailing
        overtakers += leading != leading_of[node]
        end = max(end, surviving(heads, trailing)) + graph.duration[node]
        rest_of_job = select_branchless(reach == span, tails[(node + step) * LANES + ALL_JOBS], 0)
        is_worse = end + max(surviving(tails, leading), rest_of_job) > makespan
        if is_worse | (reach == span):
            return select_branchless(is_worse, WORSE, overtakers), node
        node += step
