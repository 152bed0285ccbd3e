"""A solution's critical path and machine orders, and the way back from orders to genes."""

import numpy as np

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.decoding import Ints, Shop

CYCLE, MISPLACED = -1, -2


@kernel
def operations_by_turn(turns: Ints) -> Ints:
    operations = np.empty(len(turns), np.int32)
    for operation, turn in enumerate(turns):
        operations[turn] = operation
    return operations


@kernel
def critical_path(shop: Shop, turns: Ints, start_times: Ints) -> Ints:
    """In time order. Where both predecessors end at an operation's start, the machine's counts."""
    by_turn, ends = operations_by_turn(turns), start_times + shop.duration
    path = np.empty(len(turns), np.int32)
    operation, place = np.int32(ends.argmax()), len(turns)
    while True:
        place -= 1
        path[place] = operation
        before = by_turn[turns[operation] - 1]
        is_first = turns[operation] == shop.first_turn[shop.machine[operation]]
        if start_times[operation] == 0:
            return path[place:].copy()
        is_held_by_machine = not is_first and ends[before] == start_times[operation]
        operation = before if is_held_by_machine else np.int32(operation - 1)


@kernel
def genes_of_orders(shop: Shop, job: Ints, by_turn: Ints, genes: Ints) -> int:
    """Fill in the genes and return 0, unless one is MISPLACED or the orders have a CYCLE."""
    is_listed = np.zeros(shop.operations, np.bool_)
    for machine in range(shop.machines):
        for operation in by_turn[shop.first_turn[machine] : shop.first_turn[machine + 1]]:
            if not 0 <= operation < shop.operations or shop.machine[operation] != machine:
                return MISPLACED
            is_listed[operation] = True
    if not is_listed.all():
        return MISPLACED
    next_turn, next_operation = shop.first_turn.copy(), shop.first_operation.copy()
    to_visit, waiting, placed = np.arange(shop.machines + shop.operations), shop.machines, 0
    while waiting:
        waiting -= 1
        machine = to_visit[waiting]
        while next_turn[machine] < shop.first_turn[machine + 1]:
            operation = by_turn[next_turn[machine]]
            if next_operation[job[operation]] != operation:
                break
            genes[placed] = job[operation]
            placed += 1
            next_turn[machine] += 1
            next_operation[job[operation]] += 1
            if operation + 1 < shop.first_operation[job[operation] + 1]:
                to_visit[waiting] = shop.machine[operation + 1]
                waiting += 1
    return 0 if placed == shop.operations else CYCLE
