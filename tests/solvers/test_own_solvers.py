"""The public contract of a whole algorithm."""

import math
import random

import numpy as np
import pytest
from support import PAPER_SHOP

from jssp_exp import JsspError, check_element, solve
from jssp_exp.configuration import options
from jssp_exp.configuration.building import build

FEASIBLE = [0, 3, 5, 0, 3, 7, 4, 11, 14]  # for PAPER_SHOP, with the makespan 15


class Does:
    def __init__(self, work, uses=()):
        self.work, self.uses = work, uses

    def solve(self, search):
        self.work(search)


def restart(search):
    while True:
        search.evaluate(search.rng.permutation(search.instance.job))


def test_the_budget_ends_a_loop():
    outcome = solve("ft10", Does(restart), evaluations=50)
    assert (outcome.evaluations, outcome.stop_reason) == (50, "evaluations")


@pytest.mark.parametrize(
    "form", [list, np.array, lambda times: np.reshape(times, (3, 3)) * 1.0, lambda t: np.add(t, 2)]
)
def test_a_submitted_schedule_is_kept_as_it_is(form):
    outcome = solve(PAPER_SHOP, Does(lambda search: search.submit(form(FEASIBLE))))
    assert outcome.start_times == np.ravel(form(FEASIBLE)).tolist()
    assert (outcome.makespan, outcome.stop_reason) == (outcome.start_times[-1] + 1, "finished")


def test_submitting_for_ever_ends_with_the_budget():
    def submit_again(search):
        while True:
            assert search.submit(np.add(FEASIBLE, 5)).start_times.tolist() == FEASIBLE

    assert solve(PAPER_SHOP, Does(submit_again), evaluations=7).evaluations == 7


def test_an_engine_may_use_all_its_time():
    def wait_and_submit(search):
        search.submit(np.add(FEASIBLE, 9))
        while search.seconds_left:
            pass
        search.submit(FEASIBLE)

    outcome = solve(PAPER_SHOP, Does(wait_and_submit), seconds=2)
    assert (outcome.makespan, outcome.stop_reason) == (15, "seconds")


def test_a_solver_sees_its_seed_and_the_runs_elements():
    class Improver:
        def solve(self, search):
            assert (search.seed, search.seconds_left) == (7, math.inf)
            search.improve(search.evaluate(search.create(0)))

    settings = {"seed": np.int64(7), "stop_at_bound": np.True_, "evaluations": np.int32(10_000)}
    plain = solve("ft10", Improver(), **settings, overrides={"neighborhood": "none"})
    tabu = {"neighborhood": "tabu", "neighborhood.patience": np.int64(100)}
    assert plain.evaluations == 1
    assert solve("ft10", Improver(), **settings, overrides=tabu).makespan < plain.makespan


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda search: None, "ended without a schedule"),
        (lambda search: search.submit([0] * 9), "starts before"),
        (lambda search: search.submit(FEASIBLE[1:]), "9 start times"),
        (lambda search: search.submit([FEASIBLE[:4], FEASIBLE[4:6], FEASIBLE[6:]]), "3 jobs"),
        (lambda search: search.submit(np.add(FEASIBLE, 0.5)), "whole numbers"),
        (lambda search: search.submit(np.add(FEASIBLE, 2**32)), "between 0 and"),
        (lambda search: search.evaluate([0]), "solver Does made an invalid chromosome"),
        (lambda search: search.create(0), "add 'init' to its solver's `uses`"),
    ],
)
def test_a_solvers_error_is_named(work, cause):
    with pytest.raises(JsspError, match=cause):
        solve(PAPER_SHOP, Does(work))


@pytest.mark.parametrize("algorithm", ["ss", "anneal", "auto"])
def test_built_in_solvers_keep_the_contract(algorithm):
    solver = build("solver", options.parameters("solver", algorithm))
    assert check_element("solver", solver) is None


def test_the_contract_check_finds_a_solvers_own_randomness():
    def unseeded(search):
        for _ in range(3):
            search.evaluate(random.sample(search.instance.job.tolist(), search.instance.operations))

    with pytest.raises(JsspError, match=r"search\.rng"):
        check_element("solver", Does(unseeded))


def test_a_returned_schedule_is_refused():
    class Returning:
        def solve(self, search):
            search.evaluate(search.instance.job)
            return FEASIBLE

    with pytest.raises(JsspError, match="returned a list"):
        solve(PAPER_SHOP, Returning())


def test_a_warm_start_that_goes_unused_fails_the_run(tmp_path):
    (tmp_path / "start.txt").write_text(" ".join(map(str, solve("ft06").start_times)))
    warm = {"init": "warm", "init.source": tmp_path / "start.txt"}
    with pytest.raises(JsspError, match="init=warm had no effect"):
        solve("ft06", Does(restart, uses=["init"]), evaluations=3, overrides=warm)
