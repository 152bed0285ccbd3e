"""A run in the caller's own process, under the same conditions as in a worker."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from jssp_exp.configuration.building import Parts
from jssp_exp.identity.live import current_code
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import checked_outcome, seeded_run
from jssp_exp.search.budget import Budget
from jssp_exp.search.outcome import Outcome


def outcome_here(
    parts: Parts,
    built_anew: Callable[[], AbstractContextManager[Parts]],
    instance: Instance,
    budget: Budget,
    seed: int,
) -> Outcome:
    """For code that is not ours as released, whose constructors may draw random numbers too."""
    with current_code(parts), seeded_run(instance, seed), built_anew() as fresh:
        return checked_outcome(fresh, instance, budget, seed)
