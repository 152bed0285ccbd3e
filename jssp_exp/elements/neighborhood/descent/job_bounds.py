"""Refusing an insertion in a few steps, from the longest paths that avoid the moved job.

An insertion moves operations of one job only, so every path that avoids this job survives it.
Heads and tails are therefore kept in sixteen lanes: each leaves out some jobs, and the last none.
Threading the moved operations between them gives real paths of the new schedule, and one that is
too long proves the move worse. About nine in ten of the worse moves end this way.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.elements.neighborhood.graph import Graph, load
from jssp_exp.kernels.branches import either
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES, aligned_zeros, extend_longer
from jssp_exp.kernels.memory import Pointer, offset, raw

ALL_JOBS = LANES - 1
# As a duration, this lets a node hand on its machine neighbour's time, and nothing of its job.
LEFT_OUT = -(2**15)
WORSE = -1


class Paths(NamedTuple):
    lane: Ints  # of each node: the lane that leaves its job out
    ends: NDArray[np.int16]  # a row of lanes for each node, its own duration included
    tails: NDArray[np.int16]  # likewise
    durations: NDArray[np.int16]  # likewise
    # Of the move that was last judged:
    overtakers: Ints  # the operations that pass others on their machines
    overtaken: Ints  # the last that each of them passes
    left_trailing: Ints  # the machine neighbours that each has left, should it have to go back
    left_leading: Ints


def bounds_apply(shop: Shop, makespan: int) -> bool:
    """Whether the times fit into 16 bits, and no lane leaves out so many jobs that it is weak."""
    return makespan < 2**15 - 1 and shop.jobs <= 2 * ALL_JOBS


def new_paths(graph: Graph) -> Paths:
    lane = graph.job % ALL_JOBS
    ends, tails, durations = aligned_zeros(3 * len(lane) * LANES, np.int16).reshape(3, -1)
    rows = durations.reshape(-1, LANES)
    rows[:] = graph.duration[:, np.newaxis]
    rows[np.arange(len(lane)), lane] = LEFT_OUT
    return Paths(lane, ends, tails, durations, *np.zeros((4, graph.size), np.int32))


@kernel
def load_paths(graph: Graph, paths: Paths, genes: Ints) -> None:
    graph, paths = raw(graph), raw(paths)
    load(graph, genes)
    renew_ends(graph, paths, 0)
    renew_tails(graph, paths, graph.size - 1)


@helper
def _extend(paths: Paths, rows: Pointer, node: int, step: int, beside: int) -> None:
    row = offset(rows, node * LANES)
    by_job, by_machine = offset(row, step * LANES), offset(rows, beside * LANES)
    extend_longer(row, by_job, by_machine, offset(paths.durations, node * LANES))


@helper
def renew_ends(graph: Graph, paths: Paths, first: int) -> None:
    for place in range(first, graph.size):
        node = graph.order[place]
        _extend(paths, paths.ends, node, -1, graph.before[node])


@helper
def renew_tails(graph: Graph, paths: Paths, last: int) -> None:
    for place in range(last, -1, -1):
        node = graph.order[place]
        _extend(paths, paths.tails, node, 1, graph.after[node])


@helper
def makespan_of(graph: Graph, paths: Paths) -> int:
    makespan = paths.ends[(graph.size + graph.jobs - 1) * LANES + ALL_JOBS]
    for job in range(1, graph.jobs):
        makespan = max(makespan, paths.ends[(graph.first_node[job] - 2) * LANES + ALL_JOBS])
    return makespan


@helper
def direction(origin: int, target: int) -> int:
    return either(origin < target, 1, -1)


@helper
def machine_links(graph: Graph, step: int) -> tuple[Pointer, Pointer]:
    """Each node's machine neighbours as a move sees them: the trailing one and the leading one."""
    return (graph.before, graph.after) if step > 0 else (graph.after, graph.before)


@helper
def _steps_to(graph: Graph, node: int, origin: int, step: int) -> np.uint64:
    """How far a node lies along a move; huge if it lies the other way, or is a blank."""
    return np.uint64((graph.place[node] - origin) * step)


@helper
def _landing(graph: Graph, node: int, origin: int, step: int, reach: np.uint64) -> tuple[int, int]:
    """The machine neighbours, trailing and leading, of a node that goes `reach` from `origin`."""
    trailing_of, leading_of = machine_links(graph, step)
    trailing, leading = trailing_of[node], leading_of[node]
    for _ in range(2):  # it seldom passes more, and so far needs no branch
        passes = _steps_to(graph, leading, origin, step) < reach
        trailing = either(passes, leading, trailing)
        leading = either(passes, leading_of[leading], leading)
    while _steps_to(graph, leading, origin, step) < reach:
        trailing, leading = leading, leading_of[leading]
    return trailing, leading


@helper
def judge(graph: Graph, paths: Paths, origin: int, target: int, makespan: int) -> tuple[int, int]:
    """The number of overtakers if a gene is moved, or WORSE; and the last operation that moves.

    A move backward is the mirror image of one forward.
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
        return rows[neighbour * LANES + either(inside, lane, ALL_JOBS)]

    end = np.int64(heads[(node - step) * LANES + ALL_JOBS])
    overtakers = 0
    while True:
        # Each operation in the span takes the place of the job's next, the last one the target.
        reach = min(_steps_to(graph, node + step, origin, step), span)
        trailing, leading = _landing(graph, node, origin, step, reach)
        paths.overtakers[overtakers], paths.overtaken[overtakers] = node, trailing
        overtakers += leading != leading_of[node]
        end = max(end, surviving(heads, trailing)) + graph.duration[node]
        rest_of_job = either(reach == span, tails[(node + step) * LANES + ALL_JOBS], 0)
        is_worse = end + max(surviving(tails, leading), rest_of_job) > makespan
        if is_worse | (reach == span):
            return either(is_worse, WORSE, overtakers), node
        node += step
