"""Giffler and Thompson's (1960) construction of active schedules, for inits and a crossover."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import bind, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import raw
from jssp_exp.kernels.queues import NEVER, key_and_index, new_tournament, set_key
from jssp_exp.kernels.stream import Stream, below
from jssp_exp.search.context import Search

NO_PRIORITIES = np.empty((0, 0), np.int32)
CHUNK_WORK = 20_000_000  # jobs looked at, at worst, between two looks at the clock


class _Floor(NamedTuple):
    next_operation: Ints
    job_free: NDArray[np.int64]
    machine_free: NDArray[np.int64]
    queue: Ints  # the jobs that wait at each machine
    queue_end: Ints
    soonest: NDArray[np.int64]  # a tournament of when one of them could end there
    rivals: Ints


def active_schedule(search: Search, priorities: NDArray[np.int32] = NO_PRIORITIES) -> Ints:
    """Each conflict goes to the operation that is least in a random row of `priorities`, or to a
    random one if there are no rows."""
    place, floor = search.workspace(_builder)
    size, step = search.shop.operations, max(1, CHUNK_WORK // search.shop.jobs)
    genes = np.empty(size, np.int32)
    for first in range(0, size, step):
        if first and search.seconds_left == 0:
            search.stop_if_spent()
            # The run has no schedule yet, so the jobs take turns for the rest.
            job = search.instance.job
            steps_ahead = np.arange(size) - floor.next_operation[job]
            genes[first:] = job[np.argsort(steps_ahead, kind="stable")[first:]]
            break
        place(priorities, genes, first, min(size, first + step))
    return genes


def _builder(search: Search) -> tuple[Any, _Floor]:
    shop = search.shop
    floor = _Floor(
        np.empty(shop.jobs, np.int32),
        np.empty(shop.jobs, np.int64),
        np.empty(shop.machines, np.int64),
        np.empty(shop.operations, np.int32),
        np.empty(shop.machines, np.int32),
        new_tournament(shop.machines),
        np.empty(shop.jobs + 1, np.int32),
    )
    return bind(_place, shop, floor, search.stream, like=[NO_PRIORITIES, floor.queue, 0, 0]), floor


@kernel
def _place(
    shop: Shop,
    floor: _Floor,
    stream: Stream,
    priorities: NDArray[np.int32],
    genes: Ints,
    first: int,
    last: int,
) -> None:
    """Fill in the genes from `first` up to `last`."""
    shop, floor, stream = raw(shop), raw(floor), raw(stream)
    next_operation, job_free, machine_free, queue, queue_end, soonest, rivals = floor

    def end_of(job: int, machine: int) -> int:
        return max(job_free[job], machine_free[machine]) + shop.duration[next_operation[job]]

    def enqueue(job: int) -> None:
        machine = shop.machine[next_operation[job]]
        queue[queue_end[machine]] = job
        queue_end[machine] += 1
        before = key_and_index(soonest[shop.machines + machine])[0]
        set_key(soonest, shop.machines, machine, min(before, end_of(job, machine)))

    if first == 0:
        for machine in range(shop.machines):
            machine_free[machine], queue_end[machine] = 0, shop.first_turn[machine]
            set_key(soonest, shop.machines, machine, NEVER)
        for job in range(shop.jobs):
            next_operation[job], job_free[job] = shop.first_operation[job], 0
            enqueue(job)
    for position in range(first, last):
        deadline, machine = key_and_index(soonest[1])
        count = 0
        for place in range(shop.first_turn[machine], queue_end[machine]):
            job = queue[place]
            starts_before = max(job_free[job], machine_free[machine]) < deadline
            rivals[count] = place
            count += starts_before | (end_of(job, machine) == deadline)
        if len(priorities) == 0:
            winner = rivals[below(stream, count)]
        else:
            row, winner = below(stream, len(priorities)), rivals[0]
            for rival in range(1, count):
                contender = next_operation[queue[rivals[rival]]]
                if priorities[row, contender] < priorities[row, next_operation[queue[winner]]]:
                    winner = rivals[rival]
        job = genes[position] = queue[winner]
        queue_end[machine] -= 1
        queue[winner] = queue[queue_end[machine]]
        job_free[job] = machine_free[machine] = end_of(job, machine)
        next_operation[job] += 1
        earliest = NEVER
        for place in range(shop.first_turn[machine], queue_end[machine]):
            earliest = min(earliest, end_of(queue[place], machine))
        set_key(soonest, shop.machines, machine, earliest)
        if next_operation[job] < shop.first_operation[job + 1]:
            enqueue(job)
