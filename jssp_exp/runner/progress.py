"""One progress bar for a whole sweep, or plain lines where there is no terminal."""

import sys
import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from jssp_exp.console import notice, printable
from jssp_exp.problem.instance import in_units
from jssp_exp.runner.run import Run
from jssp_exp.runner.worker import News

SECONDS_TO_FIRST_LINE, SECONDS_BETWEEN_LINES = 3, 10
SECONDS_BETWEEN_FRAMES = 0.2
MOST_RUNS_NAMED = 2


def _work_of(run: Run) -> float:
    """Roughly in seconds. The time left depends only on the ratios between runs."""
    limits = [run.budget.seconds, (run.budget.evaluations or 0) * run.instance.operations * 1e-9]
    return min(filter(None, limits), default=1)


class Progress:
    """Shows one stage at a time: planning, then running."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._reset(0, "", 0)

    def _reset(self, count: int, noun: str, work: float) -> None:
        self._count, self._noun, self._work = count, noun, work
        self._done, self._work_done = 0, 0.0
        self._began = time.monotonic()
        self._next_show = self._began + SECONDS_TO_FIRST_LINE
        self._finish: float | None = None
        self._compiling: set[str] = set()
        self._best: dict[str, str] = {}  # of each long run, in words

    def begin_planning(self, jobs: int) -> None:
        self._begin(jobs, "jobs planned", jobs)

    def begin_runs(self, runs: Sequence[Run]) -> None:
        self._begin(len(runs), "runs", sum(map(_work_of, runs)))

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
            self._next_show = self._began

    def say(self, message: str) -> None:
        if self._bar:
            self._bar.console.out(printable(message), highlight=False)
        else:
            notice(message)

    def hear(self, run: Run, news: News) -> None:
        (self._compiling.add if news.is_compiling else self._compiling.discard)(run.id)
        if news.row:
            makespan = in_units(news.row["makespan"], run.instance.ticks_per_unit)
            self._best[run.id] = f"{makespan:f} on {printable(run.instance.name)}"

    def count(self, run: Run) -> None:
        self._compiling.discard(run.id)
        self._best.pop(run.id, None)
        self._advance(_work_of(run))

    def count_job(self) -> None:
        self._advance(1)

    def _advance(self, work: float) -> None:
        self._done += 1
        self._work_done += work
        self._finish = self._began + (time.monotonic() - self._began) * self._work / self._work_done

    def show(self) -> None:
        if time.monotonic() < self._next_show:
            return
        if self._bar:
            status = self._status()
            self._bar.update(
                self._task, completed=self._work_done, description=status, refresh=True
            )
        else:
            notice(self._status())
        pause = SECONDS_BETWEEN_FRAMES if self._bar else SECONDS_BETWEEN_LINES
        self._next_show = time.monotonic() + pause

    def _status(self) -> str:
        now = time.monotonic()
        parts = [f"{self._done}/{self._count} {self._noun}", f"{_clock(now - self._began)} so far"]
        if self._finish:
            parts.append(f"{_clock(self._finish - now)} left")
        if self._compiling:
            parts.append("compiling")
        if self._best:
            parts.append("best makespan " + " and ".join([*self._best.values()][:MOST_RUNS_NAMED]))
        return ", ".join(parts)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=max(0, round(seconds))))
