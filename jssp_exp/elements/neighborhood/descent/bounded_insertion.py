"""A faster kernel for RI, on job bounds. It makes the same walk as `moves.insertions`."""

import numpy as np

from jssp_exp.elements.neighborhood.descent.job_bounds import (
    ENDS_BELOW,
    SAME_SCHEDULE,
    TAILS_FROM,
    WORSE,
    Paths,
    judge,
    landing,
    makespan_of,
    renew_ends,
    renew_tails,
    steps_to,
)
from jssp_exp.elements.neighborhood.graph import Graph, link, put
from jssp_exp.elements.neighborhood.walk import Walk, count, goes_on
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.memory import raw
from jssp_exp.kernels.stream import Stream, two_below


@helper
def _relink(graph: Graph, origin: int, target: int) -> tuple[int, int]:
    """Returns the places between which operations will have passed others on their machines."""
    step = 1 if origin < target else -1
    span = np.uint64(abs(target - origin) + 1)
    node = np.int64(graph.order[origin])
    leading_of = graph.after if step > 0 else graph.before
    near, far = span, np.uint64(1)
    while True:
        reach = min(steps_to(graph, node + step, origin, step), span)
        first_passed = steps_to(graph, leading_of[node], origin, step)
        if first_passed < reach:
            near, far = min(near, first_passed), reach
        trailing, leading = landing(graph, node, origin, step, reach)
        link(graph, graph.before[node], graph.after[node])
        link(graph, trailing if step > 0 else leading, node)
        link(graph, node, leading if step > 0 else trailing)
        node += step
        if reach == span:
            ends = origin + step * (np.int64(near) - 1), origin + step * (np.int64(far) - 1)
            return min(ends), max(ends)


@helper
def _reorder(graph: Graph, origin: int, target: int) -> None:
    """The k-th gene of a job is its k-th operation, so the job's operations keep their order."""
    step = 1 if origin < target else -1
    carried = np.int64(graph.order[origin])
    place = origin
    while place != target:
        passed = graph.order[place + step]
        own = passed == carried + step
        put(graph, passed - own * step, place)
        carried += own * step
        place += step
    put(graph, carried, target)


@helper
def _move_gene(graph: Graph, origin: int, target: int) -> tuple[int, int]:
    changed = _relink(graph, origin, target)
    _reorder(graph, origin, target)
    return changed


@helper
def _try_insertion(graph: Graph, paths: Paths, walk: Walk, origin: int, target: int) -> None:
    low, high = min(origin, target), max(origin, target)
    renew_ends(graph, paths, high + 1)
    renew_tails(graph, paths, low)
    verdict = judge(graph, paths, origin, target, walk.makespan)
    if verdict == WORSE:
        walk.evaluations += 1
    elif verdict == SAME_SCHEDULE:
        walk.evaluations += 1
        _reorder(graph, origin, target)
    else:
        first, last = _move_gene(graph, origin, target)
        paths.fresh[ENDS_BELOW] = first
        renew_ends(graph, paths, graph.size)
        if count(walk, makespan_of(graph, paths)):
            paths.fresh[TAILS_FROM] = last + 1
        else:
            paths.fresh[ENDS_BELOW] = _move_gene(graph, target, origin)[0]


@kernel
def bounded_insertions(graph: Graph, paths: Paths, stream: Stream, walks: Walk) -> None:
    graph, paths, stream, walk = raw(graph), raw(paths), raw(stream), walks[0]
    while goes_on(walk):
        _try_insertion(graph, paths, walk, *two_below(stream, graph.size))
