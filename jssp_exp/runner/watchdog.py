"""Ends runs that are far over their time budget, as when an element is stuck in a loop.

The watchdog works in the parent process, because a compiled loop can block every thread of its
worker. It watches only configurations with a user's code: the built-in ones always return.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from jssp_exp.runner.pool import Event, Failure, Pool
from jssp_exp.runner.run import Run

GRACE_SECONDS = 30  # a run may take this long plus twice its time budget
_MAX_STEP_SECONDS = 1  # a longer pause between two checks means that the sweep was suspended


class Watchdog:
    """Measures how long each run of a pool has been searching, as opposed to preparing."""

    def __init__(self, runs: Sequence[Run], pool: Pool) -> None:
        self._runs, self._pool = runs, pool
        self._seconds: defaultdict[int, float] = defaultdict(float)
        self._unreported: defaultdict[int, float] = defaultdict(float)  # since the last event
        self._last_check = time.monotonic()

    def abort_overdue(self, results: Iterable[tuple[int, Any]]) -> list[tuple[int, Failure]]:
        """Take the pool's latest results, end the runs that are overdue, and return those."""
        now = time.monotonic()
        step, self._last_check = min(now - self._last_check, _MAX_STEP_SECONDS), now
        for index, event in ((i, one.content) for i, one in results if isinstance(one, Event)):
            since_last_event = self._unreported.pop(index, 0)
            self._seconds[index] -= since_last_event if event.is_preparing else 0
        failures = []
        for index in self._pool.running():
            self._seconds[index] += step
            self._unreported[index] += step
            run, seconds = self._runs[index], self._seconds[index]
            limit = run.budget.seconds
            if limit and run.configuration.code_hashes and seconds > GRACE_SECONDS + 2 * limit:
                self._pool.abort(index)
                cause = f"it was still running after {seconds:.0f} s of its {limit:g} s budget"
                failures.append((index, Failure(f"{cause}; is an element stuck in a loop?", "")))
        return failures
