"""One progress bar for a whole sweep, or plain lines where there is no terminal."""

import sys
import time
from collections.abc import Sequence
from datetime import timedelta

from jssp_exp.console import notice
from jssp_exp.runner.run import Run

SECONDS_BETWEEN_LINES = 10


def _work_of(run: Run) -> float:
    """Roughly in seconds. The time left depends only on the ratios between runs."""
    limits = [run.budget.seconds, (run.budget.evaluations or 0) * run.instance.operations * 1e-9]
    return min(filter(None, limits))


class Progress:
    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs, self._work = len(runs), sum(map(_work_of, runs))
        self._runs_done, self._work_done = 0, 0.0
        self._began = self._shown = time.monotonic()
        self._finish: float | None = None
        self._bar = None
        if sys.stderr.isatty():
            from rich import console, progress

            # No refreshing thread: it could hold a lock at the moment that a worker is forked.
            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.TextColumn("{task.description}"),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task(self._status(), total=self._work)
            self._bar.start()

    def count(self, run: Run) -> None:
        self._runs_done += 1
        self._work_done += _work_of(run)
        self._finish = self._began + (time.monotonic() - self._began) * self._work / self._work_done

    def show(self) -> None:
        if time.monotonic() - self._shown < (0.2 if self._bar else SECONDS_BETWEEN_LINES):
            return
        self._shown = time.monotonic()
        if self._bar:
            status = self._status()
            self._bar.update(
                self._task, completed=self._work_done, description=status, refresh=True
            )
        else:
            notice(self._status())

    def _status(self) -> str:
        now = time.monotonic()
        status = f"{self._runs_done}/{self._runs} runs, {_clock(now - self._began)} so far"
        return f"{status}, {_clock(self._finish - now)} left" if self._finish else status

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=max(0, round(seconds))))
