"""Non-delay dispatching that notices when the lower bound is lost, and can take steps back."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.queues import NEVER, new_tournament, set_key
from jssp_exp.kernels.stream import Stream, below
from jssp_exp.problem.instance import Instance

Longs: TypeAlias = NDArray[np.int64]
COUNTS = np.dtype(
    [
        ("placed", np.int64),
        ("work", np.int64),
        ("repairs", np.int64),
        ("retreat_at", np.int64),  # favours up to this repair are forgotten
        ("furthest", np.int64),  # the most that were ever placed
        ("furthest_at", np.int64),  # the repair before that
        ("summit", np.int64),  # likewise, since the last retreat
        ("summit_at", np.int64),
    ]
)
Counts: TypeAlias = Any  # one record of COUNTS; kernels receive it as an array of one
NOBODY = -1
_WORK_OF_AN_EVENT = 8


class Floor(NamedTuple):
    job: Ints
    arrival: Longs  # of each operation at its machine, once its job predecessor is placed
    favour: Longs  # the last repair that let it go first
    is_placed: NDArray[np.int8]
    # Of each machine:
    free: Longs
    latest: Longs  # the last start that leaves time for all its work
    left: Ints  # how many of its operations are not placed
    queues: Ints  # those that have an arrival
    queue_end: Ints
    events: Longs  # a tournament of its next start, or of when it runs dry
    # For each place in the order:
    order: Ints
    start: Longs
    passed_over: Ints  # one of the others that were waiting, or NOBODY
    free_before: Longs


def new_floor(instance: Instance, shop: Shop) -> Floor:
    size = shop.operations
    loads = np.bincount(shop.machine, shop.duration, shop.machines).astype(np.int64)
    return Floor(
        instance.job,
        arrival=np.zeros(size, np.int64),
        favour=np.zeros(size, np.int64),
        is_placed=np.zeros(size, np.int8),
        free=np.zeros(shop.machines, np.int64),
        latest=instance.plain_bound - loads,
        left=np.diff(shop.first_turn),
        queues=np.zeros(size, np.int32),
        queue_end=shop.first_turn[:-1].copy(),
        events=new_tournament(shop.machines),
        start=np.zeros(size, np.int64),
        passed_over=np.zeros(size, np.int32),
        order=np.zeros(size, np.int32),
        free_before=np.zeros(size, np.int64),
    )


@helper
def open_floor(shop: Shop, floor: Floor, counts: Counts) -> None:
    for job in range(shop.jobs):
        _enqueue(shop, floor, shop.first_operation[job])
    for machine in range(shop.machines):
        _renew(shop, floor, counts, machine)


@helper
def place_next(
    shop: Shop, floor: Floor, counts: Counts, machine: int, now: int, stream: Stream
) -> None:
    """The favoured job goes first, or else the last to arrive."""
    operation, passed_over, waiting, best_claim = NOBODY, NOBODY, 0, (-1, -1)
    for queued in range(shop.first_turn[machine], floor.queue_end[machine]):
        other: Any = np.int64(floor.queues[queued])
        if floor.arrival[other] <= now:
            claim = max(floor.favour[other], counts.retreat_at), floor.arrival[other]
            if claim > best_claim:
                operation, other, best_claim = other, operation, claim
            if waiting and below(stream, waiting) == 0:
                passed_over = other
            waiting += 1
    floor.passed_over[counts.placed] = passed_over
    floor.order[counts.placed], floor.free_before[counts.placed] = operation, floor.free[machine]
    floor.start[counts.placed] = now
    floor.free[machine] = now + shop.duration[operation]
    _dequeue(shop, floor, operation)
    if has_successor(shop, floor, operation):
        floor.arrival[operation + 1] = floor.free[machine]
        _enqueue(shop, floor, operation + 1)
    _count(shop, floor, counts, operation, 1)


@helper
def take_back(shop: Shop, floor: Floor, counts: Counts) -> None:
    operation = floor.order[counts.placed - 1]
    floor.free[shop.machine[operation]] = floor.free_before[counts.placed - 1]
    if has_successor(shop, floor, operation):
        _dequeue(shop, floor, operation + 1)
    _enqueue(shop, floor, operation)
    _count(shop, floor, counts, operation, -1)


@helper
def _count(shop: Shop, floor: Floor, counts: Counts, operation: int, sign: int) -> None:
    machine = shop.machine[operation]
    counts.placed += sign
    floor.is_placed[operation] = sign > 0
    floor.left[machine] -= sign
    floor.latest[machine] += sign * shop.duration[operation]
    _renew(shop, floor, counts, machine)
    if has_successor(shop, floor, operation):
        _renew(shop, floor, counts, shop.machine[operation + 1])


@helper
def has_successor(shop: Shop, floor: Floor, operation: int) -> bool:
    return operation + 1 < shop.first_operation[floor.job[operation] + 1]


@helper
def _enqueue(shop: Shop, floor: Floor, operation: int) -> None:
    machine = shop.machine[operation]
    floor.queues[floor.queue_end[machine]] = operation
    floor.queue_end[machine] += 1


@helper
def _dequeue(shop: Shop, floor: Floor, operation: int) -> None:
    machine = shop.machine[operation]
    floor.queue_end[machine] -= 1
    for queued in range(shop.first_turn[machine], floor.queue_end[machine]):
        if floor.queues[queued] == operation:
            floor.queues[queued] = floor.queues[floor.queue_end[machine]]
            break


@helper
def _renew(shop: Shop, floor: Floor, counts: Counts, machine: int) -> None:
    soonest = floor.latest[machine] + 1 if floor.left[machine] else NEVER
    for queued in range(shop.first_turn[machine], floor.queue_end[machine]):
        soonest = min(soonest, max(floor.free[machine], floor.arrival[floor.queues[queued]]))
    counts.work += _WORK_OF_AN_EVENT + floor.queue_end[machine] - shop.first_turn[machine]
    set_key(floor.events, shop.machines, machine, soonest)
