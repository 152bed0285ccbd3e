"""The kernels of the paper's local searches.

The k-th gene of a job stands for its k-th operation. So when a gene moves past other genes of its
job, each of those comes to stand for the neighbouring operation.
"""

from jssp_exp.elements.neighborhood.descent.checkpoints import (
    Checkpoints,
    accept,
    copy_in_lanes,
    evaluate,
    start_trial,
)
from jssp_exp.elements.neighborhood.local_search import Counters, count_evaluation, should_continue
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.memory import offset, raw
from jssp_exp.kernels.stream import Stream, below, two_below


@helper
def _shift_job(state: Checkpoints, origin: int, target: int, shift: int) -> None:
    """Write a moved gene's job into the trial, where its other genes lie `shift` further on."""
    step = 1 if origin < target else -1
    operation = state.order[origin]
    job = state.job[operation]
    while True:
        neighbour = operation + step if operation + step >= 0 else state.operations
        passed = state.position[neighbour]
        if (state.job[neighbour] != job) | ((target - passed) * step < 0):
            break
        state.trial[passed + shift] = operation
        operation = neighbour
    state.trial[target] = operation


@helper
def _try_insertion(state: Checkpoints, counters: Counters, origin: int, target: int) -> None:
    low, high = min(origin, target), max(origin, target)
    forward = 0 + (origin < target)
    trial, order = state.trial, state.order
    start_trial(state, low, low)
    copy_in_lanes(offset(trial, low + 1 - forward), offset(order, low + forward), high - low)
    copy_in_lanes(offset(trial, high + 1), offset(order, high + 1), 1 << state.stride_bits)
    _shift_job(state, origin, target, 1 - 2 * forward)
    if count_evaluation(counters, evaluate(state, low, high)):
        accept(state, low, high, False)


@helper
def _job_at(state: Checkpoints, position: int) -> int:
    return state.job[state.order[position]]


@helper
def _try_swap(state: Checkpoints, counters: Counters, one: int, other: int) -> None:
    if _job_at(state, one) == _job_at(state, other):
        count_evaluation(counters, counters.makespan)
        return
    low, high = min(one, other), max(one, other)
    start_trial(state, low, high)
    _shift_job(state, low, high, 0)
    _shift_job(state, high, low, 0)
    if count_evaluation(counters, evaluate(state, low, high)):
        accept(state, low, high, False)


@helper
def _try_adjacent_swap(state: Checkpoints, counters: Counters, left: int) -> None:
    one, other = state.order[left], state.order[left + 1]
    if state.machine[one] == state.machine[other] or state.job[one] == state.job[other]:
        _try_swap(state, counters, left, left + 1)
    else:
        count_evaluation(counters, counters.makespan)
        state.trial[left], state.trial[left + 1] = other, one
        accept(state, left, left + 1, True)


@helper
def _three_positions(stream: Stream, size: int) -> tuple[int, int, int]:
    """Draw three different positions, in ascending order."""
    one, other = below(stream, size), below(stream, size - 1)
    other += other >= one
    low, high = min(one, other), max(one, other)
    third = below(stream, size - 2)
    third += third >= low
    third += third >= high
    return min(low, third), max(low, min(high, third)), max(high, third)


@helper
def _write_scramble(
    state: Checkpoints, positions: tuple[int, int, int], jobs: tuple[int, int, int]
) -> tuple[int, int]:
    """Write the trial with these jobs at these positions, and return the changed range."""
    start_trial(state, positions[0], positions[2])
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


@helper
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
    state, stream, counters = raw(state), raw(stream), records[0]
    while should_continue(counters):
        _try_swap(state, counters, *two_below(stream, state.operations))


@kernel
def scrambles(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = raw(state), raw(stream), records[0]
    while state.operations > 2 and should_continue(counters):
        _try_scramble(state, counters, _three_positions(stream, state.operations))


@kernel
def adjacent_swaps(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = raw(state), raw(stream), records[0]
    while state.operations > 1 and should_continue(counters):
        _try_adjacent_swap(state, counters, below(stream, state.operations - 1))


@kernel
def insertions(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = raw(state), raw(stream), records[0]
    while should_continue(counters):
        _try_insertion(state, counters, *two_below(stream, state.operations))


@kernel
def swaps_and_insertions(state: Checkpoints, stream: Stream, records: Counters) -> None:
    state, stream, counters = raw(state), raw(stream), records[0]
    while should_continue(counters):
        one, other = two_below(stream, state.operations)
        if (counters.evaluations - counters.last_improvement) % 2 == 0:
            _try_swap(state, counters, one, other)
        else:
            _try_insertion(state, counters, one, other)
