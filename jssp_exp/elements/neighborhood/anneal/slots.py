"""The memory layout of annealing, which stores each machine's operations in consecutive slots.

A slot is a record of integers with all that a pass needs of one operation, so a pass reads memory
almost sequentially. A sentinel slot, which is never scheduled, lies before and after each machine.

Jobs and machines are both called resources, and the machines are numbered after the jobs. Each
resource has a release time and a delivery time: the fixed path lengths before and after its
operations. Both are 0 unless the slots hold only one time window of a schedule.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop, operations_of

# These are a slot's fields. PATH is the longest path up to and including the operation, in the
# direction of the last pass. JOB_PATH is the same for its job predecessor in that direction.
SLOT = 5
JOB, OPERATION, DURATION, JOB_PATH, PATH = range(SLOT)
# A job's state is the time at which it is free, and its next operation.
JOB_STATE = 2
FREE, NEXT = range(JOB_STATE)
# A pass logs these fields for each operation that it schedules.
LOG_ENTRY = 3
LOGGED_SLOT, LOGGED_START, LOGGED_JOB = range(LOG_ENTRY)
# A sequence is a flat array with these fields for each operation, in topological order.
ENTRY = 3
ENTRY_JOB, ENTRY_MACHINE, ENTRY_DURATION = range(ENTRY)

LOOK_AHEAD = 16  # A slot is prefetched this many operations before its visit.
OPERATIONS_PER_BUCKET = 4


class Slots(NamedTuple):
    """The arrays of annealing for `size` operations."""

    jobs: int
    size: int
    first_operation: Ints
    release_times: Ints  # This and the next are indexed by resource.
    delivery_times: Ints
    slots: Ints
    job_states: Ints  # The sentinels belong to one extra job.
    visit_order: Ints  # The next pass visits the slots in this order.
    log: Ints
    buckets: Ints  # The counting sort of `visit_order` uses these.
    best_genes: Ints


@kernel
def sequence_of(shop: Shop, genes: Ints) -> Ints:
    """Return the job, machine and duration of each gene's operation, as one flat array."""
    sequence = np.empty(ENTRY * shop.operations, np.int32)
    for position, operation in enumerate(operations_of(shop, genes)):
        sequence[ENTRY * position + ENTRY_JOB] = genes[position]
        sequence[ENTRY * position + ENTRY_MACHINE] = shop.jobs + shop.machine[operation]
        sequence[ENTRY * position + ENTRY_DURATION] = shop.duration[operation]
    return sequence


@kernel
def slots_of(sequence: Ints, jobs: int, release_times: Ints, delivery_times: Ints) -> Slots:
    """Return the slots as a backward pass would leave them, ready for a forward pass."""
    size, resources = len(sequence) // ENTRY, len(release_times)
    # After a prefix sum, this is the end of each job's operations, and of each machine's slots.
    ends = np.zeros(resources, np.int32)
    for entry in range(0, len(sequence), ENTRY):
        ends[np.uint32(sequence[entry + ENTRY_JOB])] += 1
        ends[np.uint32(sequence[entry + ENTRY_MACHINE])] += 1
    first_operation = np.zeros(jobs + 1, np.int32)
    for job in range(jobs):
        first_operation[job + 1] = ends[job] = first_operation[job] + ends[job]
    # A pass looks two slots ahead, so a spare one lies at each end.
    slots = np.zeros(SLOT * (size + 2 * (resources - jobs) + 2), np.int32)
    last_sentinel = 0
    for machine in range(jobs, resources):
        first_sentinel = last_sentinel + 1
        last_sentinel = ends[machine] = first_sentinel + ends[machine] + 1
        for sentinel in (first_sentinel, last_sentinel):
            slots[SLOT * sentinel + JOB], slots[SLOT * sentinel + OPERATION] = jobs, -1
        slots[SLOT * first_sentinel + PATH] = release_times[machine]
        slots[SLOT * last_sentinel + PATH] = delivery_times[machine]

    job_tail, log = delivery_times.copy(), np.empty(LOG_ENTRY * size, np.int32)
    for scheduled in range(size):
        entry, logged = ENTRY * (size - 1 - scheduled), LOG_ENTRY * scheduled
        job, machine = sequence[entry + ENTRY_JOB], sequence[entry + ENTRY_MACHINE]
        duration = sequence[entry + ENTRY_DURATION]
        ends[job] -= 1
        ends[machine] -= 1
        at = np.uint32(SLOT * ends[machine])
        after = max(job_tail[job], slots[at + SLOT + PATH])
        slots[at + JOB], slots[at + OPERATION], slots[at + DURATION] = job, ends[job], duration
        slots[at + JOB_PATH] = job_tail[job]
        slots[at + PATH] = job_tail[job] = after + duration
        log[logged + LOGGED_SLOT], log[logged + LOGGED_START] = at, after
        log[logged + LOGGED_JOB] = job
    job_states = np.zeros(JOB_STATE * (jobs + 1), np.int32)
    visit_order = np.zeros(size + LOOK_AHEAD, np.int32)
    buckets, genes = np.empty(size // OPERATIONS_PER_BUCKET + 1, np.int32), np.empty(size, np.int32)
    times = release_times, delivery_times
    return Slots(
        jobs, size, first_operation, *times, slots, job_states, visit_order, log, buckets, genes
    )
