"""Non-delay schedules by a priority for each operation, in operations x log steps."""

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import offset, raw
from jssp_exp.kernels.queues import NEVER, entry, key_and_index, new_tournament, pop, push, set_key
from jssp_exp.search.context import Search


def non_delay_schedule(
    search: Search, priorities: ArrayLike, job_ranks: Ints | None = None, first_come: bool = False
) -> Ints:
    """No machine idles while a job waits for it. It takes the one of the least priority, or with
    `first_come` the one that has waited longest; among equals, that of the least rank."""
    shop = search.shop
    jobs = np.arange(shop.jobs) if job_ranks is None else np.argsort(job_ranks)
    # Each machine has room for all its operations in both heaps.
    heaps = np.empty((2, shop.operations), np.int64)
    arguments = np.array(priorities, np.int32), jobs.astype(np.int32), first_come
    return _dispatch(shop, *arguments, heaps[0], heaps[1], new_tournament(shop.machines))


@kernel
def _dispatch(
    shop: Shop,
    priorities: Ints,
    job_of_rank: Ints,
    first_come: bool,
    coming_heaps: Ints,
    waiting_heaps: Ints,
    next_starts: Ints,
) -> Ints:
    next_operation = shop.first_operation[job_of_rank]
    free = np.zeros(shop.machines, np.int64)
    coming, waiting = np.zeros(shop.machines, np.int64), np.zeros(shop.machines, np.int64)

    def renew(machine: int) -> None:
        start = free[machine] if waiting[machine] else NEVER
        if coming[machine] and not waiting[machine]:
            start = max(free[machine], key_and_index(coming_heaps[shop.first_turn[machine]])[0])
        set_key(raw(next_starts), shop.machines, machine, start)

    def send(rank: int, arrival: int) -> None:
        machine = shop.machine[next_operation[rank]]
        heap = offset(raw(coming_heaps), shop.first_turn[machine])
        push(heap, coming[machine], entry(arrival, rank))
        coming[machine] += 1
        renew(machine)

    for rank in range(shop.jobs):
        send(rank, 0)
    genes = np.empty(shop.operations, np.int32)
    for position in range(shop.operations):
        now, machine = key_and_index(next_starts[1])
        on_the_way = offset(raw(coming_heaps), shop.first_turn[machine])
        present = offset(raw(waiting_heaps), shop.first_turn[machine])
        while coming[machine] and key_and_index(on_the_way[0])[0] <= now:
            arrival, rank = key_and_index(pop(on_the_way, coming[machine]))
            priority = arrival if first_come else priorities[next_operation[rank]]
            push(present, waiting[machine], entry(priority, rank))
            coming[machine] -= 1
            waiting[machine] += 1
        rank = key_and_index(pop(present, waiting[machine]))[1]
        waiting[machine] -= 1
        job = genes[position] = job_of_rank[rank]
        free[machine] = now + shop.duration[next_operation[rank]]
        next_operation[rank] += 1
        renew(machine)
        if next_operation[rank] < shop.first_operation[job + 1]:
            send(rank, free[machine])
    return genes
