"""The code that runs in a worker process: it does runs, and reports progress on long ones."""

from contextlib import nullcontext
from typing import Any, NamedTuple

from hydra.core.utils import env_override

from jssp_exp.kernels.compiling import is_compiling
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule
from jssp_exp.results.folder import UNFINISHED
from jssp_exp.runner.run import Run, new_search, run_checked, seeded_run
from jssp_exp.search.context import Search
from jssp_exp.search.outcome import Outcome

SECONDS_BETWEEN_SCHEDULES = 2


class ProgressEvent(NamedTuple):
    """The state of a run that is still going on."""

    is_compiling: bool
    row: dict[str, Any] | None  # with the best schedule so far, if that is new
    is_preparing: bool = False  # compiling or building the parts, which no budget counts


class Worker:
    """Does one run after the other."""

    def __init__(self) -> None:
        self._current: tuple[Run, Search] | None = None
        # The search, the start times and the seconds of the last schedule that was reported.
        self._reported: tuple[Search | None, Any, float] = None, None, 0.0
        self._is_busy = False

    def run(self, run: Run) -> dict[str, Any]:
        """Do a run, and return its row."""
        configuration = run.configuration
        seeding = seeded_run(run.instance, run.seed) if configuration.code_hashes else nullcontext()
        self._is_busy = True
        try:
            with (
                env_override(dict(run.environment)),
                seeding,
                configuration.parts_in_worker() as parts,
            ):
                search = new_search(parts, run.instance, run.budget, run.seed)
                self._current = run, search
                outcome = run_checked(parts, search, run.instance)
        finally:
            self._is_busy, self._current = False, None
        return run.row(outcome)

    def progress_event(self) -> ProgressEvent | None:
        """Describe the current run, if there is one."""
        # This is called from another thread, so each attribute is read only once.
        current = self._current
        if not self._is_busy:
            return None
        if current is None or is_compiling():
            return ProgressEvent(is_compiling(), None, is_preparing=True)
        run, search = current
        _, reported, reported_at = (
            self._reported if self._reported[0] is search else (None, None, 0)
        )
        best = min([search, *search.worker_contexts], key=lambda one: one.best_makespan)
        start_times, seconds = best.best_start_times, search.seconds
        if (
            start_times is None
            or start_times is reported
            or seconds < reported_at + SECONDS_BETWEEN_SCHEDULES
        ):
            return ProgressEvent(False, None)
        self._reported = search, start_times, seconds
        try:
            check_schedule(run.instance, start_times)
        except InfeasibleSchedule:  # the run itself will fail with this error
            return ProgressEvent(False, None)
        makespan = int((start_times + run.instance.duration).max())
        outcome = Outcome(run.instance.lower_bound, makespan, stop_reason=UNFINISHED)
        spent = {"evaluations": search.evaluations or None, "seconds": seconds}
        return ProgressEvent(False, run.row(outcome) | spent | {"start_times": start_times})
