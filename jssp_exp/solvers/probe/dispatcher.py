"""Non-delay dispatching that detects when the lower bound is out of reach, and can backtrack.

The bound is out of reach once a machine cannot start its next operation by `latest_start`. The
search then makes a repair: it undoes some decisions, and raises the priority of one operation.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import inline_kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.queues import INFINITE, new_tournament_tree, set_key
from jssp_exp.kernels.stream import Stream, randrange
from jssp_exp.problem.instance import Instance

Longs: TypeAlias = NDArray[np.int64]
COUNTERS = np.dtype(
    [
        ("scheduled", np.int64),
        ("work", np.int64),  # This counts elementary steps, which are charged as evaluations.
        ("repairs", np.int64),
        ("restart_at", np.int64),  # Priorities that were set up to this repair are ignored.
        ("max_depth", np.int64),  # This is the most operations that were ever scheduled.
        ("max_depth_at", np.int64),  # This was the number of repairs at that time.
        ("peak_depth", np.int64),  # This and the next are the same, since the last restart.
        ("peak_at", np.int64),
    ]
)
Counters: TypeAlias = Any  # This is one COUNTERS record, which kernels receive in an array.
NONE = -1
_WORK_PER_EVENT = 8


class Dispatcher(NamedTuple):
    """A partial schedule. The first four arrays are indexed by operation."""

    job: Ints
    arrival: Longs  # This is the end of the job predecessor, once that is scheduled.
    priority: Longs  # This is the number of the last repair that gave the operation priority.
    is_scheduled: NDArray[np.int8]
    # These describe the machines.
    free: Longs
    latest_start: Longs  # A later start leaves too little time for the machine's remaining work.
    remaining: Ints  # This counts the unscheduled operations.
    queues: Ints  # This lists the operations whose arrival is known, machine by machine.
    queue_end: Ints
    events: Longs  # This tournament tree holds the next start, at most `latest_start + 1`.
    # These are indexed by decision, in the order of dispatching.
    order: Ints
    start: Longs
    skipped: Ints  # This is a random other operation that was waiting, or NONE.
    free_before: Longs


def new_dispatcher(instance: Instance, shop: Shop) -> Dispatcher:
    size = shop.operations
    loads = np.bincount(shop.machine, shop.duration, shop.machines).astype(np.int64)
    return Dispatcher(
        instance.job,
        arrival=np.zeros(size, np.int64),
        priority=np.zeros(size, np.int64),
        is_scheduled=np.zeros(size, np.int8),
        free=np.zeros(shop.machines, np.int64),
        latest_start=instance.plain_bound - loads,
        remaining=np.diff(shop.machine_offset),
        queues=np.zeros(size, np.int32),
        queue_end=shop.machine_offset[:-1].copy(),
        events=new_tournament_tree(shop.machines),
        start=np.zeros(size, np.int64),
        skipped=np.zeros(size, np.int32),
        order=np.zeros(size, np.int32),
        free_before=np.zeros(size, np.int64),
    )


@inline_kernel
def release_jobs(shop: Shop, state: Dispatcher, counters: Counters) -> None:
    for job in range(shop.jobs):
        _enqueue(shop, state, shop.first_operation[job])
    for machine in range(shop.machines):
        _update_event(shop, state, counters, machine)


@inline_kernel
def schedule_next(
    shop: Shop, state: Dispatcher, counters: Counters, machine: int, now: int, stream: Stream
) -> None:
    """Schedule the waiting job with the highest priority, or else the one that arrived last."""
    operation, skipped, waiting, best_key = NONE, NONE, 0, (-1, -1)
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        other: Any = np.int64(state.queues[queued])
        if state.arrival[other] <= now:
            sort_key = max(state.priority[other], counters.restart_at), state.arrival[other]
            if sort_key > best_key:
                operation, other, best_key = other, operation, sort_key
            if waiting and randrange(stream, waiting) == 0:
                skipped = other
            waiting += 1
    state.skipped[counters.scheduled] = skipped
    state.order[counters.scheduled] = operation
    state.free_before[counters.scheduled] = state.free[machine]
    state.start[counters.scheduled] = now
    state.free[machine] = now + shop.duration[operation]
    _dequeue(shop, state, operation)
    if has_successor(shop, state, operation):
        state.arrival[operation + 1] = state.free[machine]
        _enqueue(shop, state, operation + 1)
    _update_counters(shop, state, counters, operation, 1)


@inline_kernel
def unschedule_last(shop: Shop, state: Dispatcher, counters: Counters) -> None:
    operation = state.order[counters.scheduled - 1]
    state.free[shop.machine[operation]] = state.free_before[counters.scheduled - 1]
    if has_successor(shop, state, operation):
        _dequeue(shop, state, operation + 1)
    _enqueue(shop, state, operation)
    _update_counters(shop, state, counters, operation, -1)


@inline_kernel
def _update_counters(
    shop: Shop, state: Dispatcher, counters: Counters, operation: int, sign: int
) -> None:
    machine = shop.machine[operation]
    counters.scheduled += sign
    state.is_scheduled[operation] = sign > 0
    state.remaining[machine] -= sign
    state.latest_start[machine] += sign * shop.duration[operation]
    _update_event(shop, state, counters, machine)
    if has_successor(shop, state, operation):
        _update_event(shop, state, counters, shop.machine[operation + 1])


@inline_kernel
def has_successor(shop: Shop, state: Dispatcher, operation: int) -> bool:
    return operation + 1 < shop.first_operation[state.job[operation] + 1]


@inline_kernel
def _enqueue(shop: Shop, state: Dispatcher, operation: int) -> None:
    machine = shop.machine[operation]
    state.queues[state.queue_end[machine]] = operation
    state.queue_end[machine] += 1


@inline_kernel
def _dequeue(shop: Shop, state: Dispatcher, operation: int) -> None:
    machine = shop.machine[operation]
    state.queue_end[machine] -= 1
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        if state.queues[queued] == operation:
            state.queues[queued] = state.queues[state.queue_end[machine]]
            break


@inline_kernel
def _update_event(shop: Shop, state: Dispatcher, counters: Counters, machine: int) -> None:
    earliest = state.latest_start[machine] + 1 if state.remaining[machine] else INFINITE
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        earliest = min(earliest, max(state.free[machine], state.arrival[state.queues[queued]]))
    counters.work += _WORK_PER_EVENT + state.queue_end[machine] - shop.machine_offset[machine]
    set_key(state.events, shop.machines, machine, earliest)
