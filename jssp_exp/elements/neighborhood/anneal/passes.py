"""The passes of two-way annealing. A pass schedules all operations, and tries a swap at each.

In a forward pass, the scheduled operations have new heads, and the others still have the tails of
the last backward pass. So the longest path through an operation and its machine successor is known
exactly, in both orders. The names describe a forward pass. A backward pass is its mirror image.
"""

from typing import Any, TypeAlias

import numpy as np

from jssp_exp.elements.neighborhood.anneal.slots import (
    DURATION,
    FREE,
    JOB,
    JOB_PATH,
    JOB_STATE,
    LOG_ENTRY,
    LOGGED_JOB,
    LOGGED_SLOT,
    LOGGED_START,
    LOOK_AHEAD,
    NEXT,
    OPERATION,
    OPERATIONS_PER_BUCKET,
    PATH,
    SLOT,
    Slots,
)
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.memory import Pointer, compiler_barrier, offset, prefetch, raw
from jssp_exp.kernels.stream import Stream, below

FORWARD, BACKWARD = 1, -1
DRAWS = 2048  # a pass cycles through this many tolerances, from a random offset in twice as many
STATE = np.dtype(
    [
        ("passes", np.int64),
        ("makespan", np.int64),
        ("best", np.int64),
        ("last_improvement", np.int64),  # the pass that found the best
        ("pause_at", np.int64),
        ("target", np.int64),
    ]
)
State: TypeAlias = Any  # one record of STATE; kernels receive it as an array of one


@kernel
def make_passes(
    memory: Slots, stream: Stream, is_sparse: bool, tolerances: Ints, states: State
) -> None:
    """Run passes. A swap is made if its longest path grows by less than a random tolerance."""
    memory, stream, state = raw(memory), raw(stream), states[0]
    while state.passes < state.pause_at and state.best > state.target:
        step = BACKWARD if state.passes % 2 else FORWARD
        margins = memory.head_margins if step == FORWARD else memory.tail_margins
        _sort_by_latest_start(memory, state.makespan)
        for job in range(memory.jobs):
            ends = memory.first_operation[job], memory.first_operation[job + 1] - 1
            _job_state(memory, job)[FREE] = margins[job]
            _job_state(memory, job)[NEXT] = ends[0] if step == FORWARD else ends[1]
        drawn = offset(raw(tolerances), below(stream, DRAWS))
        # Constant arguments give each of the four cases its own machine code.
        if step == FORWARD and is_sparse:
            _run_pass(memory, FORWARD, drawn, True)
        elif step == FORWARD:
            _run_pass(memory, FORWARD, drawn, False)
        elif is_sparse:
            _run_pass(memory, BACKWARD, drawn, True)
        else:
            _run_pass(memory, BACKWARD, drawn, False)
        state.passes += 1
        state.makespan = 0
        for job in range(memory.jobs):
            state.makespan = max(state.makespan, _job_state(memory, job)[FREE])
        if state.makespan < state.best:
            state.best, state.last_improvement = state.makespan, state.passes
            for scheduled in range(memory.size):
                position = scheduled if step == FORWARD else memory.size - 1 - scheduled
                memory.best_genes[position] = memory.log[LOG_ENTRY * scheduled + LOGGED_JOB]


@helper
def _sort_by_latest_start(memory: Slots, makespan: int) -> None:
    """Order the operations so that those which the last pass started last come first.

    Start times never decrease along an arc, and the sort is stable, so the order stays topological.
    """
    last = memory.size // OPERATIONS_PER_BUCKET
    scale = (last << 32) // max(makespan, 1)
    buckets, log = memory.buckets, memory.log
    for bucket in range(last + 1):
        buckets[bucket] = 0
    for scheduled in range(memory.size):
        buckets[log[LOG_ENTRY * scheduled + LOGGED_START] * scale >> 32] += 1
    end = memory.size
    for bucket in range(last + 1):
        buckets[bucket], end = end, end - buckets[bucket]
    for scheduled in range(memory.size):
        bucket = log[LOG_ENTRY * scheduled + LOGGED_START] * scale >> 32
        cursor = buckets[bucket] = buckets[bucket] - 1
        memory.visit_order[cursor] = log[LOG_ENTRY * scheduled + LOGGED_SLOT]


@helper
def _run_pass(memory: Slots, step: int, tolerances: Pointer, is_sparse: bool) -> None:
    cursor, stride = memory.visit_order, step * SLOT
    at, scheduled = np.int64(cursor[0]), 0
    while True:
        own, successor = offset(memory.slots, at), offset(memory.slots, at + stride)
        own_job, successor_job = _job_state(memory, own[JOB]), _job_state(memory, successor[JOB])
        # A successor whose job predecessor is scheduled can go first without closing a cycle.
        not_ready = np.int64(np.uint32(successor_job[NEXT] ^ successor[OPERATION]))
        swaps = False
        if not (is_sparse and not_ready):
            increase = _path_increase(own, successor, own_job[FREE], successor_job[FREE], stride)
            # One sign bit tests both conditions: a branch on readiness alone cannot be predicted.
            swaps = (increase - tolerances[scheduled % DRAWS]) & (not_ready - 1) < 0
        if swaps:
            compiler_barrier()
            _swap(own, successor, stride)
            _schedule(memory, at, scheduled, step)
            at, scheduled = at + stride, scheduled + 1  # next, the overtaken operation
            continue
        _schedule(memory, at, scheduled, step)
        scheduled += 1
        if scheduled == memory.size:
            return
        while True:  # skip the slots that a swap has already scheduled
            cursor = offset(cursor, 1)
            at = np.int64(cursor[0])
            prefetch(offset(memory.slots, cursor[LOOK_AHEAD] + 2 * stride + PATH))
            if _job_state(memory, memory.slots[at + JOB])[NEXT] == memory.slots[at + OPERATION]:
                break


@helper
def _path_increase(
    own: Pointer, successor: Pointer, own_free: int, successor_free: int, stride: int
) -> int:
    """Return how much a swap would lengthen the longest path through a pair."""
    machine_free = own[PATH - stride]
    kept = max(_sum(max(own_free, machine_free), own[PATH]), _sum(successor_free, successor[PATH]))
    successor_end = _sum(max(successor_free, machine_free), successor[DURATION])
    through_own = _sum(max(own_free, successor_end), _tail_if_overtaken(own, successor, stride))
    return max(_sum(successor_end, successor[JOB_PATH]), through_own) - kept


@helper
def _tail_if_overtaken(own: Pointer, successor: Pointer, stride: int) -> int:
    return _sum(max(own[JOB_PATH], successor[PATH + stride]), own[DURATION])


@helper
def _swap(own: Pointer, successor: Pointer, stride: int) -> None:
    successor[PATH] = _tail_if_overtaken(own, successor, stride)
    for field in range(PATH):
        own[field], successor[field] = successor[field], own[field]


@helper
def _schedule(memory: Slots, at: int, scheduled: int, step: int) -> None:
    slot, logged = offset(memory.slots, at), offset(memory.log, LOG_ENTRY * scheduled)
    job, duration = slot[JOB], slot[DURATION]
    job_state = _job_state(memory, job)
    job_free = job_state[FREE]
    start = max(job_free, slot[PATH - step * SLOT])
    job_state[NEXT] += step
    slot[PATH] = job_state[FREE] = start + duration
    slot[JOB_PATH] = job_free
    logged[LOGGED_SLOT], logged[LOGGED_START], logged[LOGGED_JOB] = at, start, job


@helper
def _job_state(memory: Slots, job: int) -> Pointer:
    return offset(memory.job_states, JOB_STATE * np.int64(np.uint32(job)))


@helper
def _sum(one: int, other: int) -> Any:
    """Add in 32 bits, which hold any real path. Numba would otherwise widen each term."""
    return np.int32(one + other)
