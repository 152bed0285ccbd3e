"""The race on made-up scores."""

import numpy as np
import pytest

from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.tuning.race import Tuner, min_runs
from jssp_exp.tuning.space import Candidate, Choice, Interval, Space, choice


def candidate_at(point):
    if point["kind"] == "c" and point["size"] > 50:
        raise IncompatibleError("c is small")
    used = {key: value for key, value in point.items() if key != "rate" or point["kind"] != "a"}
    return Candidate(str(used), used)


SPACE = Space(
    {
        "kind": Choice(["a", "b", "c"]),
        "rate": Interval(0, 1),
        "size": Interval(1, 1000, True, True),
    },
    candidate_at,
)


def truth(point):
    """Least, at 0, for b with the rate 0.7 and the size 100."""
    by_kind = {"a": 1.5, "b": 0, "c": 1}[point["kind"]]
    return by_kind + 8 * (point.get("rate", 0.7) - 0.7) ** 2 + (np.log10(point["size"]) - 2) ** 2


def tuned(max_runs, seed, space=SPACE, true=truth, **keys):
    batches, rng = [], np.random.default_rng(seed)

    def score(trials):
        batches.append(trials)
        return [true(one.point) + 3 * (block % 7) + rng.normal(0, 0.5) for one, block in trials]

    return Tuner(space, score, max_runs, seed, **keys).winner(), batches


def test_it_finds_the_optimum_of_choices_intervals_and_conditional_keys():
    regrets = [truth(tuned(600, seed)[0].point) for seed in range(8)]
    assert np.mean(regrets) < 0.1


@pytest.mark.parametrize("max_runs", [min_runs(SPACE), min_runs(SPACE) + 7, 61, 199, 500])
@pytest.mark.parametrize("batch_size", [1, 8, 64])
def test_it_keeps_within_its_runs_and_makes_none_twice(max_runs, batch_size):
    winner, batches = tuned(max_runs, 0, batch_size=batch_size)
    trials = [trial for batch in batches for trial in batch]
    assert max_runs / 2 < len(set(trials)) == len(trials) <= max_runs
    assert winner in dict(trials)
    assert all(("rate" in one.point) == (one.point["kind"] != "a") for one, _ in trials)


def test_it_asks_for_no_more_blocks_than_there_are():
    _, batches = tuned(600, 0, max_blocks=5)
    assert {block for batch in batches for _, block in batch} == set(range(5))


def test_a_seed_repeats_it():
    assert tuned(200, 1) == tuned(200, 1) != tuned(200, 2)


def test_a_small_space_ends_once_it_is_decided():
    space = Space({"x": Choice([3, 0, 9])}, lambda point: Candidate(str(point), point))
    winner, batches = tuned(5000, 0, space, lambda point: point["x"])
    assert winner.point == {"x": 0} and sum(map(len, batches)) < 100
    assert tuned(100, 0, space, lambda point: 0)[0].point["x"] in (3, 0, 9)


def test_draws_stay_in_their_interval_and_reach_its_ends():
    rng = np.random.default_rng(0)
    whole, real = Interval(1, 3, is_integer=True), Interval(0.001, 0.5, is_log=True)
    assert {whole.near(3, 0.9, rng) for _ in range(200)} == {1, 2, 3}
    draws = [real.draw(rng) for _ in range(1000)]
    assert 0.001 <= min(draws) < max(draws) <= 0.5 and 0.015 < np.median(draws) < 0.03


def test_a_value_that_nothing_can_run_with_is_named():
    space = Space({"kind": Choice(["b", "c"]), "size": Choice([60, 70])}, candidate_at)
    with pytest.raises(JsspError, match="nothing can run with kind=c: c is small"):
        space.check()


@pytest.mark.parametrize("first_failing_block", [0, 5])
def test_a_candidate_with_a_failed_run_is_dropped(first_failing_block):
    """The best kind fails, at once or after it has eliminated its competitors."""
    failed = set()

    def score(trials):
        assert failed.isdisjoint(one for one, _ in trials)
        failing = [t for t in trials if t[0].point["kind"] == "b" and t[1] >= first_failing_block]
        failed.update(one for one, _ in failing)
        return [np.nan if trial in failing else truth(trial[0].point) for trial in trials]

    tuner = Tuner(SPACE, score, 600, 0)
    assert tuner.winner() not in failed and tuner.failed == failed and failed


def test_a_race_in_which_everything_fails_says_so():
    with pytest.raises(JsspError, match="every configuration of the race has failed"):
        tuned(200, 0, true=lambda point: np.nan)


def test_a_long_list_is_raced_in_its_order_without_planning_each_value():
    planned = []

    def candidate_at(point):
        planned.append(point)
        return Candidate(str(point), point)

    space = Space({"size": choice(list(range(100, 10100)))}, candidate_at)
    space.check()
    winner, _ = tuned(300, 0, space, lambda point: ((point["size"] - 7000) / 1000) ** 2)
    assert abs(winner.point["size"] - 7000) < 700 and len(planned) < 100
