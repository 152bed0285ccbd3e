"""The disjunctive graph of a schedule, with a topological order.

Nodes are operations, with a blank node before and behind each job. So a node's job neighbours
are `node - 1` and `node + 1`, and a missing neighbour needs no test: its times are 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES

BLANK = 0
NOWHERE = 2**30  # the place of a blank


class Graph(NamedTuple):
    jobs: int
    machines: int
    size: int
    first_node: Ints  # of each job
    job: Ints
    machine: Ints
    duration: Ints
    before: Ints  # the machine predecessor
    after: Ints  # the machine successor
    order: Ints  # topological
    place: Ints  # of each node in the order; padded, so that it can be taken in whole rows


def new_graph(shop: Shop, job: Ints) -> Graph:
    nodes = np.arange(shop.operations) + job + 1

    def per_node(values: ArrayLike = 0, blank: int = 0) -> Ints:
        array = np.full(shop.operations + shop.jobs + 1, blank, np.int32)
        array[nodes] = values
        return array

    return Graph(
        shop.jobs,
        shop.machines,
        shop.operations,
        nodes[shop.first_operation[:-1]].astype(np.int32),
        per_node(job, blank=-1),
        per_node(shop.machine, blank=-1),
        per_node(shop.duration),
        before=per_node(),
        after=per_node(),
        order=np.zeros(shop.operations, np.int32),
        place=np.pad(per_node(blank=NOWHERE), (0, LANES), constant_values=NOWHERE),
    )


@helper
def load(graph: Graph, genes: Ints) -> None:
    taken = np.zeros(graph.jobs, np.int32)
    last_on = np.full(graph.machines, BLANK, np.int32)
    for place, job in enumerate(genes):
        node = graph.first_node[job] + taken[job]
        taken[job] += 1
        put(graph, node, place)
        link(graph, last_on[graph.machine[node]], node)
        graph.after[node] = BLANK
        last_on[graph.machine[node]] = node


@helper
def put(graph: Graph, node: int, place: int) -> None:
    graph.order[place] = node
    graph.place[node] = place


@helper
def link(graph: Graph, earlier: int, later: int) -> None:
    graph.after[earlier] = later
    graph.before[later] = earlier
