"""Whole searches, through `solve` and the contract check."""

import random
from dataclasses import dataclass

import numpy as np
import pytest
from support import random_instance

from jssp_exp import JsspError, Population, check_element, solve
from jssp_exp.configuration import options
from jssp_exp.configuration.building import build
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.groups import GROUPS
from jssp_exp.search import context

OPTIONS = [(group, name) for group in GROUPS for name in options.names(group)]
OPTIONS = [option for option in OPTIONS if option != ("init", "warm")]  # which needs a source


@pytest.mark.parametrize(("group", "name"), OPTIONS)
def test_built_in_elements_keep_their_contract(group, name):
    assert check_element(group, build(group, options.parameters(group, name))) is None


@pytest.mark.parametrize("algorithm", ["ga", "ss", "memetic"])
def test_ft06_reaches_55(algorithm):
    outcome = solve("ft06", algorithm)
    assert (outcome.makespan, outcome.stop_reason) == (55, "bound")


@pytest.mark.parametrize("evaluations", [1, 2, 99, 100, 101, 103, 4567])
@pytest.mark.parametrize("neighborhood", options.names("neighborhood"))
def test_the_evaluation_budget_is_met_exactly(neighborhood, evaluations):
    outcome = solve("la21", evaluations=evaluations, overrides={"neighborhood": neighborhood})
    assert (outcome.evaluations, outcome.stop_reason) == (evaluations, "evaluations")
    assert outcome.trace_evaluations[-1] <= evaluations


@pytest.mark.parametrize("algorithm", ["ga", "ss", "memetic"])
def test_a_time_budget_ends_the_run(algorithm, monkeypatch):
    """On a clock that moves 10 ms each time it is read."""
    ticks = iter(range(10**6))
    monkeypatch.setattr(context, "clock", lambda: next(ticks) / 100)
    outcome = solve("ta41", algorithm, seconds=3)
    assert outcome.stop_reason == "seconds" and 3 <= outcome.seconds < 3.2


@pytest.mark.parametrize("seed", range(30))
def test_memetic_handles_degenerate_instances(seed):
    instance = random_instance(seed)
    outcome = solve(instance, "memetic", evaluations=5000, stop_at_bound=False)
    assert outcome.makespan >= instance.lower_bound and outcome.evaluations == 5000


def test_diversity_is_sampled_and_falls_in_the_ga():
    outcome = solve("ft10", "ga", evaluations=1_500_000, stop_at_bound=False)
    assert 15 < len(outcome.diversity) == len(outcome.diversity_evaluations) < 25
    assert 0.5 > outcome.diversity[0] > outcome.diversity[-1] > 0


@dataclass
class Makes:
    """An element of any group that spoils a valid chromosome."""

    spoil: object

    def create(self, index, search):
        return self.spoil(search.instance.job)

    def cross(self, parents, search):
        return self.spoil(parents[0].genes)

    def improve(self, solution, search):
        return search.evaluate(self.spoil(solution.genes))

    def populate(self, search):
        return Population(search.evaluate(search.create(index)) for index in range(4))

    def mutate(self, genes, population, search):
        return self.spoil(genes)

    offer = close = print


@pytest.mark.parametrize("group", ["init", "crossover", "neighborhood", "update"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda genes: genes[1:], "99 genes for 100"),
        (lambda genes: genes + 1, "gene 10 is no job"),
        (lambda genes: genes - 1, "gene -1 is no job"),
        (lambda genes: genes.astype(np.int64) + 2**32, "is no job"),
        (lambda genes: genes * 0, "job 0 appears 100 times"),
        (lambda genes: genes / 1, "whole numbers"),
        (lambda genes: [genes[:1], genes], "whole numbers"),
        (lambda genes: None, "whole numbers"),
    ],
)
def test_an_invalid_chromosome_names_its_element(group, spoil, cause):
    with pytest.raises(JsspError, match=f"^{group} Makes made an invalid chromosome: .*{cause}"):
        solve("ft10", "ga", overrides={group: Makes(spoil)})


class TwoParentsOnly:
    def cross(self, parents, search):
        one, _ = parents
        return one.genes


def test_the_contract_check_offers_three_parents():
    with pytest.raises(JsspError, match=r"TwoParentsOnly fails .* too many values"):
        check_element("crossover", TwoParentsOnly())


class Broken:
    def create(self, index, search):
        return random.sample(search.instance.job.tolist(), search.instance.operations)

    def between(self, one, other, search):
        return max(0, one.makespan - other.makespan)

    def improve(self, solution, search):
        return search.evaluate(search.rng.permutation(solution.genes))

    def select(self, population, search):
        return []


@pytest.mark.parametrize(
    ("group", "cause"),
    [
        ("init", "search.rng"),
        ("distance", "one way"),
        ("neighborhood", "worse"),
        ("selection", "no parents"),
        ("crossover", "no method cross"),
    ],
)
def test_the_contract_check_finds_faults(group, cause):
    with pytest.raises(JsspError, match=cause):
        check_element(group, Broken())


def test_identity_follows_the_parameters_and_not_the_names():
    bundled = Configuration.bundled
    assert bundled("ga", selection="eli") == bundled("ga") == bundled("ga", distance="hamd")
    assert bundled("ga", selection="restr", update="refset").id == bundled("ss").id
    assert (
        bundled(**{"crossover.rate": 1}).id == bundled(**{"crossover.rate": 1.0}).id != bundled().id
    )
    assert (
        bundled("ga", crossover="cx", **{"crossover.rate": 0.5}).label
        == "ga crossover=cx crossover.rate=0.5"
    )
