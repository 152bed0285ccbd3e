"""Heads and tails of a graph, kept up to date under the moves of a tabu search."""

from typing import NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.graph import Graph, link, set_position
from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Ints, Shop


class Times(NamedTuple):
    end: Ints  # the earliest end: head and own duration
    tail: Ints  # the longest path to the finish, own duration included
    follows: Ints  # scratch: whether a node has to follow a moved one
    waiting: Ints  # scratch: those nodes


def new_times(shop: Shop) -> Times:
    return Times(*np.zeros((4, shop.operations + shop.jobs + 1), np.int32))


@helper
def _update_end(graph: Graph, times: Times, position: int) -> None:
    node = graph.order[position]
    times.end[node] = max(times.end[node - 1], times.end[graph.before[node]]) + graph.duration[node]


@helper
def _update_tail(graph: Graph, times: Times, position: int) -> None:
    node = graph.order[position]
    longest = max(times.tail[node + 1], times.tail[graph.after[node]])
    times.tail[node] = longest + graph.duration[node]


@helper
def update_times(graph: Graph, times: Times, low: int, high: int) -> None:
    """Recompute the ends from position `low` on, and the tails from `high` back."""
    # Each pass is limited by latency, so interleaving both costs little more than one.
    together = min(graph.size - low, high + 1)
    for step in range(together):
        _update_end(graph, times, low + step)
        _update_tail(graph, times, high - step)
    for position in range(low + together, graph.size):
        _update_end(graph, times, position)
    for position in range(high - together, -1, -1):
        _update_tail(graph, times, position)


@helper
def can_move_behind(graph: Graph, times: Times, node: int, last: int) -> bool:
    """Apply Balas and Vazacopoulos' test that no path from the job successor closes a cycle.

    The test is strict, so it holds with zero durations. It also allows a job to revisit a machine.
    """
    successor = node + 1
    no_path = times.tail[last] > times.tail[successor] - graph.duration[successor]
    return no_path & (successor != last)


@helper
def can_move_in_front(graph: Graph, times: Times, node: int, first: int) -> bool:
    predecessor = node - 1
    no_path = times.end[first] > times.end[predecessor] - graph.duration[predecessor]
    return no_path & (predecessor != first)


@helper
def move(graph: Graph, times: Times, node: int, past: int) -> None:
    """Move a node just past another on its machine, and update the order and the times."""
    origin, target = graph.position[node], graph.position[past]
    link(graph, graph.before[node], graph.after[node])
    if origin < target:
        link(graph, node, graph.after[past])
        link(graph, past, node)
        _reorder(graph, times, origin, target, 1, graph.before)
    else:
        link(graph, graph.before[past], node)
        link(graph, node, past)
        _reorder(graph, times, origin, target, -1, graph.after)
    update_times(graph, times, min(origin, target), max(origin, target))


@helper
def _reorder(
    graph: Graph, times: Times, origin: int, target: int, step: int, machine_neighbour: Ints
) -> None:
    """Move the node at `origin`, and all that depend on it, past the position `target`."""
    times.waiting[0] = graph.order[origin]
    times.follows[graph.order[origin]] = 1
    count, free = 1, np.int64(origin)
    for distance in range(1, abs(target - origin) + 1):
        node = graph.order[origin + distance * step]
        follows = times.follows[node - step] | times.follows[machine_neighbour[node]]
        # Write to both lists and advance only one, since a branch here cannot be predicted.
        times.follows[node] = follows
        times.waiting[count] = node
        set_position(graph, node, free)
        count += follows
        free += (1 - follows) * step
    for index in range(count):
        times.follows[times.waiting[index]] = 0
        set_position(graph, times.waiting[index], free + index * step)
