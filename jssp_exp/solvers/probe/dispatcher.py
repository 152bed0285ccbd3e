"""Non-delay dispatching that detects when the lower bound is out of reach, and can backtrack."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.queues import INFINITE, new_tournament_tree, set_key
from jssp_exp.kernels.stream import Stream, below
from jssp_exp.problem.instance import Instance

Longs: TypeAlias = NDArray[np.int64]
COUNTS = np.dtype(
    [
        ("scheduled", np.int64),
        ("work", np.int64),
        ("repairs", np.int64),
        ("restart_at", np.int64),  # priorities from up to this repair are ignored
        ("furthest", np.int64),  # the most operations that were ever scheduled
        ("furthest_at", np.int64),  # the repair before that
        ("peak", np.int64),  # likewise, since the last restart
        ("peak_at", np.int64),
    ]
)
Counts: TypeAlias = Any  # one record of COUNTS; kernels receive it as an array of one
NONE = -1
_WORK_PER_EVENT = 8


class Dispatcher(NamedTuple):
    job: Ints
    arrival: Longs  # of each operation at its machine, once its job predecessor is scheduled
    priority: Longs  # the last repair that let it go first
    is_scheduled: NDArray[np.int8]
    # For each machine:
    free: Longs
    latest: Longs  # the last start that leaves time for all its work
    left: Ints  # how many of its operations are not scheduled
    queues: Ints  # those that have an arrival
    queue_end: Ints
    events: Longs  # a tournament tree of its next start, or of when it starves
    # For each position in the order:
    order: Ints
    start: Longs
    skipped: Ints  # one of the others that were waiting, or NONE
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
        latest=instance.plain_bound - loads,
        left=np.diff(shop.machine_offset),
        queues=np.zeros(size, np.int32),
        queue_end=shop.machine_offset[:-1].copy(),
        events=new_tournament_tree(shop.machines),
        start=np.zeros(size, np.int64),
        skipped=np.zeros(size, np.int32),
        order=np.zeros(size, np.int32),
        free_before=np.zeros(size, np.int64),
    )


@helper
def release_jobs(shop: Shop, state: Dispatcher, counts: Counts) -> None:
    for job in range(shop.jobs):
        _enqueue(shop, state, shop.first_operation[job])
    for machine in range(shop.machines):
        _update_event(shop, state, counts, machine)


@helper
def schedule_next(
    shop: Shop, state: Dispatcher, counts: Counts, machine: int, now: int, stream: Stream
) -> None:
    """Schedule the waiting job with the highest priority, or else the one that arrived last."""
    operation, skipped, waiting, best_rank = NONE, NONE, 0, (-1, -1)
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        other: Any = np.int64(state.queues[queued])
        if state.arrival[other] <= now:
            rank = max(state.priority[other], counts.restart_at), state.arrival[other]
            if rank > best_rank:
                operation, other, best_rank = other, operation, rank
            if waiting and below(stream, waiting) == 0:
                skipped = other
            waiting += 1
    state.skipped[counts.scheduled] = skipped
    state.order[counts.scheduled], state.free_before[counts.scheduled] = (
        operation,
        state.free[machine],
    )
    state.start[counts.scheduled] = now
    state.free[machine] = now + shop.duration[operation]
    _dequeue(shop, state, operation)
    if has_successor(shop, state, operation):
        state.arrival[operation + 1] = state.free[machine]
        _enqueue(shop, state, operation + 1)
    _update_counts(shop, state, counts, operation, 1)


@helper
def unschedule_last(shop: Shop, state: Dispatcher, counts: Counts) -> None:
    operation = state.order[counts.scheduled - 1]
    state.free[shop.machine[operation]] = state.free_before[counts.scheduled - 1]
    if has_successor(shop, state, operation):
        _dequeue(shop, state, operation + 1)
    _enqueue(shop, state, operation)
    _update_counts(shop, state, counts, operation, -1)


@helper
def _update_counts(
    shop: Shop, state: Dispatcher, counts: Counts, operation: int, sign: int
) -> None:
    machine = shop.machine[operation]
    counts.scheduled += sign
    state.is_scheduled[operation] = sign > 0
    state.left[machine] -= sign
    state.latest[machine] += sign * shop.duration[operation]
    _update_event(shop, state, counts, machine)
    if has_successor(shop, state, operation):
        _update_event(shop, state, counts, shop.machine[operation + 1])


@helper
def has_successor(shop: Shop, state: Dispatcher, operation: int) -> bool:
    return operation + 1 < shop.first_operation[state.job[operation] + 1]


@helper
def _enqueue(shop: Shop, state: Dispatcher, operation: int) -> None:
    machine = shop.machine[operation]
    state.queues[state.queue_end[machine]] = operation
    state.queue_end[machine] += 1


@helper
def _dequeue(shop: Shop, state: Dispatcher, operation: int) -> None:
    machine = shop.machine[operation]
    state.queue_end[machine] -= 1
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        if state.queues[queued] == operation:
            state.queues[queued] = state.queues[state.queue_end[machine]]
            break


@helper
def _update_event(shop: Shop, state: Dispatcher, counts: Counts, machine: int) -> None:
    earliest = state.latest[machine] + 1 if state.left[machine] else INFINITE
    for queued in range(shop.machine_offset[machine], state.queue_end[machine]):
        earliest = min(earliest, max(state.free[machine], state.arrival[state.queues[queued]]))
    counts.work += _WORK_PER_EVENT + state.queue_end[machine] - shop.machine_offset[machine]
    set_key(state.events, shop.machines, machine, earliest)
