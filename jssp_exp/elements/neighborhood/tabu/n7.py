"""Choosing the best N7 move (Zhang et al. 2007) on a critical path.

A move takes one operation past a stretch of its block. Balas and Vazacopoulos' estimate is the
longest path through the reordered operations. A stretch is summed up in four numbers that grow
with it, so each estimate takes constant time however long the block is.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from jssp_exp.elements.neighborhood.graph import BLANK, Graph
from jssp_exp.elements.neighborhood.tabu.longest_paths import Times, can_go_behind, can_go_in_front
from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.memory import Pointer
from jssp_exp.kernels.stream import Stream, below, random_bits

# A move's rank is one word: whether it is tabu, then its estimate, then random bits for ties.
TIE_BITS = 24
TABU = 1 << 60
NO_MOVE = 1 << 62


class Rules(NamedTuple):
    """What is tabu now, and the makespan that an estimate must beat to be allowed all the same."""

    put_ahead: Pointer
    put_behind: Pointer
    in_force: int
    best: int


_Scene: TypeAlias = tuple[Graph, Times, Rules, Pointer]  # the last is the critical path


class Choice(NamedTuple):
    """The best move so far, as places on the path."""

    rank: int
    origin: int
    target: int
    luck: int  # the state of a small generator for breaking ties


class Stretch(NamedTuple):
    """The longest paths across consecutive operations of a machine, by how they come and go."""

    machine_to_machine: int
    machine_to_job: int
    job_to_machine: int
    job_to_job: int
    # The tabu marks of all its operations.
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
    """Write a random critical path, closed by a blank."""
    starts = 0
    for job in range(graph.jobs):
        path[starts] = graph.first_node[job]
        starts += times.tail[graph.first_node[job]] == makespan
    node = path[below(stream, starts)]
    coins = random_bits(stream)
    length = 0
    while graph.machine[node] >= 0:
        path[length] = node
        length += 1
        coin = (coins >> (length & 63)) & 1
        by_job = times.tail[node + 1] + coin > times.tail[graph.after[node]]
        node = node + 1 if by_job else graph.after[node]
    path[length] = BLANK


@helper
def _single(graph: Graph, times: Times, rules: Rules, node: int) -> Stretch:
    head, tail = times.end[node - 1], times.tail[node + 1]
    own: Any = np.int64(graph.duration[node])
    marks = rules.put_ahead[node], rules.put_behind[node]
    return Stretch(own, own + tail, head + own, head + own + tail, *marks)


@helper
def _joined(front: Stretch, back: Stretch) -> Stretch:
    return Stretch(
        front.machine_to_machine + back.machine_to_machine,
        max(front.machine_to_job, front.machine_to_machine + back.machine_to_job),
        max(back.job_to_machine, front.job_to_machine + back.machine_to_machine),
        max(front.job_to_job, back.job_to_job, front.job_to_machine + back.machine_to_job),
        front.put_ahead | back.put_ahead,
        front.put_behind | back.put_behind,
    )


@helper
def _estimate(head: int, front: Stretch, back: Stretch, tail: int) -> int:
    """The longest path through `front` put ahead of `back`, between a head and a tail."""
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
    scene: _Scene, choice: Choice, origin: int, target: int, estimate: int, undone: int
) -> Choice:
    """`undone` has the bits of the earlier moves that this one would undo."""
    graph, times, rules, path = scene
    luck = choice.luck * 6364136223846793005 + 1442695040888963407  # Knuth's MMIX constants
    # Most moves fail on their estimate, and need no other test.
    if estimate << TIE_BITS < choice.rank:
        is_tabu = undone & rules.in_force != 0 and estimate >= rules.best
        rank = TABU if is_tabu else estimate << TIE_BITS
        rank |= (luck >> (64 - TIE_BITS)) & ((1 << TIE_BITS) - 1)
        if origin < target:
            feasible = can_go_behind(graph, times, path[origin], path[target])
        else:
            feasible = can_go_in_front(graph, times, path[origin], path[target])
        if feasible & (rank < choice.rank):
            return Choice(rank, origin, target, luck)
    return Choice(choice.rank, choice.origin, choice.target, luck)


@helper
def _judged(head: int, front: Stretch, back: Stretch, tail: int) -> tuple[int, int]:
    return _estimate(head, front, back, tail), front.put_behind & back.put_ahead


@helper
def _at_front(scene: _Scene, first: int, last: int, choice: Choice) -> Choice:
    """Consider a block's leader behind each later operation, and each of those in front."""
    graph, times, rules, path = scene
    head = times.end[graph.before[path[first]]]
    leader = with_leader = _single(graph, times, rules, path[first])
    passed = Stretch(0, 0, 0, 0, 0, 0)
    for place in range(first + 1, last + 1):
        node = path[place]
        own, tail = _single(graph, times, rules, node), times.tail[graph.after[node]]
        passed = _joined(passed, own)
        choice = _consider(scene, choice, first, place, *_judged(head, passed, leader, tail))
        if place > first + 1:
            choice = _consider(scene, choice, place, first, *_judged(head, own, with_leader, tail))
        with_leader = _joined(with_leader, own)
    return choice


@helper
def _at_back(scene: _Scene, first: int, last: int, choice: Choice) -> Choice:
    """Consider each earlier operation behind a block's trailer, and the trailer in front of it."""
    graph, times, rules, path = scene
    tail = times.tail[graph.after[path[last]]]
    trailer = with_trailer = _single(graph, times, rules, path[last])
    passed = Stretch(0, 0, 0, 0, 0, 0)
    for place in range(last - 1, first - 1, -1):
        node = path[place]
        own, head = _single(graph, times, rules, node), times.end[graph.before[node]]
        passed = _joined(own, passed)
        choice = _consider(scene, choice, place, last, *_judged(head, with_trailer, own, tail))
        if place < last - 1:
            choice = _consider(scene, choice, last, place, *_judged(head, trailer, passed, tail))
        with_trailer = _joined(own, with_trailer)
    return choice


@helper
def choose_move(
    graph: Graph, times: Times, rules: Rules, path: Pointer, stream: Stream
) -> tuple[int, int]:
    """The places on the path of the node to move and of the last one it passes; equal if none.

    If every move is tabu, chance decides.
    """
    scene = graph, times, rules, path
    choice = Choice(NO_MOVE, 0, 0, random_bits(stream))
    first = 0
    while path[first] != BLANK:
        last = first
        while graph.machine[path[last + 1]] == graph.machine[path[first]]:
            last += 1
        # Changing the front of the path's first block, or the back of its last, gains nothing.
        if first > 0:
            choice = _at_front(scene, first, last, choice)
        if path[last + 1] != BLANK:
            choice = _at_back(scene, first + (first > 0), last, choice)
        first = last + 1
    return choice.origin, choice.target
