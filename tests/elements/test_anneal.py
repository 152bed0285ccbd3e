"""Annealing passes against plain Python, which decodes the whole schedule for every swap."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
import pytest
from support import new_search, random_instance

from jssp_exp import solve
from jssp_exp.elements.neighborhood.anneal import Annealer, passes, slots
from jssp_exp.kernels.stream import draw_uniform
from jssp_exp.problem.instance import Instance


class PlainSchedule:
    """Machine orders as lists. A backward pass is a forward one on the reversed shop."""

    def __init__(self, solution, instance):
        self.duration, self.machine = instance.duration.tolist(), instance.machine.tolist()
        ends = instance.first_operation.tolist()
        self.jobs = [list(range(a, b)) for a, b in pairwise(ends)]
        self.machines = [order.tolist() for order in solution.machine_orders()]

    def reverse(self):
        for order in self.jobs + self.machines:
            order.reverse()

    def heads(self):
        """By a full decode, which fails on a cycle."""
        earlier = {operation: [] for job in self.jobs for operation in job}
        for order in self.jobs + self.machines:
            for one, other in pairwise(order):
                earlier[other].append(one)
        heads = {}
        for one in TopologicalSorter(earlier).static_order():
            heads[one] = max((heads[e] + self.duration[e] for e in earlier[one]), default=0)
        return heads

    def longest_through(self, *operations):
        heads = self.heads()
        self.reverse()
        tails = self.heads()
        self.reverse()
        return max(heads[one] + self.duration[one] + tails[one] for one in operations)

    def make_pass(self, visit_order, thresholds):
        """Returns the operations in the order of placing."""
        job_before = {b: a for job in self.jobs for a, b in pairwise(job)}
        placed = []
        for own in visit_order:
            order = self.machines[self.machine[own]]
            while own not in placed:
                at = order.index(own)
                successor = order[at + 1] if at + 1 < len(order) else None
                if successor is not None and job_before.get(successor) in (None, *placed):
                    kept = self.longest_through(own, successor)
                    order[at : at + 2] = successor, own
                    increase = self.longest_through(own, successor) - kept
                    if increase < thresholds[len(placed) % passes.THRESHOLD_COUNT]:
                        placed.append(successor)
                        continue
                    order[at : at + 2] = own, successor
                placed.append(own)
        return placed


def latest_start_first(placed, starts, makespan):
    scale = (len(placed) // slots.OPERATIONS_PER_BUCKET << 32) // max(makespan, 1)
    return sorted(placed, key=lambda operation: starts[operation] * scale >> 32)[::-1]


SMALL = [seed for seed in range(90) if random_instance(seed).operations <= 90]


@pytest.mark.parametrize("seed", SMALL)
@pytest.mark.parametrize("is_sparse", [False, True])
def test_passes_equal_their_replay(seed, is_sparse):
    """Tolerances lie close to the path increases, so that a wrong length changes a decision."""
    instance = random_instance(seed)
    search = new_search(instance, seed=seed)
    solution = search.evaluate(search.rng.permutation(instance.job))
    annealer, plain = Annealer(search), PlainSchedule(solution, instance)
    annealer.load(solution.genes)
    states = np.array([(0, solution.makespan, 2**40, 0, 0, -1)], passes.STATE)
    counts = np.zeros(instance.jobs, int)
    placed = []
    for job in solution.genes:
        placed.insert(0, int(instance.first_operation[job] + counts[job]))
        counts[job] += 1
    plain.reverse()
    makespan = solution.makespan
    for number in range(1, 5):
        visit_order = latest_start_first(placed, plain.heads(), makespan)
        plain.reverse()
        longest = int(instance.duration.max())
        thresholds = search.rng.integers(-1, longest + 2, 2 * passes.THRESHOLD_COUNT, np.int32)
        first = int(draw_uniform(search.stream.copy()) * passes.THRESHOLD_COUNT)
        placed = plain.make_pass(visit_order, thresholds[first:].tolist())
        heads = plain.heads()
        makespan = max(heads[one] + plain.duration[one] for one in heads)

        states["pause_at"], states["best"] = number, 2**40
        passes.make_passes(annealer.memory, search.stream, is_sparse, thresholds, states)
        in_time = placed if number % 2 else placed[::-1]
        assert annealer.memory.best_genes.tolist() == instance.job[in_time].tolist()
        assert states["makespan"] == makespan == search.decode(annealer.memory.best_genes).makespan


@pytest.mark.parametrize("algorithm", ["anneal", "auto"])
@pytest.mark.parametrize("seed", range(30))
def test_the_solvers_handle_degenerate_instances(algorithm, seed):
    instance = random_instance(seed)
    outcome = solve(instance, algorithm, evaluations=500, stop_at_bound=False)
    assert outcome.makespan >= instance.lower_bound and outcome.evaluations == 500


@pytest.mark.parametrize("evaluations", [1, 2, 3, 21, 1234])
@pytest.mark.parametrize("name", ["la21", "ta71"])
def test_the_evaluation_budget_is_met_exactly(name, evaluations):
    outcome = solve(name, "anneal", evaluations=evaluations, stop_at_bound=False)
    assert (outcome.evaluations, outcome.stop_reason) == (evaluations, "evaluations")
    assert outcome.trace_evaluations == sorted(outcome.trace_evaluations)


@pytest.mark.parametrize("spread", [1, 1.1])
def test_times_near_the_limit_do_not_overflow(spread):
    draw = np.random.default_rng(0)
    routings = [[(0, 2**31 // 13), (draw.integers(2), 2**31 // 13)] for _ in range(6)]
    instance = Instance.from_routings("long", routings)
    hottest = {
        "solver.hot": 1000,
        "solver.spread": spread,
        "solver.probing_share": 0,
        "init": "rand",
    }
    outcome = solve(instance, "anneal", evaluations=2000, overrides=hottest)
    assert outcome.makespan == instance.lower_bound


def test_annealing_beats_tabu_search_on_a_large_instance():
    draw = np.random.default_rng(0)
    routings = [[(m, draw.integers(1, 100)) for m in draw.permutation(60)] for _ in range(60)]
    instance = Instance.from_routings("large", routings)
    found = {name: solve(instance, name, evaluations=5000).makespan for name in ("memetic", "auto")}
    assert found["auto"] < 0.95 * found["memetic"]


@pytest.mark.parametrize(
    ("name", "chosen", "spread"),
    [("ft10", "memetic", None), ("ta41", "anneal", 1.2), ("random:15x60", "anneal", 1.5)],
)
def test_auto_is_one_of_the_two(name, chosen, spread):
    settings = {"evaluations": 20_000, "seed": 1, "stop_at_bound": False}
    like_auto = {"solver.spread": spread, "solver.annealing_share": 0.98} if spread else {}
    same = solve(name, chosen, overrides=like_auto, **settings)
    assert solve(name, "auto", **settings).start_times == same.start_times


def test_a_spread_scales_the_thresholds_around_twice_the_temperature():
    shop = Instance.from_routings("even", [[(0, 10), (1, 10)], [(1, 10), (0, 10)]])
    plain, wide = (Annealer(new_search(shop), spread).unit_thresholds for spread in (1, 1.5))
    assert plain.min() > 0 and plain.mean() == pytest.approx(10, 0.001)
    assert wide == pytest.approx(20 + 1.5 * (plain - 20))
