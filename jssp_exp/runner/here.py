"""A run in the caller's own process, under the same conditions as in a worker."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from jssp_exp.configuration.building import Parts
from jssp_exp.identity.altered import seeded_import
from jssp_exp.identity.machine_code import renew_kernels, version_of_files
from jssp_exp.identity.reach import Place, Reach
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.sources import forget_sources
from jssp_exp.kernels.compiling import users_cache
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import checked_outcome, seeded_run
from jssp_exp.search.budget import Budget
from jssp_exp.search.outcome import Outcome

# Such as a module's table of what it has already computed.
changed_by_runs: set[Place] = set()


def outcome_here(
    parts: Parts,
    built_anew: Callable[[], AbstractContextManager[Parts]],
    instance: Instance,
    budget: Budget,
    seed: int,
) -> Outcome:
    """For code that is not ours as released, whose constructors may draw random numbers too."""
    with with_present_code(parts), seeded_run(instance, seed), built_anew() as fresh:
        return checked_outcome(fresh, instance, budget, seed)


@contextmanager
def with_present_code(parts: Parts) -> Iterator[None]:
    own = [part for part in parts.values() if not is_built_in(part)]
    with seeded_import():  # whose turn also keeps other threads from the kernels
        forget_sources()
        reaches = [Reach(part, type(part).__module__) for part in own]
        renew_kernels(kernel for reach in reaches for kernel in reach.kernels)
    try:
        with users_cache(version_of_files(reaches)):  # for the modules that the run imports
            yield
    finally:
        for part, before in zip(own, reaches, strict=True):
            for place, spelled in Reach(part, type(part).__module__).spelled.items():
                if place in before.spelled and before.spelled[place].digest != spelled.digest:
                    changed_by_runs.add(place)
