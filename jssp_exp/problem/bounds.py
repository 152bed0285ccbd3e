"""A lower bound on the makespan, and how far a schedule lies above one."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]


def gap_of(makespan: Any, bound: Any) -> Any:
    """The % above a lower bound, for numbers or for columns of them."""
    return 100 * (makespan - bound) / np.maximum(bound, 1)


def one_machine_bound(
    machine: NDArray[np.int32], duration: NDArray[np.int32], first_operation: NDArray[np.int32]
) -> int:
    """The preemptive one-machine bound (Jackson 1955; Carlier 1982).

    Each machine is scheduled alone. An operation waits for its head, the work before it in its job,
    and is followed by its tail, the work after it.
    """
    lengths, ends = np.diff(first_operation), np.cumsum(duration, dtype=np.int64)
    job_ends = ends[first_operation[1:] - 1]
    job_lengths = np.diff(job_ends, prepend=0)
    tails = np.repeat(job_ends, lengths) - ends
    heads = np.repeat(job_lengths, lengths) - tails - duration
    order = np.argsort(machine.astype(np.int64) << 32 | heads)
    machines, heads, tails = machine[order].astype(np.int64), heads[order], tails[order]
    durations = duration[order].astype(np.int64)

    # Serving in order of arrival splits each machine into busy periods that do not meet, and it
    # ends none of them sooner than the best order does. So most periods need no closer look.
    work_before = np.cumsum(durations) - durations
    apart = machines << 33
    starts = np.maximum.accumulate(heads - work_before + apart) - apart + work_before
    firsts = np.flatnonzero(np.append(True, _begin_a_period(machines, heads, starts + durations)))
    at_most = np.maximum.reduceat(starts + durations + tails, firsts)
    stops = np.append(firsts[1:], len(order))

    bound = int(job_lengths.max())
    for period in np.argsort(-at_most):
        if at_most[period] <= bound:
            break
        own = slice(firsts[period], stops[period])
        bound = max(bound, _longest_tail_first(heads[own], durations[own], tails[own]))
    return bound


def _begin_a_period(machines: Times, heads: Times, ends: Times) -> NDArray[np.bool_]:
    """For each operation but the first."""
    return (machines[1:] != machines[:-1]) | (heads[1:] >= ends[:-1])


def _longest_tail_first(heads: Times, durations: Times, tails: Times) -> int:
    """The latest end of a tail, for one busy period in the order of its heads."""
    # One number for each waiting operation is quicker than a tuple: -tail, then the work left.
    keys = ((-tails << 32) + durations).tolist()
    next_arrivals = [*heads[1:].tolist(), 2**62]
    waiting: list[int] = []
    now, latest = int(heads[0]), 0
    for key, next_arrival in zip(keys, next_arrivals, strict=True):
        heappush(waiting, key)
        while waiting:
            end = now + (waiting[0] & 0xFFFFFFFF)
            if end > next_arrival:
                waiting[0] -= next_arrival - now
                break
            now = end
            end -= heappop(waiting) >> 32
            if end > latest:
                latest = end
        now = next_arrival
    return latest
