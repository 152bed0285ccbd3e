"""One run: its identity, and its way from a configuration to a checked row."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import numpy as np

from jssp_exp.configuration.building import Parts
from jssp_exp.configuration.configuration import Configuration, digest
from jssp_exp.errors import JsspError
from jssp_exp.groups import GROUPS, SOLVER
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.kernels.global_streams import seeded
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule
from jssp_exp.results.schema import FORMAT_VERSION
from jssp_exp.runner.provenance import provenance
from jssp_exp.search import SEARCH_REVISION
from jssp_exp.search.budget import Budget
from jssp_exp.search.context import Elements, Search
from jssp_exp.search.outcome import Outcome
from jssp_exp.search.solving import run_solver


@dataclass(frozen=True)
class Run:
    configuration: Configuration
    instance: Instance
    budget: Budget
    seed: int
    environment: Mapping[str, str] = field(default_factory=dict)  # from hydra.job.env_set

    @cached_property
    def id(self) -> str:
        """A hash of all that decides the result."""
        instance, budget = self.instance, self.budget
        return digest(
            f"{SEARCH_REVISION} {self.configuration.id} {instance.fingerprint} "
            f"{instance.ticks_per_unit} {self.seed} {budget.evaluations} "
            f"{float(budget.seconds or 0)} {budget.stop_at_bound}"
        )

    def __str__(self) -> str:
        return f"{self.configuration.label} on {self.instance.name}, seed {self.seed}"

    def row(self, outcome: Outcome) -> dict[str, Any]:
        configuration, instance = self.configuration, self.instance
        best_known, makespan = instance.best_known, outcome.makespan
        return {
            "run_id": self.id,
            "config_id": configuration.id,
            "format_version": FORMAT_VERSION,
            "search_revision": SEARCH_REVISION,
            "label": configuration.label,
            "algorithm": configuration.algorithm,
            **{group: configuration.choices.get(group) for group in GROUPS},
            "config": configuration.json,
            "instance": instance.name,
            "family": instance.family,
            "jobs": instance.jobs,
            "machines": instance.machines,
            "fingerprint": instance.fingerprint,
            "seed": self.seed,
            "budget_evaluations": self.budget.evaluations,
            "budget_seconds": self.budget.seconds,
            "stop_at_bound": self.budget.stop_at_bound,
            "best_known": best_known,
            "deviation": 100 * (makespan / best_known - 1) if best_known and makespan else None,
            "ticks_per_unit": instance.ticks_per_unit,
            **vars(outcome),
            **provenance(),
            "created_at": datetime.now(UTC),
        }


def seeded_run(instance: Instance, seed: int) -> AbstractContextManager[None]:
    """For parts that draw from `random` or `numpy.random`, and not from `search.rng`."""
    return seeded(f"global {seed} {instance.fingerprint}")


def new_search(parts: Parts, instance: Instance, budget: Budget, seed: int) -> Search:
    elements = {group: part for group, part in parts.items() if group != SOLVER}
    return Search(_stand_in(instance), Elements(**elements), budget, seed)


def _stand_in(instance: Instance) -> Instance:
    """A copy for the parts to hold. Arrays that lie on bytes cannot be made writable."""
    # Computed once, for all copies.
    _ = instance.fingerprint, instance.lower_bound, instance.plain_bound, instance.job
    stand_in = copy(instance)
    for name, value in vars(instance).items():
        if isinstance(value, np.ndarray):
            vars(stand_in)[name] = np.frombuffer(value.tobytes(), value.dtype).reshape(value.shape)
    return stand_in


def finished(parts: Parts, search: Search, instance: Instance) -> Outcome:
    """The search's outcome, checked against the instance that no part has held."""
    outcome = run_solver(parts[SOLVER], search)
    if outcome.start_times and not all(map(is_built_in, parts.values())):
        try:
            check_schedule(instance, outcome.start_times, outcome.makespan)
        except InfeasibleSchedule as fault:
            names = " or ".join(
                type(one).__name__ for one in parts.values() if not is_built_in(one)
            )
            raise JsspError(
                f"{names} has written to the instance or the result, which is not allowed: {fault}"
            ) from fault
    return outcome


def checked_outcome(parts: Parts, instance: Instance, budget: Budget, seed: int) -> Outcome:
    return finished(parts, new_search(parts, instance, budget, seed), instance)
