"""Giffler and Thompson's (1960) construction of active schedules, for inits and a crossover."""

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.stream import Stream, below

NEVER = 2**40
NO_PRIORITIES = np.empty((0, 0), np.int32)


@kernel
def build_schedule(
    shop: Shop, priorities: NDArray[np.int32], may_wait: bool, stream: Stream
) -> Ints:
    """The genes of an active schedule; of a non-delay one unless a machine `may_wait` for a job.

    Each conflict goes to the operation that is least in a random row of `priorities`, or to a
    random one if there are no rows.
    """
    next_operation = shop.first_operation.copy()
    job_free = np.zeros(shop.jobs, np.int64)
    machine_free = np.zeros(shop.machines, np.int64)
    # The jobs that wait at each machine, and the soonest that one could end (or start) there.
    queue = np.empty(shop.operations, np.int32)
    queue_end = shop.first_turn.copy()
    soonest = np.full(shop.machines, NEVER)
    rivals = np.empty(shop.jobs + 1, np.int32)

    def end_of(job: int, machine: int) -> int:
        return max(job_free[job], machine_free[machine]) + shop.duration[next_operation[job]]

    def deadline_of(job: int, machine: int) -> int:
        return end_of(job, machine) - (0 if may_wait else shop.duration[next_operation[job]])

    def enqueue(job: int) -> None:
        machine = shop.machine[next_operation[job]]
        queue[queue_end[machine]] = job
        queue_end[machine] += 1
        soonest[machine] = min(soonest[machine], deadline_of(job, machine))

    for job in range(shop.jobs):
        enqueue(job)
    genes = np.empty(shop.operations, np.int32)
    for position in range(shop.operations):
        machine, deadline = 0, NEVER
        for other in range(shop.machines):
            machine = other if soonest[other] < deadline else machine
            deadline = min(deadline, soonest[other])
        count = 0
        for place in range(shop.first_turn[machine], queue_end[machine]):
            job = queue[place]
            starts_before = max(job_free[job], machine_free[machine]) < deadline
            rivals[count] = place
            count += starts_before | (deadline_of(job, machine) == deadline)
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
        soonest[machine] = NEVER
        for place in range(shop.first_turn[machine], queue_end[machine]):
            soonest[machine] = min(soonest[machine], deadline_of(queue[place], machine))
        if next_operation[job] < shop.first_operation[job + 1]:
            enqueue(job)
    return genes
