"""One progress bar for a whole sweep, or plain lines if standard error is no terminal."""

import sys
import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from jssp_exp.console import notice, printable
from jssp_exp.problem.instance import in_units
from jssp_exp.runner.run import Run
from jssp_exp.runner.worker import ProgressEvent

SECONDS_TO_FIRST_LINE, SECONDS_BETWEEN_LINES = 3, 10
SECONDS_BETWEEN_FRAMES = 0.2
MAX_RUNS_NAMED = 2


class Progress:
    """Shows one stage at a time: planning, then running."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._reset(0, "", 0)

    def _reset(self, count: int, noun: str, work: float) -> None:
        self._count, self._noun, self._work = count, noun, work
        self._done, self._work_done = 0, 0.0
        self._began = time.monotonic()
        self._next_refresh = self._began + SECONDS_TO_FIRST_LINE
        self._expected_end: float | None = None
        self._compiling: set[str] = set()
        self._best: dict[str, str] = {}  # the best makespan of each long run, as text

    def begin_planning(self, jobs: int) -> None:
        """Start the stage in which jobs are planned."""
        self._begin(jobs, "jobs planned", jobs)

    def begin_runs(self, runs: Sequence[Run]) -> None:
        """Start the stage in which runs are done."""
        self._begin(len(runs), "runs", sum(map(_estimated_seconds, runs)))

    def _begin(self, count: int, noun: str, work: float) -> None:
        self.close()
        self._reset(count, noun, work)
        if sys.stderr.isatty():
            from rich import console, progress, table

            # No refreshing thread: it could hold a lock at the moment that a worker is forked.
            self._bar = progress.Progress(
                progress.BarColumn(20),
                progress.TextColumn(
                    "{task.description}", markup=False, table_column=table.Column()
                ),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task(self._status(), total=work)
            self._bar.start()
            self._next_refresh = self._began

    def announce(self, message: str) -> None:
        """Print what a sweep is about to do."""
        self.log(message)

    def log(self, message: str) -> None:
        """Print a line above the progress bar."""
        if self._bar:
            self._bar.console.out(printable(message), highlight=False)
        else:
            notice(message)

    def on_progress(self, run: Run, event: ProgressEvent) -> None:
        """Record the state of a run that is still going on."""
        (self._compiling.add if event.is_compiling else self._compiling.discard)(run.id)
        if event.row:
            makespan = in_units(event.row["makespan"], run.instance.ticks_per_unit)
            self._best[run.id] = f"{makespan:f} on {printable(run.instance.name)}"

    def count_run(self, run: Run) -> None:
        """Count a run as ended."""
        self._compiling.discard(run.id)
        self._best.pop(run.id, None)
        self._advance(_estimated_seconds(run))

    def count_job(self) -> None:
        """Count a job as planned."""
        self._advance(1)
        self.refresh()

    def _advance(self, work: float) -> None:
        self._done += 1
        self._work_done += work
        elapsed = time.monotonic() - self._began
        self._expected_end = self._began + elapsed * self._work / self._work_done

    def refresh(self) -> None:
        """Redraw the bar or print a line, if one is due."""
        if time.monotonic() < self._next_refresh:
            return
        if self._bar:
            status = self._status()
            self._bar.update(
                self._task, completed=self._work_done, description=status, refresh=True
            )
        else:
            notice(self._status())
        pause = SECONDS_BETWEEN_FRAMES if self._bar else SECONDS_BETWEEN_LINES
        self._next_refresh = time.monotonic() + pause

    def _status(self) -> str:
        now = time.monotonic()
        items = [f"{self._done}/{self._count} {self._noun}", f"{_clock(now - self._began)} so far"]
        if self._expected_end:
            items.append(f"{_clock(self._expected_end - now)} left")
        if self._compiling:
            items.append("compiling")
        if self._best:
            items.append("best makespan " + " and ".join([*self._best.values()][:MAX_RUNS_NAMED]))
        return ", ".join(items)

    def close(self) -> None:
        """Remove the bar."""
        if self._bar:
            self._bar.stop()
            self._bar = None


def _estimated_seconds(run: Run) -> float:
    """Estimate a run's duration. The time left depends only on the ratios between runs."""
    limits = [run.budget.seconds, (run.budget.evaluations or 0) * run.instance.operations * 1e-9]
    return min(filter(None, limits), default=1)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=max(0, round(seconds))))
