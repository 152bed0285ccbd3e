"""A schedule as annealing holds it: each machine's operations side by side, in their order.

A slot has all that a pass needs of an operation, so a pass reads memory in a few short runs.
A blank slot lies before and behind each machine. It is never ready, and its path is a margin:
what lies before or behind the machine, if the shop is a slice of a larger one.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop, operations_of

# A slot's fields. The last pass left in PATH the longest path up to and including the operation,
# and in JOB_PATH that of its job neighbour on the side where the pass came from.
SLOT = 5
JOB, OPERATION, DURATION, JOB_PATH, PATH = range(SLOT)
# What a pass knows of each job: when it is free, and its next operation.
FRONT = 2
FREE, NEXT = range(FRONT)
# What a pass notes of each operation that it places.
NOTE = 3
NOTED_SLOT, NOTED_START, NOTED_JOB = range(NOTE)
# A listing has an entry for each operation, in an order in which they can start. Jobs and machines
# are both resources here, and the machines are numbered on from the jobs.
ENTRY = 3
LISTED_JOB, LISTED_MACHINE, LISTED_DURATION = range(ENTRY)

LOOK_AHEAD = 16  # turns by which memory is fetched early
OPERATIONS_A_BUCKET = 4


class Slots(NamedTuple):
    jobs: int
    size: int
    first_operation: Ints
    head_margins: Ints  # of each resource
    tail_margins: Ints
    slots: Ints
    fronts: Ints  # of each job, and of the blanks' job
    turns: Ints  # the slots in the order of the coming pass
    notes: Ints
    buckets: Ints
    best_genes: Ints


@kernel
def listing_of(shop: Shop, genes: Ints) -> Ints:
    listing = np.empty(ENTRY * shop.operations, np.int32)
    for position, operation in enumerate(operations_of(shop, genes)):
        listing[ENTRY * position + LISTED_JOB] = genes[position]
        listing[ENTRY * position + LISTED_MACHINE] = shop.jobs + shop.machine[operation]
        listing[ENTRY * position + LISTED_DURATION] = shop.duration[operation]
    return listing


@kernel
def slots_of(listing: Ints, jobs: int, head_margins: Ints, tail_margins: Ints) -> Slots:
    """As a backward pass would leave them, which is ready for a forward one."""
    size, resources = len(listing) // ENTRY, len(head_margins)
    # Counted up, this becomes the end of each job's operations, and of each machine's slots.
    behind = np.zeros(resources, np.int32)
    for entry in range(0, len(listing), ENTRY):
        behind[np.uint32(listing[entry + LISTED_JOB])] += 1
        behind[np.uint32(listing[entry + LISTED_MACHINE])] += 1
    first_operation = np.zeros(jobs + 1, np.int32)
    for job in range(jobs):
        first_operation[job + 1] = behind[job] = first_operation[job] + behind[job]
    # A pass looks two slots on, so a spare one lies at each end.
    slots = np.zeros(SLOT * (size + 2 * (resources - jobs) + 2), np.int32)
    last_blank = 0
    for machine in range(jobs, resources):
        first_blank = last_blank + 1
        last_blank = behind[machine] = first_blank + behind[machine] + 1
        for blank in (first_blank, last_blank):
            slots[SLOT * blank + JOB], slots[SLOT * blank + OPERATION] = jobs, -1
        slots[SLOT * first_blank + PATH] = head_margins[machine]
        slots[SLOT * last_blank + PATH] = tail_margins[machine]

    job_tail, notes = tail_margins.copy(), np.empty(NOTE * size, np.int32)
    for placed in range(size):
        entry, note = ENTRY * (size - 1 - placed), NOTE * placed
        job, machine = listing[entry + LISTED_JOB], listing[entry + LISTED_MACHINE]
        duration = listing[entry + LISTED_DURATION]
        behind[job] -= 1
        behind[machine] -= 1
        at = np.uint32(SLOT * behind[machine])
        after = max(job_tail[job], slots[at + SLOT + PATH])
        slots[at + JOB], slots[at + OPERATION], slots[at + DURATION] = job, behind[job], duration
        slots[at + JOB_PATH] = job_tail[job]
        slots[at + PATH] = job_tail[job] = after + duration
        notes[note + NOTED_SLOT], notes[note + NOTED_START] = at, after
        notes[note + NOTED_JOB] = job
    fronts, turns = np.zeros(FRONT * (jobs + 1), np.int32), np.zeros(size + LOOK_AHEAD, np.int32)
    buckets, genes = np.empty(size // OPERATIONS_A_BUCKET + 1, np.int32), np.empty(size, np.int32)
    margins = head_margins, tail_margins
    return Slots(jobs, size, first_operation, *margins, slots, fronts, turns, notes, buckets, genes)
