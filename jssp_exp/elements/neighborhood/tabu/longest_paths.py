"""Heads and tails of a graph, kept up to date under the moves of a tabu search."""

from typing import NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.graph import Graph, link, put
from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Ints, Shop


class Times(NamedTuple):
    end: Ints  # the earliest end: head and own duration
    tail: Ints  # the longest path to the finish, own duration included
    dragged: Ints  # scratch: whether a node has to follow a moved one
    waiting: Ints  # scratch: those nodes


def new_times(shop: Shop) -> Times:
    return Times(*np.zeros((4, shop.operations + shop.jobs + 1), np.int32))


@helper
def _renew_end(graph: Graph, times: Times, place: int) -> None:
    node = graph.order[place]
    times.end[node] = max(times.end[node - 1], times.end[graph.before[node]]) + graph.duration[node]


@helper
def _renew_tail(graph: Graph, times: Times, place: int) -> None:
    node = graph.order[place]
    longest = max(times.tail[node + 1], times.tail[graph.after[node]])
    times.tail[node] = longest + graph.duration[node]


@helper
def renew_times(graph: Graph, times: Times, low: int, high: int) -> None:
    """Redo ends from place `low` on and tails from `high` back."""
    # Each pass waits on its own results, so the processor does both for little more than one.
    together = min(graph.size - low, high + 1)
    for step in range(together):
        _renew_end(graph, times, low + step)
        _renew_tail(graph, times, high - step)
    for place in range(low + together, graph.size):
        _renew_end(graph, times, place)
    for place in range(high - together, -1, -1):
        _renew_tail(graph, times, place)


@helper
def can_go_behind(graph: Graph, times: Times, node: int, last: int) -> bool:
    """Balas and Vazacopoulos' test that no path from the job successor closes a cycle.

    It is strict, so it holds with zero durations; and a job may meet itself on a machine.
    """
    successor = node + 1
    no_path = times.tail[last] > times.tail[successor] - graph.duration[successor]
    return no_path & (successor != last)


@helper
def can_go_in_front(graph: Graph, times: Times, node: int, first: int) -> bool:
    predecessor = node - 1
    no_path = times.end[first] > times.end[predecessor] - graph.duration[predecessor]
    return no_path & (predecessor != first)


@helper
def move(graph: Graph, times: Times, node: int, past: int) -> None:
    """Take a node just past another on its machine, and repair order and times."""
    origin, target = graph.place[node], graph.place[past]
    link(graph, graph.before[node], graph.after[node])
    if origin < target:
        link(graph, node, graph.after[past])
        link(graph, past, node)
        _reorder(graph, times, origin, target, 1, graph.before)
    else:
        link(graph, graph.before[past], node)
        link(graph, node, past)
        _reorder(graph, times, origin, target, -1, graph.after)
    renew_times(graph, times, min(origin, target), max(origin, target))


@helper
def _reorder(
    graph: Graph, times: Times, origin: int, target: int, step: int, machine_neighbour: Ints
) -> None:
    """Carry the node at `origin`, and all that depends on it, past the place `target`."""
    times.waiting[0] = graph.order[origin]
    times.dragged[graph.order[origin]] = 1
    count, free = 1, np.int64(origin)
    for distance in range(1, abs(target - origin) + 1):
        node = graph.order[origin + distance * step]
        dragged = times.dragged[node - step] | times.dragged[machine_neighbour[node]]
        # Written both ways and counted one way, since a branch here cannot be predicted.
        times.dragged[node] = dragged
        times.waiting[count] = node
        put(graph, node, free)
        count += dragged
        free += (1 - dragged) * step
    for index in range(count):
        times.dragged[times.waiting[index]] = 0
        put(graph, times.waiting[index], free + index * step)
