"""Builds a non-delay schedule from a priority for each operation, in O(n log n) time.

This is a discrete-event simulation. Each machine has a heap of arriving jobs, by time, and one of
waiting jobs, by priority. A tournament tree finds the machine that starts next.
"""

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.errors import JsspError
from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import as_pointer, offset
from jssp_exp.kernels.queues import (
    INFINITE,
    entry,
    key_and_index,
    new_tournament_tree,
    pop,
    push,
    set_key,
)
from jssp_exp.search.context import Search


def non_delay_schedule(
    search: Search, priorities: ArrayLike, job_ranks: Ints | None = None, first_come: bool = False
) -> Ints:
    """Return the chromosome of a schedule in which no machine idles while a job waits for it.

    A machine takes the operation with the smallest priority value, or with `first_come` the one
    that has waited longest. Ties go to the job with the smallest rank.
    """
    shop = search.shop
    if np.size(priorities) < shop.operations:
        raise JsspError(f"{np.size(priorities)} priorities for {shop.operations} operations")
    jobs = np.arange(shop.jobs) if job_ranks is None else np.argsort(job_ranks)
    # Each machine has room for all its operations in both heaps.
    heaps = np.empty((2, shop.operations), np.int64)
    arguments = np.array(priorities, np.int32), jobs.astype(np.int32), first_come
    return _dispatch(shop, *arguments, heaps[0], heaps[1], new_tournament_tree(shop.machines))


@kernel
def _dispatch(
    shop: Shop,
    priorities: Ints,
    job_of_rank: Ints,
    first_come: bool,
    arriving_heaps: Ints,
    waiting_heaps: Ints,
    next_starts: Ints,
) -> Ints:
    next_operation = shop.first_operation[job_of_rank]
    free = np.zeros(shop.machines, np.int64)
    arriving, waiting = np.zeros(shop.machines, np.int64), np.zeros(shop.machines, np.int64)

    def update_next_start(machine: int) -> None:
        start = free[machine] if waiting[machine] else INFINITE
        if arriving[machine] and not waiting[machine]:
            start = max(
                free[machine], key_and_index(arriving_heaps[shop.machine_offset[machine]])[0]
            )
        set_key(as_pointer(next_starts), shop.machines, machine, start)

    def release(rank: int, arrival: int) -> None:
        machine = shop.machine[next_operation[rank]]
        heap = offset(as_pointer(arriving_heaps), shop.machine_offset[machine])
        push(heap, arriving[machine], entry(arrival, rank))
        arriving[machine] += 1
        update_next_start(machine)

    for rank in range(shop.jobs):
        release(rank, 0)
    genes = np.empty(shop.operations, np.int32)
    for position in range(shop.operations):
        now, machine = key_and_index(next_starts[1])
        arriving_heap = offset(as_pointer(arriving_heaps), shop.machine_offset[machine])
        waiting_heap = offset(as_pointer(waiting_heaps), shop.machine_offset[machine])
        while arriving[machine] and key_and_index(arriving_heap[0])[0] <= now:
            arrival, rank = key_and_index(pop(arriving_heap, arriving[machine]))
            priority = arrival if first_come else priorities[next_operation[rank]]
            push(waiting_heap, waiting[machine], entry(priority, rank))
            arriving[machine] -= 1
            waiting[machine] += 1
        rank = key_and_index(pop(waiting_heap, waiting[machine]))[1]
        waiting[machine] -= 1
        job = genes[position] = job_of_rank[rank]
        free[machine] = now + shop.duration[next_operation[rank]]
        next_operation[rank] += 1
        update_next_start(machine)
        if next_operation[rank] < shop.first_operation[job + 1]:
            release(rank, free[machine])
    return genes
