"""Choosing the best N7 move (Zhang et al. 2007) on a critical path.

A move takes one operation past a stretch of its block. Balas and Vazacopoulos' estimate is the
longest path through the reordered operations. A stretch is summed up in four numbers that grow
with it, so each estimate takes constant time however long the block is.
"""

from typing import Any, NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.graph import BLANK, Graph
from jssp_exp.elements.neighborhood.longest_paths import Times, can_go_behind, can_go_in_front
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
def _rank(rules: Rules, head: int, front: Stretch, back: Stretch, tail: int) -> int:
    """The rank of the move that puts `front` ahead of `back`, between a head and a tail."""
    handover = max(head + front.machine_to_machine, front.job_to_machine)
    estimate = max(
        head + front.machine_to_job,
        front.job_to_job,
        handover + max(back.machine_to_job, back.machine_to_machine + tail),
        back.job_to_job,
        back.job_to_machine + tail,
    )
    undoes = front.put_behind & back.put_ahead & rules.in_force != 0
    return TABU if undoes & (estimate >= rules.best) else estimate << TIE_BITS


@helper
def _consider(choice: Choice, feasible: bool, rank: int, origin: int, target: int) -> Choice:
    luck = choice.luck * 6364136223846793005 + 1442695040888963407  # Knuth's MMIX constants
    rank |= (luck >> (64 - TIE_BITS)) & ((1 << TIE_BITS) - 1)
    if feasible & (rank < choice.rank):
        return Choice(rank, origin, target, luck)
    return Choice(choice.rank, choice.origin, choice.target, luck)


@helper
def _at_front(
    graph: Graph, times: Times, rules: Rules, path: Pointer, first: int, last: int, choice: Choice
) -> Choice:
    """Consider a block's leader behind each later operation, and each of those in front."""
    leader = path[first]
    head = times.end[graph.before[leader]]
    alone = with_leader = _single(graph, times, rules, leader)
    passed = Stretch(0, 0, 0, 0, 0, 0)
    for place in range(first + 1, last + 1):
        node = path[place]
        own, tail = _single(graph, times, rules, node), times.tail[graph.after[node]]
        passed = _joined(passed, own)
        rank = _rank(rules, head, passed, alone, tail)
        choice = _consider(choice, can_go_behind(graph, times, leader, node), rank, first, place)
        if place > first + 1:
            rank = _rank(rules, head, own, with_leader, tail)
            feasible = can_go_in_front(graph, times, node, leader)
            choice = _consider(choice, feasible, rank, place, first)
        with_leader = _joined(with_leader, own)
    return choice


@helper
def _at_back(
    graph: Graph, times: Times, rules: Rules, path: Pointer, first: int, last: int, choice: Choice
) -> Choice:
    """Consider each earlier operation behind a block's trailer, and the trailer in front of it."""
    trailer = path[last]
    tail = times.tail[graph.after[trailer]]
    alone = with_trailer = _single(graph, times, rules, trailer)
    passed = Stretch(0, 0, 0, 0, 0, 0)
    for place in range(last - 1, first - 1, -1):
        node = path[place]
        own, head = _single(graph, times, rules, node), times.end[graph.before[node]]
        passed = _joined(own, passed)
        rank = _rank(rules, head, with_trailer, own, tail)
        choice = _consider(choice, can_go_behind(graph, times, node, trailer), rank, place, last)
        if place < last - 1:
            rank = _rank(rules, head, alone, passed, tail)
            feasible = can_go_in_front(graph, times, trailer, node)
            choice = _consider(choice, feasible, rank, last, place)
        with_trailer = _joined(own, with_trailer)
    return choice


@helper
def choose_move(
    graph: Graph, times: Times, rules: Rules, path: Pointer, stream: Stream
) -> tuple[int, int]:
    """The places on the path of the node to move and of the last one it passes; equal if none.

    If every move is tabu, chance decides.
    """
    choice = Choice(NO_MOVE, 0, 0, random_bits(stream))
    first = 0
    while path[first] != BLANK:
        last = first
        while graph.machine[path[last + 1]] == graph.machine[path[first]]:
            last += 1
        # Changing the front of the path's first block, or the back of its last, gains nothing.
        if first > 0:
            choice = _at_front(graph, times, rules, path, first, last, choice)
        if path[last + 1] != BLANK:
            choice = _at_back(graph, times, rules, path, first + (first > 0), last, choice)
        first = last + 1
    return choice.origin, choice.target
