"""Choosing the best N7 move (Zhang et al. 2007) on a critical path.

A move takes one operation past a segment of its block. Balas and Vazacopoulos' estimate is the
longest path through the reordered operations. A segment is summarized by four path lengths that are
updated as it grows, so each estimate takes constant time however long the block is.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from jssp_exp.elements.neighborhood.graph import SENTINEL, Graph
from jssp_exp.elements.neighborhood.tabu.longest_paths import (
    Times,
    can_move_behind,
    can_move_in_front,
)
from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.memory import Pointer
from jssp_exp.kernels.stream import Stream, below, random_bits

# A move's rank is one integer: whether it is tabu, then its estimate, then random bits for ties.
TIE_BITS = 24
TABU = 1 << 60
NO_MOVE = 1 << 62


class TabuStatus(NamedTuple):
    """The moves that are tabu now, and the best makespan, for the aspiration criterion."""

    put_ahead: Pointer
    put_behind: Pointer
    active: int
    best: int


_Context: TypeAlias = tuple[Graph, Times, TabuStatus, Pointer]  # the last is the critical path


class Choice(NamedTuple):
    """The best move so far, as indices on the path."""

    rank: int
    origin: int
    target: int
    random_state: int  # of a linear congruential generator that breaks ties


class Segment(NamedTuple):
    """The longest paths through consecutive operations of a machine, by entry and exit arc."""

    machine_to_machine: int
    machine_to_job: int
    job_to_machine: int
    job_to_job: int
    # The tabu bits of all its operations.
    put_ahead: int
    put_behind: int


@helper
def makespan_of(graph: Graph, times: Times) -> int:
    makespan = 0
    for job in range(graph.jobs):
        makespan = max(makespan, times.tail[graph.first_node[job]])
    return makespan


@helper
def trace_critical_path(
    graph: Graph, times: Times, makespan: int, path: Pointer, stream: Stream
) -> None:
    """Write a random critical path, terminated by a sentinel."""
    starts = 0
    for job in range(graph.jobs):
        path[starts] = graph.first_node[job]
        starts += times.tail[graph.first_node[job]] == makespan
    node = path[below(stream, starts)]
    tie_bits = random_bits(stream)
    length = 0
    while graph.machine[node] >= 0:
        path[length] = node
        length += 1
        tie_bit = (tie_bits >> (length & 63)) & 1
        by_job = times.tail[node + 1] + tie_bit > times.tail[graph.after[node]]
        node = node + 1 if by_job else graph.after[node]
    path[length] = SENTINEL


@helper
def _single(graph: Graph, times: Times, status: TabuStatus, node: int) -> Segment:
    head, tail = times.end[node - 1], times.tail[node + 1]
    own: Any = np.int64(graph.duration[node])
    bits = status.put_ahead[node], status.put_behind[node]
    return Segment(own, own + tail, head + own, head + own + tail, *bits)


@helper
def _joined(front: Segment, back: Segment) -> Segment:
    return Segment(
        front.machine_to_machine + back.machine_to_machine,
        max(front.machine_to_job, front.machine_to_machine + back.machine_to_job),
        max(back.job_to_machine, front.job_to_machine + back.machine_to_machine),
        max(front.job_to_job, back.job_to_job, front.job_to_machine + back.machine_to_job),
        front.put_ahead | back.put_ahead,
        front.put_behind | back.put_behind,
    )


@helper
def _estimate(head: int, front: Segment, back: Segment, tail: int) -> int:
    """Return the longest path through `front` followed by `back`, between a head and a tail."""
    handover = max(head + front.machine_to_machine, front.job_to_machine)
    return max(
        head + front.machine_to_job,
        front.job_to_job,
        handover + max(back.machine_to_job, back.machine_to_machine + tail),
        back.job_to_job,
        back.job_to_machine + tail,
    )


@helper
def _consider(
    context: _Context, choice: Choice, origin: int, target: int, estimate: int, undone: int
) -> Choice:
    """Return the better of the choice and a move. `undone` has the bits of the moves it undoes."""
    graph, times, status, path = context
    random_state = choice.random_state * 6364136223846793005 + 1442695040888963407  # Knuth's MMIX
    # Most moves fail on their estimate, and need no other test.
    if estimate << TIE_BITS < choice.rank:
        is_tabu = undone & status.active != 0 and estimate >= status.best
        rank = TABU if is_tabu else estimate << TIE_BITS
        rank |= (random_state >> (64 - TIE_BITS)) & ((1 << TIE_BITS) - 1)
        if origin < target:
            feasible = can_move_behind(graph, times, path[origin], path[target])
        else:
            feasible = can_move_in_front(graph, times, path[origin], path[target])
        if feasible & (rank < choice.rank):
            return Choice(rank, origin, target, random_state)
    return Choice(choice.rank, choice.origin, choice.target, random_state)


@helper
def _assess(head: int, front: Segment, back: Segment, tail: int) -> tuple[int, int]:
    """Return a move's estimate, and the bits of the earlier moves that it would undo."""
    return _estimate(head, front, back, tail), front.put_behind & back.put_ahead


@helper
def _at_front(context: _Context, first: int, last: int, choice: Choice) -> Choice:
    """Consider a block's first operation behind each later one, and each of those in front."""
    graph, times, status, path = context
    head = times.end[graph.before[path[first]]]
    front = with_first = _single(graph, times, status, path[first])
    passed = Segment(0, 0, 0, 0, 0, 0)
    for index in range(first + 1, last + 1):
        node = path[index]
        own, tail = _single(graph, times, status, node), times.tail[graph.after[node]]
        passed = _joined(passed, own)
        choice = _consider(context, choice, first, index, *_assess(head, passed, front, tail))
        if index > first + 1:
            choice = _consider(context, choice, index, first, *_assess(head, own, with_first, tail))
        with_first = _joined(with_first, own)
    return choice


@helper
def _at_back(context: _Context, first: int, last: int, choice: Choice) -> Choice:
    """Consider each operation behind a block's last one, and the last one in front of each."""
    graph, times, status, path = context
    tail = times.tail[graph.after[path[last]]]
    back = with_last = _single(graph, times, status, path[last])
    passed = Segment(0, 0, 0, 0, 0, 0)
    for index in range(last - 1, first - 1, -1):
        node = path[index]
        own, head = _single(graph, times, status, node), times.end[graph.before[node]]
        passed = _joined(own, passed)
        choice = _consider(context, choice, index, last, *_assess(head, with_last, own, tail))
        if index < last - 1:
            choice = _consider(context, choice, last, index, *_assess(head, back, passed, tail))
        with_last = _joined(own, with_last)
    return choice


@helper
def choose_move(
    graph: Graph, times: Times, status: TabuStatus, path: Pointer, stream: Stream
) -> tuple[int, int]:
    """Return the path indices of the node to move and of the last node that it passes.

    They are equal if there is no move. If every move is tabu, a random one is chosen.
    """
    context = graph, times, status, path
    choice = Choice(NO_MOVE, 0, 0, random_bits(stream))
    first = 0
    while path[first] != SENTINEL:
        last = first
        while graph.machine[path[last + 1]] == graph.machine[path[first]]:
            last += 1
        # Changing the front of the path's first block, or the back of its last, cannot improve.
        if first > 0:
            choice = _at_front(context, first, last, choice)
        if path[last + 1] != SENTINEL:
            choice = _at_back(context, first + (first > 0), last, choice)
        first = last + 1
    return choice.origin, choice.target
