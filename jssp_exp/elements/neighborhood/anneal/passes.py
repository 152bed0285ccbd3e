"""Two-way annealing: a pass times the whole schedule, and tries a swap at every operation.

Going forward, the placed operations have fresh heads, and the others still have the tails that
the backward pass left. So the longest path through a pair is known exactly, swapped or not.
The names here are those of a forward pass; a backward one is its mirror image.
"""

from typing import Any, TypeAlias

import numpy as np

from jssp_exp.elements.neighborhood.anneal.slots import (
    DURATION,
    FREE,
    FRONT,
    JOB,
    JOB_PATH,
    LOOK_AHEAD,
    NEXT,
    NOTE,
    NOTED_JOB,
    NOTED_SLOT,
    NOTED_START,
    OPERATION,
    OPERATIONS_A_BUCKET,
    PATH,
    SLOT,
    Slots,
)
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.memory import Pointer, forget_loads, offset, prefetch, raw
from jssp_exp.kernels.stream import Stream, below

FORWARD, BACKWARD = 1, -1
DRAWS = 2048  # a pass cycles through this many tolerances, from a random place of twice as many
COURSE = np.dtype(
    [
        ("passes", np.int64),
        ("makespan", np.int64),
        ("best", np.int64),
        ("last_gain", np.int64),  # the pass that brought the best
        ("pause_at", np.int64),
        ("target", np.int64),
    ]
)
Course: TypeAlias = Any  # one record of COURSE; kernels receive it as an array of one


@kernel
def make_passes(
    memory: Slots, stream: Stream, few_are_ready: bool, tolerances: Ints, courses: Course
) -> None:
    """A swap is made if its longest path grows by less than the tolerance that it draws."""
    memory, stream, course = raw(memory), raw(stream), courses[0]
    while course.passes < course.pause_at and course.best > course.target:
        step = BACKWARD if course.passes % 2 else FORWARD
        margins = memory.head_margins if step == FORWARD else memory.tail_margins
        _sort_by_urgency(memory, course.makespan)
        for job in range(memory.jobs):
            ends = memory.first_operation[job], memory.first_operation[job + 1] - 1
            _front_of(memory, job)[FREE] = margins[job]
            _front_of(memory, job)[NEXT] = ends[0] if step == FORWARD else ends[1]
        drawn = offset(raw(tolerances), below(stream, DRAWS))
        # With constants, each of the four gets its own machine code.
        if step == FORWARD and few_are_ready:
            _place_all(memory, FORWARD, drawn, True)
        elif step == FORWARD:
            _place_all(memory, FORWARD, drawn, False)
        elif few_are_ready:
            _place_all(memory, BACKWARD, drawn, True)
        else:
            _place_all(memory, BACKWARD, drawn, False)
        course.passes += 1
        course.makespan = 0
        for job in range(memory.jobs):
            course.makespan = max(course.makespan, _front_of(memory, job)[FREE])
        if course.makespan < course.best:
            course.best, course.last_gain = course.makespan, course.passes
            for placed in range(memory.size):
                position = placed if step == FORWARD else memory.size - 1 - placed
                memory.best_genes[position] = memory.notes[NOTE * placed + NOTED_JOB]


@helper
def _sort_by_urgency(memory: Slots, makespan: int) -> None:
    """What the last pass started last comes first.

    Starts never fall along an arc, and the sort is stable, so the order stays topological.
    """
    last = memory.size // OPERATIONS_A_BUCKET
    scale = (last << 32) // max(makespan, 1)
    buckets, notes = memory.buckets, memory.notes
    for bucket in range(last + 1):
        buckets[bucket] = 0
    for placed in range(memory.size):
        buckets[notes[NOTE * placed + NOTED_START] * scale >> 32] += 1
    end = memory.size
    for bucket in range(last + 1):
        buckets[bucket], end = end, end - buckets[bucket]
    for placed in range(memory.size):
        bucket = notes[NOTE * placed + NOTED_START] * scale >> 32
        turn = buckets[bucket] = buckets[bucket] - 1
        memory.turns[turn] = notes[NOTE * placed + NOTED_SLOT]


@helper
def _place_all(memory: Slots, step: int, tolerances: Pointer, few_are_ready: bool) -> None:
    turn, beside = memory.turns, step * SLOT
    at, placed = np.int64(turn[0]), 0
    while True:
        own, rival = offset(memory.slots, at), offset(memory.slots, at + beside)
        own_front, rival_front = _front_of(memory, own[JOB]), _front_of(memory, rival[JOB])
        # A rival whose job predecessor is placed can go first without closing a cycle.
        unreadiness = np.int64(np.uint32(rival_front[NEXT] ^ rival[OPERATION]))
        swaps = False
        if not (few_are_ready and unreadiness):
            growth = _growth(own, rival, own_front[FREE], rival_front[FREE], beside)
            # Both are asked by one sign: a branch on readiness alone cannot be predicted.
            swaps = (growth - tolerances[placed % DRAWS]) & (unreadiness - 1) < 0
        if swaps:
            forget_loads()
            _swap(own, rival, beside)
            _place(memory, at, placed, step)
            at, placed = at + beside, placed + 1  # the overtaken one meets its next rival
            continue
        _place(memory, at, placed, step)
        placed += 1
        if placed == memory.size:
            return
        while True:  # past the slots that a swap has filled early
            turn = offset(turn, 1)
            at = np.int64(turn[0])
            prefetch(offset(memory.slots, turn[LOOK_AHEAD] + 2 * beside + PATH))
            if _front_of(memory, memory.slots[at + JOB])[NEXT] == memory.slots[at + OPERATION]:
                break


@helper
def _growth(own: Pointer, rival: Pointer, own_free: int, rival_free: int, beside: int) -> int:
    """How much a swap would lengthen the longest path through a pair."""
    machine_free = own[PATH - beside]
    kept = max(_sum(max(own_free, machine_free), own[PATH]), _sum(rival_free, rival[PATH]))
    rival_end = _sum(max(rival_free, machine_free), rival[DURATION])
    through_own = _sum(max(own_free, rival_end), _tail_if_overtaken(own, rival, beside))
    return max(_sum(rival_end, rival[JOB_PATH]), through_own) - kept


@helper
def _tail_if_overtaken(own: Pointer, rival: Pointer, beside: int) -> int:
    return _sum(max(own[JOB_PATH], rival[PATH + beside]), own[DURATION])


@helper
def _swap(own: Pointer, rival: Pointer, beside: int) -> None:
    rival[PATH] = _tail_if_overtaken(own, rival, beside)
    for field in range(PATH):
        own[field], rival[field] = rival[field], own[field]


@helper
def _place(memory: Slots, at: int, placed: int, step: int) -> None:
    slot, note = offset(memory.slots, at), offset(memory.notes, NOTE * placed)
    job, duration = slot[JOB], slot[DURATION]
    front = _front_of(memory, job)
    job_free = front[FREE]
    start = max(job_free, slot[PATH - step * SLOT])
    front[NEXT] += step
    slot[PATH] = front[FREE] = start + duration
    slot[JOB_PATH] = job_free
    note[NOTED_SLOT], note[NOTED_START], note[NOTED_JOB] = at, start, job


@helper
def _front_of(memory: Slots, job: int) -> Pointer:
    return offset(memory.fronts, FRONT * np.int64(np.uint32(job)))


@helper
def _sum(one: int, other: int) -> Any:
    """In 32 bits, which any real path fits. Numba would widen each term."""
    return np.int32(one + other)
