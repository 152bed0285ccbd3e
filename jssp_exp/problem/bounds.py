"""A lower bound on the makespan, and the gap to a bound."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]


def gap_of(makespan: Any, bound: Any) -> Any:
    """Return the percentage above a lower bound, for numbers or for arrays."""
    return 100 * (makespan - bound) / np.maximum(bound, 1)


def one_machine_bound(
    machine: NDArray[np.int32], duration: NDArray[np.int32], first_operation: NDArray[np.int32]
) -> int:
    """Return the preemptive one-machine bound (Jackson 1955; Carlier 1982).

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

    # Processing in order of arrival splits each machine into independent busy periods, and gives an
    # upper bound for each. A period whose upper bound cannot raise the result is skipped.
    work_before = np.cumsum(durations) - durations
    separation = machines << 33
    starts = np.maximum.accumulate(heads - work_before + separation) - separation + work_before
    period_starts = np.flatnonzero(
        np.append(True, _starts_busy_period(machines, heads, starts + durations))
    )
    upper_bounds = np.maximum.reduceat(starts + durations + tails, period_starts)
    period_stops = np.append(period_starts[1:], len(order))

    bound = int(job_lengths.max())
    for period in np.argsort(-upper_bounds):
        if upper_bounds[period] <= bound:
            break
        period_range = slice(period_starts[period], period_stops[period])
        bound = max(
            bound,
            _jackson_makespan(heads[period_range], durations[period_range], tails[period_range]),
        )
    return bound


def _starts_busy_period(machines: Times, heads: Times, ends: Times) -> NDArray[np.bool_]:
    """Return, for each operation but the first, whether its machine is idle when it arrives."""
    return (machines[1:] != machines[:-1]) | (heads[1:] >= ends[:-1])


def _jackson_makespan(heads: Times, durations: Times, tails: Times) -> int:
    """Return the makespan of Jackson's preemptive schedule, for operations sorted by head."""
    # A heap entry packs -tail and the remaining work into one integer, for speed.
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
