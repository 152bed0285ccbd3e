"""The passes of two-way annealing. A pass schedules all operations, and tries a swap at each.

An operation's head is the longest path up to it, and its tail the longest path from it to the end.
In a forward pass, the scheduled operations have new heads, and the others still have the tails of
the last backward pass. So the longest path through an operation and its machine successor is known
exactly, in both orders. The names describe a forward pass, and a backward pass is symmetric.

Each operation is stored in a slot, a record of integers next to those of its machine neighbours.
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
from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.memory import Pointer, as_pointer, compiler_barrier, offset, prefetch
from jssp_exp.kernels.stream import Stream, randrange

FORWARD, BACKWARD = 1, -1
# A pass cycles through this many acceptance thresholds. They start at a random offset in a table
# that is twice as long.
THRESHOLD_COUNT = 2048
STATE = np.dtype(
    [
        ("passes", np.int64),
        ("makespan", np.int64),
        ("best", np.int64),
        ("last_improvement", np.int64),  # This pass found the best makespan.
        ("pause_at", np.int64),
        ("target", np.int64),
    ]
)
State: TypeAlias = Any  # This is one STATE record, which kernels receive in an array.


@kernel
def make_passes(
    memory: Slots, stream: Stream, is_sparse: bool, thresholds: Ints, states: State
) -> None:
    """Run passes. A swap is accepted if its longest path grows by less than a random threshold."""
    memory, stream, state = as_pointer(memory), as_pointer(stream), states[0]
    while state.passes < state.pause_at and state.best > state.target:
        step = BACKWARD if state.passes % 2 else FORWARD
        boundary_times = memory.release_times if step == FORWARD else memory.delivery_times
        _sort_by_latest_start(memory, state.makespan)
        for job in range(memory.jobs):
            ends = memory.first_operation[job], memory.first_operation[job + 1] - 1
            _job_state(memory, job)[FREE] = boundary_times[job]
            _job_state(memory, job)[NEXT] = ends[0] if step == FORWARD else ends[1]
        pass_thresholds = offset(as_pointer(thresholds), randrange(stream, THRESHOLD_COUNT))
        # Constant arguments give each of the four cases its own machine code.
        if step == FORWARD and is_sparse:
            _run_pass(memory, FORWARD, pass_thresholds, True)
        elif step == FORWARD:
            _run_pass(memory, FORWARD, pass_thresholds, False)
        elif is_sparse:
            _run_pass(memory, BACKWARD, pass_thresholds, True)
        else:
            _run_pass(memory, BACKWARD, pass_thresholds, False)
        state.passes += 1
        state.makespan = 0
        for job in range(memory.jobs):
            state.makespan = max(state.makespan, _job_state(memory, job)[FREE])
        if state.makespan < state.best:
            state.best, state.last_improvement = state.makespan, state.passes
            for scheduled in range(memory.size):
                position = scheduled if step == FORWARD else memory.size - 1 - scheduled
                memory.best_genes[position] = memory.log[LOG_ENTRY * scheduled + LOGGED_JOB]


@inline_kernel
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


@inline_kernel
def _run_pass(memory: Slots, step: int, thresholds: Pointer, is_sparse: bool) -> None:
    """Schedule every operation once. `step` is FORWARD or BACKWARD."""
    cursor, stride = memory.visit_order, step * SLOT
    index, scheduled = np.int64(cursor[0]), 0
    while True:
        slot, successor = offset(memory.slots, index), offset(memory.slots, index + stride)
        job, successor_job = _job_state(memory, slot[JOB]), _job_state(memory, successor[JOB])
        # A successor whose job predecessor is scheduled can go first without closing a cycle.
        not_ready = np.int64(np.uint32(successor_job[NEXT] ^ successor[OPERATION]))
        is_accepted = False
        if not (is_sparse and not_ready):
            increase = _path_increase(slot, successor, job[FREE], successor_job[FREE], stride)
            # One sign bit tests both conditions: a branch on readiness alone cannot be predicted.
            is_accepted = (increase - thresholds[scheduled % THRESHOLD_COUNT]) & (not_ready - 1) < 0
        if is_accepted:
            compiler_barrier()
            _swap(slot, successor, stride)
            _schedule(memory, index, scheduled, step)
            # The same operation is next.
            index, scheduled = index + stride, scheduled + 1
            continue
        _schedule(memory, index, scheduled, step)
        scheduled += 1
        if scheduled == memory.size:
            return
        while True:  # Skip the operations that were scheduled by a swap.
            cursor = offset(cursor, 1)
            index = np.int64(cursor[0])
            prefetch(offset(memory.slots, cursor[LOOK_AHEAD] + 2 * stride + PATH))
            if (
                _job_state(memory, memory.slots[index + JOB])[NEXT]
                == memory.slots[index + OPERATION]
            ):
                break


@inline_kernel
def _path_increase(
    slot: Pointer, successor: Pointer, job_free: int, successor_free: int, stride: int
) -> int:
    """Return how much a swap would lengthen the longest path through a pair."""
    machine_free = slot[PATH - stride]
    old_length = max(
        _add32(max(job_free, machine_free), slot[PATH]), _add32(successor_free, successor[PATH])
    )
    successor_end = _add32(max(successor_free, machine_free), successor[DURATION])
    through_slot = _add32(max(job_free, successor_end), _tail_after_swap(slot, successor, stride))
    return max(_add32(successor_end, successor[JOB_PATH]), through_slot) - old_length


@inline_kernel
def _tail_after_swap(slot: Pointer, successor: Pointer, stride: int) -> int:
    return _add32(max(slot[JOB_PATH], successor[PATH + stride]), slot[DURATION])


@inline_kernel
def _swap(slot: Pointer, successor: Pointer, stride: int) -> None:
    successor[PATH] = _tail_after_swap(slot, successor, stride)
    for field in range(PATH):
        slot[field], successor[field] = successor[field], slot[field]


@inline_kernel
def _schedule(memory: Slots, index: int, scheduled: int, step: int) -> None:
    """Start the operation in this slot as early as possible, and log it."""
    slot, logged = offset(memory.slots, index), offset(memory.log, LOG_ENTRY * scheduled)
    job, duration = slot[JOB], slot[DURATION]
    job_state = _job_state(memory, job)
    job_free = job_state[FREE]
    start = max(job_free, slot[PATH - step * SLOT])
    job_state[NEXT] += step
    slot[PATH] = job_state[FREE] = start + duration
    slot[JOB_PATH] = job_free
    logged[LOGGED_SLOT], logged[LOGGED_START], logged[LOGGED_JOB] = index, start, job


@inline_kernel
def _job_state(memory: Slots, job: int) -> Pointer:
    return offset(memory.job_states, JOB_STATE * np.int64(np.uint32(job)))


@inline_kernel
def _add32(one: int, other: int) -> Any:
    """Add in 32 bits, which hold any real path. Numba would otherwise widen each term."""
    return np.int32(one + other)
