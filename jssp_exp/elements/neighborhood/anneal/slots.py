"""A schedule as annealing holds it: each machine's operations side by side, in their order.

A slot has all that a pass needs of an operation, so a pass reads memory in a few short runs.
A blank slot lies before and behind each machine. Its paths are 0, and it is never ready.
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

LOOK_AHEAD = 16  # turns by which memory is fetched early
OPERATIONS_A_BUCKET = 4


class Slots(NamedTuple):
    jobs: int
    size: int
    first_operation: Ints
    slots: Ints
    fronts: Ints  # of each job, and of the blanks' job
    turns: Ints  # the slots in the order of the coming pass
    notes: Ints
    buckets: Ints
    best_genes: Ints


def new_slots(shop: Shop) -> Slots:
    slots = np.zeros((shop.operations + shop.machines + 3, SLOT), np.int32)
    slots[:, JOB], slots[:, OPERATION] = shop.jobs, -1
    lengths = (
        FRONT * (shop.jobs + 1),
        shop.operations + LOOK_AHEAD,
        NOTE * shop.operations,
        shop.operations // OPERATIONS_A_BUCKET + 1,
        shop.operations,
    )
    arrays = (np.zeros(length, np.int32) for length in lengths)
    return Slots(shop.jobs, shop.operations, shop.first_operation, slots.ravel(), *arrays)


@kernel
def load_slots(shop: Shop, memory: Slots, genes: Ints) -> None:
    """As a backward pass would leave them, which is ready for a forward one."""
    behind = shop.first_turn[1:] + np.arange(shop.machines) + 2
    job_tail = np.zeros(shop.jobs, np.int32)
    for placed, operation in enumerate(operations_of(shop, genes)[::-1]):
        job, machine = genes[-1 - placed], shop.machine[operation]
        behind[machine] -= 1
        at = SLOT * behind[machine]
        after = max(job_tail[job], memory.slots[at + SLOT + PATH])
        slot = memory.slots[at : at + SLOT]
        slot[JOB], slot[OPERATION], slot[DURATION] = job, operation, shop.duration[operation]
        slot[JOB_PATH] = job_tail[job]
        slot[PATH] = job_tail[job] = after + shop.duration[operation]
        note = memory.notes[NOTE * placed :]
        note[NOTED_SLOT], note[NOTED_START], note[NOTED_JOB] = at, after, job
