from itertools import pairwise

import numpy as np
import pytest
from support import new_search, plain_decode, random_instance, random_solutions

from jssp_exp import load_instance, solve
from jssp_exp.elements.neighborhood import local_search
from jssp_exp.elements.neighborhood.tabu import _tabu_search


def steps(instance, seed, count, tenure=5):
    """After each single iteration: the order, and the graph with its incremental times."""
    search = new_search(instance, seed=seed)
    (solution,) = random_solutions(search, 1)
    tabu = _tabu_search(search, tenure, tenure)
    graph, times = tabu.advance.args[:2]
    tabu.load(solution.genes)
    records = np.array([(solution.makespan, 0, 0, 0, count, count, -1)], local_search.COUNTERS)
    for iteration in range(1, count + 1):
        records["pause_at"] = iteration
        tabu.advance(records)
        yield graph, times, int(records["makespan"][0])


@pytest.mark.parametrize("seed", range(60))
def test_incremental_times_equal_a_full_pass(seed):
    instance = random_instance(seed)
    routings = instance.routings
    mirrored = [routing[::-1] for routing in routings]
    nodes = np.arange(instance.operations) + instance.job + 1
    for graph, times, _ in steps(instance, seed, 80):
        genes = graph.job[graph.order].tolist()
        assert (graph.position[graph.order] == np.arange(instance.operations)).all()
        assert (np.diff(graph.position[nodes])[np.diff(instance.job) == 0] > 0).all()
        heads, tails = plain_decode(routings, genes)[1], plain_decode(mirrored, genes[::-1])[1]
        assert (times.end[nodes] - instance.duration).tolist() == [heads[g] for g in sorted(heads)]
        backwards = sorted(tails, key=lambda gene: (gene[0], -gene[1]))
        assert (times.tail[nodes] - instance.duration).tolist() == [tails[g] for g in backwards]


def test_a_reversed_pair_stays_reversed_for_its_tenure():
    """But for the rare iterations in which every move is tabu, or one promises a new best."""
    instance = load_instance("ta21")
    nodes = np.arange(instance.operations) + instance.job + 1
    mates = instance.machine[:, None] == instance.machine
    orders = [
        (g.position[nodes][:, None] < g.position[nodes]) & mates
        for g, _, _ in steps(instance, 0, 700)
    ]
    flips = [before ^ after for before, after in pairwise(orders[300:])]
    assert all(flip.any() for flip in flips)
    undone = [
        sum((a & b).any() for a, b in zip(flips, flips[lag:], strict=False)) for lag in range(1, 7)
    ]
    assert sum(undone[:5]) < 10 < undone[5]


@pytest.mark.parametrize("seed", range(40))
def test_the_best_makespan_belongs_to_the_returned_genes(seed):
    search = new_search(random_instance(seed), neighborhood="tabu", neighborhood__patience=300)
    (solution,) = random_solutions(search, 1)
    improved = search.improve(solution)
    assert improved.makespan == search.best_makespan <= solution.makespan


def test_chunks_do_not_change_the_result(monkeypatch):
    whole = solve("la21", "memetic", evaluations=30_000)
    monkeypatch.setattr(local_search, "CHUNK_WORK", 7777)
    assert solve("la21", "memetic", evaluations=30_000).start_times == whole.start_times


@pytest.mark.parametrize(("name", "optimum"), [("ft10", 930), ("orb07", 397), ("ft20", 1165)])
def test_memetic_solves_small_classics(name, optimum):
    assert solve(name, "memetic", evaluations=5_000_000).makespan == optimum
