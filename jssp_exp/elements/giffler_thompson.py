"""Giffler and Thompson's (1960) construction of active schedules.

Each step finds the operation that can end first. The operations that could start on its machine
before that time form the conflict set, and one of them is scheduled.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import bind, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import as_pointer
from jssp_exp.kernels.queues import INFINITE, key_and_index, new_tournament_tree, set_key
from jssp_exp.kernels.stream import Stream, randrange
from jssp_exp.search.context import Search

NO_PRIORITIES = np.empty((0, 0), np.int32)
CHUNK_WORK = 20_000_000  # At most this many queue entries are visited between checks of the clock.


class _State(NamedTuple):
    next_operation: Ints
    job_free: NDArray[np.int64]
    machine_free: NDArray[np.int64]
    queue: Ints  # This lists the waiting jobs, machine by machine.
    queue_end: Ints
    earliest_ends: NDArray[np.int64]  # This tournament tree holds each machine's earliest end.
    conflict_set: Ints


def active_schedule(search: Search, priorities: NDArray[np.int32] = NO_PRIORITIES) -> Ints:
    """Return the chromosome of an active schedule.

    Each conflict is won by the operation with the smallest value in a random row of `priorities`,
    or by a random operation if there are no rows.
    """
    schedule, state = search.workspace(_bind_kernel)
    size, step = search.shop.operations, max(1, CHUNK_WORK // search.shop.jobs)
    genes = np.empty(size, np.int32)
    for first in range(0, size, step):
        if first and search.seconds_left == 0:
            search.stop_if_spent()
            # The run has no schedule yet, so complete this one in round-robin order.
            job = search.instance.job
            steps_ahead = np.arange(size) - state.next_operation[job]
            genes[first:] = job[np.argsort(steps_ahead, kind="stable")[first:]]
            break
        schedule(priorities, genes, first, min(size, first + step))
    return genes


def _bind_kernel(search: Search) -> tuple[Any, _State]:
    shop = search.shop
    state = _State(
        np.empty(shop.jobs, np.int32),
        np.empty(shop.jobs, np.int64),
        np.empty(shop.machines, np.int64),
        np.empty(shop.operations, np.int32),
        np.empty(shop.machines, np.int32),
        new_tournament_tree(shop.machines),
        np.empty(shop.jobs + 1, np.int32),
    )
    like = [NO_PRIORITIES, state.queue, 0, 0]
    return bind(_schedule_operations, shop, state, search.stream, like=like), state


@kernel
def _schedule_operations(
    shop: Shop,
    state: _State,
    stream: Stream,
    priorities: NDArray[np.int32],
    genes: Ints,
    first: int,
    last: int,
) -> None:
    """Fill in the genes from `first` up to `last`."""
    shop, state, stream = as_pointer(shop), as_pointer(state), as_pointer(stream)
    next_operation, job_free, machine_free, queue, queue_end, earliest_ends, conflict_set = state

    def end_of(job: int, machine: int) -> int:
        return max(job_free[job], machine_free[machine]) + shop.duration[next_operation[job]]

    def enqueue(job: int) -> None:
        machine = shop.machine[next_operation[job]]
        queue[queue_end[machine]] = job
        queue_end[machine] += 1
        before = key_and_index(earliest_ends[shop.machines + machine])[0]
        set_key(earliest_ends, shop.machines, machine, min(before, end_of(job, machine)))

    if first == 0:
        for machine in range(shop.machines):
            machine_free[machine], queue_end[machine] = 0, shop.machine_offset[machine]
            set_key(earliest_ends, shop.machines, machine, INFINITE)
        for job in range(shop.jobs):
            next_operation[job], job_free[job] = shop.first_operation[job], 0
            enqueue(job)
    for position in range(first, last):
        earliest_end, machine = key_and_index(earliest_ends[1])
        count = 0
        for slot in range(shop.machine_offset[machine], queue_end[machine]):
            job = queue[slot]
            starts_before = max(job_free[job], machine_free[machine]) < earliest_end
            conflict_set[count] = slot
            count += starts_before | (end_of(job, machine) == earliest_end)
        if len(priorities) == 0:
            winner = conflict_set[randrange(stream, count)]
        else:
            row, winner = randrange(stream, len(priorities)), conflict_set[0]
            for index in range(1, count):
                candidate = next_operation[queue[conflict_set[index]]]
                if priorities[row, candidate] < priorities[row, next_operation[queue[winner]]]:
                    winner = conflict_set[index]
        job = genes[position] = queue[winner]
        queue_end[machine] -= 1
        queue[winner] = queue[queue_end[machine]]
        job_free[job] = machine_free[machine] = end_of(job, machine)
        next_operation[job] += 1
        earliest = INFINITE
        for slot in range(shop.machine_offset[machine], queue_end[machine]):
            earliest = min(earliest, end_of(queue[slot], machine))
        set_key(earliest_ends, shop.machines, machine, earliest)
        if next_operation[job] < shop.first_operation[job + 1]:
            enqueue(job)
