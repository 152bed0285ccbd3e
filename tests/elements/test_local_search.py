"""The fast evaluations must decide exactly as full decodes do."""

from itertools import pairwise

import numpy as np
import pytest
from support import new_search, plain_decode, random_instance, random_solutions

from jssp_exp import load_instance
from jssp_exp.elements.neighborhood import descent, local_search
from jssp_exp.problem.instance import Instance

PAPER_OPTIONS = ["ri", "rps", "aps", "scram", "vns"]


class PlainStream:
    """SplitMix64 in plain Python."""

    def __init__(self, state):
        self.state = int(state)

    def two_below(self, count):
        word = self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        word ^= word >> 31
        return (word >> 32) * count >> 32, (word % 2**32) * count >> 32


def rearranged(genes, positions, sources):
    changed = list(genes)
    for place, source in zip(positions, sources, strict=True):
        changed[place] = genes[source]
    return changed


def candidates(option, genes, stream, idle):
    if option == "aps":
        left = stream.two_below(len(genes) - 1)[0]
        return [rearranged(genes, (left, left + 1), (left + 1, left))]
    if option == "scram":
        left = list(range(len(genes)))
        a, b, c = sorted(left.pop(stream.two_below(len(left))[0]) for _ in range(3))
        orders = (b, a, c), (a, c, b), (c, b, a), (b, c, a), (c, a, b)
        return [rearranged(genes, (a, b, c), order) for order in orders]
    one, other = stream.two_below(len(genes))
    if option == "rps" or (option == "vns" and idle % 2 == 0):
        return [rearranged(genes, (one, other), (other, one))]
    moved = list(genes)
    moved.insert(other, moved.pop(one))
    return [moved]


def plain_descent(option, routings, genes, stream, patience, max_evaluations):
    best, evaluations, idle = plain_decode(routings, genes)[0], 0, 0
    while idle < patience and evaluations < max_evaluations:
        for candidate in candidates(option, genes, stream, idle)[: max_evaluations - evaluations]:
            makespan = plain_decode(routings, candidate)[0]
            evaluations += 1
            idle = 0 if makespan < best else idle + 1
            if makespan <= best:
                best, genes = makespan, candidate
    return genes, evaluations


def check_against_full_decodes(option, instance, seed, patience=60, max_evaluations=303):
    settings = {
        "neighborhood__patience": patience,
        "neighborhood__max_evaluations": max_evaluations,
    }
    search = new_search(instance, seed=seed, neighborhood=option, **settings)
    for solution in random_solutions(search, 2):  # the second meets the first one's memory
        stream, before = PlainStream(search.stream[0]), search.evaluations
        genes = solution.genes.tolist()
        expected = plain_descent(
            option, instance.routings, genes, stream, patience, max_evaluations
        )
        assert (search.improve(solution).genes.tolist(), search.evaluations - before) == expected


@pytest.mark.parametrize("option", PAPER_OPTIONS)
def test_moves_equal_those_of_full_decodes(option):
    instances = [one for one in map(random_instance, range(60)) if one.operations > 2]
    for seed, instance in enumerate(instances):
        check_against_full_decodes(option, instance, seed)


@pytest.mark.parametrize("option", PAPER_OPTIONS)
def test_a_long_search_in_many_chunks(option, monkeypatch):
    monkeypatch.setattr(local_search, "CHUNK_WORK", 1234)
    check_against_full_decodes(option, load_instance("ft10"), 0, patience=500, max_evaluations=5000)


def test_job_bounds_and_checkpoints_make_the_same_moves(monkeypatch):
    def results():
        for instance in [
            *map(load_instance, ["la27", "orb07", "swv04"]),
            *map(random_instance, range(200)),
        ]:
            search = new_search(instance)
            yield search.improve(*random_solutions(search, 1)).genes.tolist(), search.evaluations

    bounded = list(results())
    monkeypatch.setattr(descent, "can_use_job_bounds", lambda shop, makespan: False)
    assert list(results()) == bounded


def test_candidates_beyond_16_bits_are_refused_and_not_wrapped():
    instance = Instance.from_routings(
        "edge", [[(j % 3, 5400), ((j + 1) % 3, 5400)] for j in range(9)]
    )
    search = new_search(instance)
    tight = search.evaluate([*range(9), *range(9)])
    assert tight.makespan == 32400
    assert search.improve(tight).makespan == 32400


def test_the_trace_has_the_evaluation_of_each_improvement():
    search = new_search(load_instance("ft10"))
    search.improve(*random_solutions(search, 1))
    trace = search.outcome
    assert trace.trace_evaluations[-1] == search.evaluations - 500
    assert all(before > after for before, after in pairwise(trace.trace_makespan))
    assert np.all(np.diff(trace.trace_seconds) >= 0)
