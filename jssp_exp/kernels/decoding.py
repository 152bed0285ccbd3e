"""An instance as kernels see it, and the decoding of chromosomes."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.memory import raw
from jssp_exp.problem.instance import Instance

Ints: TypeAlias = NDArray[np.int32]
INVALID = -1


class Shop(NamedTuple):
    jobs: int
    machines: int
    operations: int
    machine: Ints
    duration: Ints
    first_operation: Ints
    first_turn: Ints  # where each machine begins in a list of operations grouped by machine


def shop_of(instance: Instance) -> Shop:
    turns = np.bincount(instance.machine, minlength=instance.machines)
    arrays = instance.machine, instance.duration, instance.first_operation, [0, *turns.cumsum()]
    copies = (np.array(array, dtype=np.int32) for array in arrays)
    return Shop(instance.jobs, instance.machines, instance.operations, *copies)


@kernel
def decode(checked_shop: Shop, genes: Ints, start_times: Ints) -> int:
    """Fill in the semi-active schedule and return its makespan, or INVALID for no chromosome."""
    shop = raw(checked_shop)
    if len(genes) != shop.operations:
        return INVALID
    next_operation = checked_shop.first_operation.copy()
    job_free = np.zeros(shop.jobs, np.int32)
    machine_free = np.zeros(shop.machines, np.int32)
    for gene in genes:
        job = np.uint32(gene)
        if job >= shop.jobs or next_operation[job] == shop.first_operation[job + 1]:
            return INVALID
        operation = np.uint32(next_operation[job])
        next_operation[job] += 1
        machine = np.uint32(shop.machine[operation])
        start = max(job_free[job], machine_free[machine])
        start_times[operation] = start
        job_free[job] = machine_free[machine] = start + shop.duration[operation]
    return job_free.max()


@helper
def operations_of(shop: Shop, genes: Ints) -> Ints:
    """The operation that each gene stands for: its label (job, occurrence) as one number."""
    next_operation = shop.first_operation.copy()
    operations = np.empty(len(genes), np.int32)
    for position, job in enumerate(genes):
        operations[position] = next_operation[job]
        next_operation[job] += 1
    return operations


@helper
def positions_of(shop: Shop, genes: Ints) -> Ints:
    """The position of each operation's gene."""
    positions = np.empty(len(genes), np.int32)
    for position, operation in enumerate(operations_of(shop, genes)):
        positions[operation] = position
    return positions
