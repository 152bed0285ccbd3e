"""Refusing an insertion in a few steps, from the longest paths that avoid the moved job.

An insertion moves operations of one job only, so every path that avoids this job survives it.
Heads and tails are therefore kept in sixteen lanes: each leaves out some jobs, and the last none.
Threading the moved operations between them gives real paths of the new schedule, and one that is
too long proves the move worse. About nine in ten of the worse moves end this way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.elements.neighborhood.graph import Graph, load
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES, aligned_zeros, extend_longer
from jssp_exp.kernels.memory import Pointer, offset, raw

ALL_JOBS = LANES - 1
BLOCK = 4
# As a duration, this lets a node hand on its machine neighbour's time, and nothing of its job.
LEFT_OUT = -(2**15)
WORSE, SAME_SCHEDULE, UNDECIDED = range(3)
ENDS_BELOW, TAILS_FROM = range(2)


class Paths(NamedTuple):
    lane: Ints  # of each node: the lane that leaves its job out
    ends: NDArray[np.int16]  # a row of lanes for each node, its own duration included
    tails: NDArray[np.int16]  # likewise
    durations: NDArray[np.int16]  # likewise
    fresh: Ints  # which places hold: [ENDS_BELOW, TAILS_FROM]


def bounds_apply(shop: Shop, makespan: int) -> bool:
    """Whether the times fit into 16 bits, and no lane leaves out so many jobs that it is weak."""
    return makespan < 2**15 - 1 and shop.jobs <= 2 * ALL_JOBS


def new_paths(graph: Graph) -> Paths:
    lane = graph.job % ALL_JOBS
    ends, tails, durations = aligned_zeros(3 * len(lane) * LANES, np.int16).reshape(3, -1)
    rows = durations.reshape(-1, LANES)
    rows[:] = graph.duration[:, np.newaxis]
    rows[np.arange(len(lane)), lane] = LEFT_OUT
    return Paths(lane, ends, tails, durations, np.zeros(2, np.int32))


@kernel
def load_paths(graph: Graph, paths: Paths, genes: Ints) -> None:
    graph, paths = raw(graph), raw(paths)
    load(graph, genes)
    paths.fresh[ENDS_BELOW], paths.fresh[TAILS_FROM] = 0, graph.size


@helper
def _extend(paths: Paths, rows: Pointer, node: int, step: int, beside: int) -> None:
    row = offset(rows, node * LANES)
    by_job, by_machine = offset(row, step * LANES), offset(rows, beside * LANES)
    extend_longer(row, by_job, by_machine, offset(paths.durations, node * LANES))


@helper
def renew_ends(graph: Graph, paths: Paths, below: int) -> None:
    """Redo the outdated ends before a place. The others wait until a move needs them."""
    if paths.fresh[ENDS_BELOW] < below:
        first, last = _whole_blocks(graph, paths.fresh[ENDS_BELOW], below)
        for place in range(first, last):
            node = graph.order[place]
            _extend(paths, paths.ends, node, -1, graph.before[node])
        paths.fresh[ENDS_BELOW] = last


@helper
def renew_tails(graph: Graph, paths: Paths, low: int) -> None:
    """Likewise, from a place on."""
    if low < paths.fresh[TAILS_FROM]:
        first, last = _whole_blocks(graph, low, paths.fresh[TAILS_FROM])
        for place in range(last - 1, first - 1, -1):
            node = graph.order[place]
            _extend(paths, paths.tails, node, 1, graph.after[node])
        paths.fresh[TAILS_FROM] = first


@helper
def _whole_blocks(graph: Graph, first: int, last: int) -> tuple[int, int]:
    """A few places more cost less than a loop whose end cannot be predicted."""
    return first & -BLOCK, min((last + BLOCK - 1) & -BLOCK, graph.size)


@helper
def makespan_of(graph: Graph, paths: Paths) -> int:
    makespan = paths.ends[(graph.size + graph.jobs - 1) * LANES + ALL_JOBS]
    for job in range(1, graph.jobs):
        makespan = max(makespan, paths.ends[(graph.first_node[job] - 2) * LANES + ALL_JOBS])
    return makespan


@helper
def steps_to(graph: Graph, node: int, origin: int, step: int) -> np.uint64:
    """How far a node lies along a move; huge if it lies the other way, or is a blank."""
    return np.uint64((graph.place[node] - origin) * step)


@helper
def landing(graph: Graph, node: int, origin: int, step: int, reach: np.uint64) -> tuple[int, int]:
    """The machine neighbours, trailing and leading, of a node that goes `reach` from `origin`."""
    leading_of = graph.after if step > 0 else graph.before
    trailing, leading = (graph.before if step > 0 else graph.after)[node], leading_of[node]
    while steps_to(graph, leading, origin, step) < reach:
        trailing, leading = leading, leading_of[leading]
    return trailing, leading


@helper
def judge(graph: Graph, paths: Paths, origin: int, target: int, makespan: int) -> int:
    """What can be said at once of moving a gene. A move backward is the mirror image."""
    step = 1 if origin < target else -1
    heads, tails = (paths.ends, paths.tails) if step > 0 else (paths.tails, paths.ends)
    leading_of = graph.after if step > 0 else graph.before
    span = np.uint64(abs(target - origin) + 1)
    node = np.int64(graph.order[origin])
    lane = paths.lane[node]

    def surviving(rows: Pointer, neighbour: int) -> int:
        # No path from outside the move's span, and away from it, is touched.
        inside = steps_to(graph, neighbour, origin, step) < span
        return rows[neighbour * LANES + (lane if inside else ALL_JOBS)]

    end = np.int64(heads[(node - step) * LANES + ALL_JOBS])
    passes_any = False
    while True:
        # Each operation in the span takes the place of the job's next, the last one the target.
        reach = min(steps_to(graph, node + step, origin, step), span)
        trailing, leading = landing(graph, node, origin, step, reach)
        passes_any |= leading != leading_of[node]
        end = max(end, surviving(heads, trailing)) + graph.duration[node]
        node += step
        rest_of_job = tails[node * LANES + ALL_JOBS] * (reach == span)
        if end + max(surviving(tails, leading), rest_of_job) > makespan:
            return WORSE
        if reach == span:
            return UNDECIDED if passes_any else SAME_SCHEDULE
