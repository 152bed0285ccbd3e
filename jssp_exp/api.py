"""The Python interface: one search, and the check of a user's own part."""

import os
from collections.abc import Mapping
from typing import Any

from jssp_exp import checks
from jssp_exp.configuration import options
from jssp_exp.configuration.building import fitted_budget
from jssp_exp.configuration.recipe import Recipe, as_plain
from jssp_exp.problem.catalog import load_instance
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.contracts import check_contract
from jssp_exp.runner.run import checked_outcome
from jssp_exp.search.budget import Budget
from jssp_exp.search.outcome import Outcome


def solve(
    instance: Instance | str | os.PathLike[str],
    algorithm: Any = "ss",
    *,
    seed: int = 0,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop_at_bound: bool = True,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Search once, and return what `jssp-exp` would store for the same settings.

    `algorithm` is a name, or a solver of your own. Without `evaluations` or `seconds` the budget
    is the paper's. `overrides` takes the command line's groups and their parameters, such as
    `{"crossover": "cx", "crossover.rate": 0.8}`; a group also takes an element of your own.
    """
    checks.whole("seed", seed, 0)
    budget = _budget(evaluations, seconds, stop_at_bound)
    parts = Recipe.composed(algorithm, {} if overrides is None else overrides).parts()
    budget = fitted_budget(parts[options.SOLVER], budget)
    if not isinstance(instance, Instance):
        instance = load_instance(instance)
    return checked_outcome(parts, instance, budget, int(seed))


def check_element(group: str, element: Any) -> None:
    """Raise a JsspError that says how an element or a "solver" breaks its contract, if it does.

    It takes part in short searches on small, awkward instances. Its chromosomes and schedules
    must be valid, a seed must decide the result, a neighborhood must never return a worse
    solution, and a distance must be symmetric, and 0 from a solution to itself.
    """
    check_contract(group, element)


def _budget(evaluations: Any, seconds: Any, stop_at_bound: Any) -> Budget:
    if evaluations is None and seconds is None:
        evaluations = options.read("budget", "paper")["evaluations"]
    return Budget(*as_plain([evaluations, seconds, stop_at_bound]))
