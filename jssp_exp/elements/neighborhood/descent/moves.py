"""Kernels of the paper's local searches: random moves, kept unless they are worse.

The k-th gene of a job stands for its k-th operation. So a gene that moves past others of its job
hands each of them its neighbour's operation.
"""

from jssp_exp.elements.neighborhood.descent.checkpoints import (
    Window,
    accept,
    copy_in_lanes,
    evaluate,
    open_trial,
)
from jssp_exp.elements.neighborhood.local_search import Walk, count, goes_on
from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.memory import offset, raw
from jssp_exp.kernels.stream import Stream, below, two_below


@helper
def _carry(window: Window, origin: int, target: int, shift: int) -> None:
    """Write into the trial what a gene's move does to its job, whose genes lie `shift` further."""
    step = 1 if origin < target else -1
    operation = window.order[origin]
    job = window.job[operation]
    while True:
        neighbour = operation + step if operation + step >= 0 else window.size
        passed = window.position[neighbour]
        if (window.job[neighbour] != job) | ((target - passed) * step < 0):
            break
        window.trial[passed + shift] = operation
        operation = neighbour
    window.trial[target] = operation


@helper
def _try_insertion(window: Window, walk: Walk, origin: int, target: int) -> None:
    low, high = min(origin, target), max(origin, target)
    forward = 0 + (origin < target)
    trial, order = window.trial, window.order
    open_trial(window, low, low)
    copy_in_lanes(offset(trial, low + 1 - forward), offset(order, low + forward), high - low)
    copy_in_lanes(offset(trial, high + 1), offset(order, high + 1), 1 << window.stride_bits)
    _carry(window, origin, target, 1 - 2 * forward)
    if count(walk, evaluate(window, low, high)):
        accept(window, low, high, False)


@helper
def _job_at(window: Window, position: int) -> int:
    return window.job[window.order[position]]


@helper
def _try_swap(window: Window, walk: Walk, one: int, other: int) -> None:
    if _job_at(window, one) == _job_at(window, other):
        count(walk, walk.makespan)
        return
    low, high = min(one, other), max(one, other)
    open_trial(window, low, high)
    _carry(window, low, high, 0)
    _carry(window, high, low, 0)
    if count(walk, evaluate(window, low, high)):
        accept(window, low, high, False)


@helper
def _try_adjacent_swap(window: Window, walk: Walk, left: int) -> None:
    one, other = window.order[left], window.order[left + 1]
    if window.machine[one] == window.machine[other] or window.job[one] == window.job[other]:
        _try_swap(window, walk, left, left + 1)
    else:
        count(walk, walk.makespan)
        window.trial[left], window.trial[left + 1] = other, one
        accept(window, left, left + 1, True)


@helper
def _three_positions(stream: Stream, size: int) -> tuple[int, int, int]:
    """Three different positions, in rising order."""
    one, other = below(stream, size), below(stream, size - 1)
    other += other >= one
    low, high = min(one, other), max(one, other)
    third = below(stream, size - 2)
    third += third >= low
    third += third >= high
    return min(low, third), max(low, min(high, third)), max(high, third)


@helper
def _write_scramble(
    window: Window, places: tuple[int, int, int], jobs: tuple[int, int, int]
) -> tuple[int, int]:
    """Write the trial that has these jobs at these places; return the ends of the change."""
    open_trial(window, places[0], places[2])
    low, high = places[2], places[0]
    # Of three genes, a job gives up one place at most and takes one.
    for origin, new_job in zip(places, jobs):  # noqa: B905 - numba has no `strict`
        job = _job_at(window, origin)
        for index in range(3):
            target = places[index]
            if new_job != job and jobs[index] == job and _job_at(window, target) != job:
                _carry(window, origin, target, 0)
                low, high = min(low, origin), max(high, origin)
    return min(low, high), high


@helper
def _try_scramble(window: Window, walk: Walk, places: tuple[int, int, int]) -> None:
    a, b, c = _job_at(window, places[0]), _job_at(window, places[1]), _job_at(window, places[2])
    best = a, b, c
    for jobs in ((b, a, c), (a, c, b), (c, b, a), (b, c, a), (c, a, b)):
        if walk.evaluations == walk.allowance:
            break
        low, high = _write_scramble(window, places, jobs)
        if count(walk, evaluate(window, low, high)):
            best = jobs
    if best != (a, b, c):
        low, high = _write_scramble(window, places, best)
        accept(window, low, high, False)


@kernel
def swaps(window: Window, stream: Stream, walks: Walk) -> None:
    window, stream, walk = raw(window), raw(stream), walks[0]
    while goes_on(walk):
        _try_swap(window, walk, *two_below(stream, window.size))


@kernel
def scrambles(window: Window, stream: Stream, walks: Walk) -> None:
    window, stream, walk = raw(window), raw(stream), walks[0]
    while window.size > 2 and goes_on(walk):
        _try_scramble(window, walk, _three_positions(stream, window.size))


@kernel
def adjacent_swaps(window: Window, stream: Stream, walks: Walk) -> None:
    window, stream, walk = raw(window), raw(stream), walks[0]
    while window.size > 1 and goes_on(walk):
        _try_adjacent_swap(window, walk, below(stream, window.size - 1))


@kernel
def insertions(window: Window, stream: Stream, walks: Walk) -> None:
    window, stream, walk = raw(window), raw(stream), walks[0]
    while goes_on(walk):
        _try_insertion(window, walk, *two_below(stream, window.size))


@kernel
def swaps_and_insertions(window: Window, stream: Stream, walks: Walk) -> None:
    window, stream, walk = raw(window), raw(stream), walks[0]
    while goes_on(walk):
        one, other = two_below(stream, window.size)
        if (walk.evaluations - walk.last_gain) % 2 == 0:
            _try_swap(window, walk, one, other)
        else:
            _try_insertion(window, walk, one, other)
