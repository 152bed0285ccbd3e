"""The contract check that every built-in element passes, for users' own elements too."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from jssp_exp.api import build_parts
from jssp_exp.configuration.options import GROUPS
from jssp_exp.errors import JsspError, unknown
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import checked_outcome
from jssp_exp.search.budget import Budget
from jssp_exp.search.context import BudgetSpent, Search
from jssp_exp.search.protocols import Elements
from jssp_exp.search.solution import Solution

EVALUATIONS = 1500
_SMALL_SEARCH: dict[str, dict[str, Any]] = {
    "ga": {"update": "sm", "update.population_size": 6, "neighborhood.patience": 5},
    "ss": {
        "update.pool_size": 10,
        "update.refset1_size": 3,
        "update.refset2_size": 3,
        "selection.rounds": 2,
        "neighborhood.patience": 5,
    },
}


def check_element(group: str, element: Any) -> None:
    """Raise a JsspError that says how an element breaks its group's contract, if it does.

    The element takes part in short searches on small, awkward instances. Its chromosomes must be
    valid, a seed must decide the result, a neighborhood must never return a worse solution, and
    a distance must be symmetric, and 0 from a solution to itself.
    """
    if group not in GROUPS:
        raise unknown("group", group, GROUPS)
    algorithm = (
        "ss" if group in ("distance", "crossover") or getattr(element, "dual", False) else "ga"
    )
    others = {k: v for k, v in _SMALL_SEARCH[algorithm].items() if not k.startswith(group)}
    parts = build_parts(algorithm, others | {group: element})
    budget = Budget(EVALUATIONS, stop_at_bound=False)
    for instance in awkward_instances():
        try:
            if group in _DIRECT_CHECKS:
                search = Search(instance, Elements(**parts), Budget(10**9, stop_at_bound=False), 0)
                solutions = [search.evaluate(search.create(index)) for index in range(6)]
                _DIRECT_CHECKS[group](search, solutions)
            first, again = (
                checked_outcome(deepcopy(parts), instance, budget, seed=0) for _ in range(2)
            )
            if (first.start_times, first.trace_evaluations) != (
                again.start_times,
                again.trace_evaluations,
            ):
                raise JsspError(
                    "one seed gave two results; draw all random numbers from search.rng"
                )
        except Exception as error:
            cause = error if isinstance(error, JsspError) else f"{type(error).__name__}: {error}"
            name = type(element).__name__
            raise JsspError(f"{name} fails on an instance with {instance.name}: {cause}") from error


def _check_distance(search: Search, solutions: list[Solution]) -> None:
    for one in solutions:
        if search.distance(one, search.evaluate(one.genes)) != 0:
            raise JsspError("the distance between equal solutions is not 0")
        for other in solutions:
            there, back = search.distance(one, other), search.distance(other, one)
            if not 0 <= there < math.inf or not math.isclose(there, back):
                raise JsspError(f"the distance is {there} one way and {back} the other")


def _check_neighborhood(search: Search, solutions: list[Solution]) -> None:
    search.budget = Budget(search.evaluations + 20 * EVALUATIONS, stop_at_bound=False)
    with suppress(BudgetSpent):
        for solution in solutions:
            if search.improve(solution).makespan > solution.makespan:
                raise JsspError("improve returned a worse solution than it was given")


_DIRECT_CHECKS = {"distance": _check_distance, "neighborhood": _check_neighborhood}


def awkward_instances() -> Iterator[Instance]:
    """Each is named after what makes it awkward."""
    draw = random.Random(0)

    def shop(name: str, lengths: list[int], machines: int, times: range) -> Instance:
        routings = [
            [(draw.randrange(machines), draw.choice(times)) for _ in range(n)] for n in lengths
        ]
        return Instance.from_routings(name, routings)

    classic = [[(m, draw.randint(1, 99)) for m in draw.sample(range(6), 6)] for _ in range(8)]
    yield Instance.from_routings("8 jobs that each visit 6 machines once", classic)
    yield shop("jobs of unequal length that revisit machines", [1, 9, 4, 7, 2, 6], 3, range(1, 30))
    yield shop("zero durations", [5] * 6, 4, range(3))
    yield shop("one job", [5], 3, range(1, 9))
    yield shop("one machine", [2, 1, 3, 2], 1, range(1, 9))
    yield shop("one operation", [1], 1, range(1, 9))
    yield shop("300 jobs", [1, 2] * 150, 5, range(1, 999))
