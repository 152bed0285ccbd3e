"""The memory layout of annealing: each machine's operations in consecutive slots, in order.

A slot holds all that a pass needs of an operation, so a pass reads memory almost sequentially. A
sentinel slot lies before and after each machine. It is never ready, and its path is a margin: the
fixed path before or after the machine, if the slots hold one time window of a schedule.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop, operations_of

# A slot's fields. The last pass left in PATH the longest path up to and including the operation,
# and in JOB_PATH that of its job neighbour on the side where the pass came from.
SLOT = 5
JOB, OPERATION, DURATION, JOB_PATH, PATH = range(SLOT)
# A job's fields: when it is free, and its next operation.
JOB_STATE = 2
FREE, NEXT = range(JOB_STATE)
# The fields that a pass logs for each operation that it schedules.
LOG_ENTRY = 3
LOGGED_SLOT, LOGGED_START, LOGGED_JOB = range(LOG_ENTRY)
# A listing has an entry for each operation, in an order in which they can start. Jobs and machines
# are both resources here, and the machines are numbered on from the jobs.
ENTRY = 3
LISTED_JOB, LISTED_MACHINE, LISTED_DURATION = range(ENTRY)

LOOK_AHEAD = 16  # a slot is prefetched this many operations before its visit
OPERATIONS_PER_BUCKET = 4


class Slots(NamedTuple):
    jobs: int
    size: int
    first_operation: Ints
    head_margins: Ints  # of each resource
    tail_margins: Ints
    slots: Ints
    job_states: Ints  # of each job, and of the sentinels' job
    visit_order: Ints  # the slots in the order of the next pass
    log: Ints
    buckets: Ints
    best_genes: Ints


@kernel
def listing_of(shop: Shop, genes: Ints) -> Ints:
    """Return the job, machine and duration of each gene's operation, as one flat array."""
    listing = np.empty(ENTRY * shop.operations, np.int32)
    for position, operation in enumerate(operations_of(shop, genes)):
        listing[ENTRY * position + LISTED_JOB] = genes[position]
        listing[ENTRY * position + LISTED_MACHINE] = shop.jobs + shop.machine[operation]
        listing[ENTRY * position + LISTED_DURATION] = shop.duration[operation]
    return listing


@kernel
def slots_of(listing: Ints, jobs: int, head_margins: Ints, tail_margins: Ints) -> Slots:
    """Return the slots as a backward pass would leave them, ready for a forward pass."""
    size, resources = len(listing) // ENTRY, len(head_margins)
    # After a prefix sum, this is the end of each job's operations, and of each machine's slots.
    ends = np.zeros(resources, np.int32)
    for entry in range(0, len(listing), ENTRY):
        ends[np.uint32(listing[entry + LISTED_JOB])] += 1
        ends[np.uint32(listing[entry + LISTED_MACHINE])] += 1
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
        slots[SLOT * first_sentinel + PATH] = head_margins[machine]
        slots[SLOT * last_sentinel + PATH] = tail_margins[machine]

    job_tail, log = tail_margins.copy(), np.empty(LOG_ENTRY * size, np.int32)
    for scheduled in range(size):
        entry, logged = ENTRY * (size - 1 - scheduled), LOG_ENTRY * scheduled
        job, machine = listing[entry + LISTED_JOB], listing[entry + LISTED_MACHINE]
        duration = listing[entry + LISTED_DURATION]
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
    margins = head_margins, tail_margins
    return Slots(
        jobs, size, first_operation, *margins, slots, job_states, visit_order, log, buckets, genes
    )
