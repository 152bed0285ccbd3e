"""The kernels of the insertion, swap and scramble local searches of Sels et al. (2011).

Each writes a random move into `state.candidate`, evaluates it, and accepts it unless it is worse.
The k-th gene of a job stands for its k-th operation. So when a gene moves past other genes of its
job, each of those then stands for the neighbouring operation.
"""

from jssp_exp.elements.neighborhood.descent.checkpoints import (
    Checkpoints,
    accept,
    copy_in_lanes,
    evaluate,
    reset_candidate,
)
from jssp_exp.elements.neighborhood.local_search import Counters, count_evaluation, should_continue
from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.memory import as_pointer, offset
from jssp_exp.kernels.stream import Stream, randrange, randrange_pair


@inline_kernel
def _shift_job(state: Checkpoints, origin: int, target: int, shift: int) -> None:
    """Write the moved gene into the candidate, and renumber the genes of its job that it passes.

    Those genes lie `shift` positions further on in the candidate than in the current order.
    """
    step = 1 if origin < target else -1
    operation = state.order[origin]
    job = state.job[operation]
    while True:
        neighbour = operation + step if operation + step >= 0 else state.operations
        passed = state.position[neighbour]
        if (state.job[neighbour] != job) | ((target - passed) * step < 0):
            break
        state.candidate[passed + shift] = operation
        operation = neighbour
    state.candidate[target] = operation


@inline_kernel
def _try_insertion(state: Checkpoints, counters: Counters, origin: int, target: int) -> None:
    low, high = min(origin, target), max(origin, target)
    forward = 0 + (origin < target)
    candidate, order = state.candidate, state.order
    reset_candidate(state, low, low)
    copy_in_lanes(offset(candidate, low + 1 - forward), offset(order, low + forward), high - low)
    copy_in_lanes(offset(candidate, high + 1), offset(order, high + 1), 1 << state.stride_bits)
    _shift_job(state, origin, target, 1 - 2 * forward)
    if count_evaluation(counters, evaluate(state, low, high)):
        accept(state, low, high, False)


@inline_kernel
def _job_at(state: Checkpoints, position: int) -> int:
    return state.job[state.order[position]]


@inline_kernel
def _try_swap(state: Checkpoints, counters: Counters, one: int, other: int) -> None:
    if _job_at(state, one) == _job_at(state, other):
        count_evaluation(counters, counters.makespan)
        return
    low, high = min(one, other), max(one, other)
    reset_candidate(state, low, high)
    _shift_job(state, low, high, 0)
    _shift_job(state, high, low, 0)
    if count_evaluation(counters, evaluate(state, low, high)):
        accept(state, low, high, False)


@inline_kernel
def _try_adjacent_swap(state: Checkpoints, counters: Counters, left: int) -> None:
    one, other = state.order[left], state.order[left + 1]
    if state.machine[one] == state.machine[other] or state.job[one] == state.job[other]:
        _try_swap(state, counters, left, left + 1)
    else:
        count_evaluation(counters, counters.makespan)
        state.candidate[left], state.candidate[left + 1] = other, one
        accept(state, left, left + 1, True)


@inline_kernel
def _three_positions(stream: Stream, size: int) -> tuple[int, int, int]:
    """Draw three different positions, in ascending order."""
    one, other = randrange(stream, size), randrange(stream, size - 1)
    other += other >= one
    low, high = min(one, other), max(one, other)
    third = randrange(stream, size - 2)
    third += third >= low
    third += third >= high
    return min(low, third), max(low, min(high, third)), max(high, third)


@inline_kernel
def _write_scramble(
    state: Checkpoints, positions: tuple[int, int, int], jobs: tuple[int, int, int]
) -> tuple[int, int]:
    """Write the candidate with these jobs at these positions, and return the changed range."""
    reset_candidate(state, positions[0], positions[2])
    low, high = positions[2], positions[0]
    # Among three genes, a job leaves at most one position and takes at most one.
    for origin, new_job in zip(positions, jobs):  # noqa: B905 - numba has no `strict`
        job = _job_at(state, origin)
        for index in range(3):
            target = positions[index]
            if new_job != job and jobs[index] == job and _job_at(state, target) != job:
                _shift_job(state, origin, target, 0)
                low, high = min(low, origin), max(high, origin)
    return min(low, high), high


@inline_kernel
def _try_scramble(state: Checkpoints, counters: Counters, positions: tuple[int, int, int]) -> None:
    a, b, c = (
        _job_at(state, positions[0]),
        _job_at(state, positions[1]),
        _job_at(state, positions[2]),
    )
    best = a, b, c
    for jobs in ((b, a, c), (a, c, b), (c, b, a), (b, c, a), (c, a, b)):
        if counters.evaluations == counters.max_evaluations:
            break
        low, high = _write_scramble(state, positions, jobs)
        if count_evaluation(counters, evaluate(state, low, high)):
            best = jobs
    if best != (a, b, c):
        low, high = _write_scramble(state, positions, best)
        accept(state, low, high, False)


@kernel
def swaps(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = as_pointer(state), as_pointer(stream), records[0]
    while should_continue(counters):
        _try_swap(state, counters, *randrange_pair(stream, state.operations))


@kernel
def scrambles(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = as_pointer(state), as_pointer(stream), records[0]
    while state.operations > 2 and should_continue(counters):
        _try_scramble(state, counters, _three_positions(stream, state.operations))


@kernel
def adjacent_swaps(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = as_pointer(state), as_pointer(stream), records[0]
    while state.operations > 1 and should_continue(counters):
        _try_adjacent_swap(state, counters, randrange(stream, state.operations - 1))


@kernel
def insertions(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = as_pointer(state), as_pointer(stream), records[0]
    while should_continue(counters):
        _try_insertion(state, counters, *randrange_pair(stream, state.operations))


@kernel
def swaps_and_insertions(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = as_pointer(state), as_pointer(stream), records[0]
    while should_continue(counters):
        one, other = randrange_pair(stream, state.operations)
        if (counters.evaluations - counters.last_improvement) % 2 == 0:
            _try_swap(state, counters, one, other)
        else:
            _try_insertion(state, counters, one, other)
