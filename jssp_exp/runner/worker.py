"""What a worker does: one run after the other, and news of those that take long."""

from contextlib import nullcontext
from typing import Any, NamedTuple

from hydra.core.utils import env_override

from jssp_exp.configuration.configuration import Configuration
from jssp_exp.errors import JsspError
from jssp_exp.identity.loaded import PlannedSources
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.kernels.compiling import is_compiling
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule
from jssp_exp.results.unfinished import UNFINISHED
from jssp_exp.runner.run import Run, finished, new_search, seeded_run
from jssp_exp.search.context import Search
from jssp_exp.search.outcome import Outcome

SECONDS_BETWEEN_SCHEDULES = 2


class News(NamedTuple):
    is_compiling: bool
    row: dict[str, Any] | None  # with the best schedule so far, if that is new


class Work:
    def __init__(self) -> None:
        self._current: tuple[Run, Search] | None = None
        self._told: tuple[Search | None, Any, float] = None, None, 0.0  # what, and when
        self._is_busy = False
        self._sources = PlannedSources()

    def __call__(self, run: Run) -> dict[str, Any]:
        configuration = run.configuration
        for mark in configuration.marks.values():
            self._sources.add(mark.code)
        seeding = seeded_run(run.instance, run.seed) if configuration.marks else nullcontext()
        self._is_busy = True
        try:
            with env_override(dict(run.environment)), seeding, configuration.fresh_parts() as parts:
                search = new_search(parts, run.instance, run.budget, run.seed)
                self._current = run, search
                outcome = finished(parts, search, run.instance)
        finally:
            self._is_busy, self._current = False, None
        _check_inputs(configuration)
        return run.row(outcome)

    def news(self) -> News | None:
        """Called from another thread, so it reads each attribute of the search once."""
        current = self._current
        if not self._is_busy:
            return None
        if current is None or is_compiling():
            return News(is_compiling(), None)
        run, search = current
        _, told, told_at = self._told if self._told[0] is search else (None, None, 0.0)
        best = min([search, *search.beside], key=lambda one: one.best_makespan)
        start_times, seconds = best.best_start_times, search.seconds
        if (
            start_times is None
            or start_times is told
            or seconds < told_at + SECONDS_BETWEEN_SCHEDULES
        ):
            return News(False, None)
        self._told = search, start_times, seconds
        try:
            check_schedule(run.instance, start_times)
        except InfeasibleSchedule:  # the run will fail of it
            return News(False, None)
        makespan = int((start_times + run.instance.duration).max())
        outcome = Outcome(run.instance.lower_bound, makespan, stop_reason=UNFINISHED)
        spent = {"evaluations": search.evaluations or None, "seconds": seconds}
        return News(False, run.row(outcome) | spent | {"start_times": start_times})


def _check_inputs(configuration: Configuration) -> None:
    """A user's element may be writing the file itself, so the sweep only warns of those."""
    for group in configuration.copied & configuration.marks.keys():
        changed = configuration.marks[group].changed_files()
        if changed and is_built_in(configuration.parts[group]):
            raise JsspError(f"{changed[0]} has changed since the sweep began")
