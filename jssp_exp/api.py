"""One search from Python, without Hydra and without storing anything."""

import os
from collections.abc import Mapping
from typing import Any

from jssp_exp import checks
from jssp_exp.configuration import options
from jssp_exp.configuration.building import build, check_fit, check_methods
from jssp_exp.configuration.configuration import SOLVER, compose_bundled
from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import load_instance
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import checked_outcome
from jssp_exp.search.budget import Budget
from jssp_exp.search.outcome import Outcome


def solve(
    instance: Instance | str | os.PathLike[str],
    algorithm: str = "ss",
    *,
    seed: int = 0,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop_at_bound: bool = True,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Search once, and return what `jssp-exp` would store for the same settings.

    Without `evaluations` or `seconds` the budget is the paper's. `overrides` takes the command
    line's groups and their parameters, such as `{"crossover": "cx", "crossover.rate": 0.8}`;
    a group also takes an element of your own.
    """
    checks.whole("seed", seed, 0)
    if evaluations is None and seconds is None:
        evaluations = options.read("budget", "paper")["evaluations"]
    budget = Budget(evaluations, seconds, stop_at_bound)
    parts = build_parts(algorithm, overrides or {})
    if SOLVER in parts:
        parts[SOLVER].check_budget(budget)
    if not isinstance(instance, Instance):
        instance = load_instance(instance)
    return checked_outcome(parts, instance, budget, seed)


def build_parts(algorithm: str, overrides: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(overrides, Mapping):
        raise JsspError("overrides must be a dict, such as {'crossover': 'cx'}")
    own = {k: v for k, v in overrides.items() if k in options.GROUPS and not isinstance(v, str)}
    named = {key: value for key, value in overrides.items() if key not in own}
    for key in named:
        if key.partition(".")[0] in own:
            raise JsspError(f"{key} cannot be set on an element that is already built")
    choices, nodes = compose_bundled(algorithm, named)
    if SOLVER in nodes:
        return {SOLVER: build(SOLVER, nodes[SOLVER])}
    for group, element in own.items():
        check_methods(group, element)
        choices[group] = type(element).__name__
    parts = {group: build(group, node) for group, node in nodes.items()} | own
    check_fit(parts, choices)
    return parts
