"""Ends runs that are far over their time budget, as when an element is stuck in a loop.

The watchdog works in the parent process, because a compiled loop can block every thread of its
worker. It watches only configurations with a user's code: the built-in ones always return.
"""

import time
from collections.abc import Iterable, Sequence
from typing import Any

from jssp_exp.runner.pool import Event, Failure, Pool
from jssp_exp.runner.run import Run

GRACE_SECONDS = 30  # a run may take this long plus twice its time budget
_MAX_STEP_SECONDS = 1  # a longer pause between two checks means that the sweep was suspended


class Watchdog:
    """Measures how long each run of a pool has been going since it last compiled."""

    def __init__(self, runs: Sequence[Run], pool: Pool) -> None:
        self._runs, self._pool = runs, pool
        self._seconds: dict[int, float] = {}
        self._last_check = time.monotonic()

    def abort_overdue(self, results: Iterable[tuple[int, Any]]) -> list[tuple[int, Failure]]:
        """Take the pool's latest results, end the runs that are overdue, and return those."""
        now = time.monotonic()
        step, self._last_check = min(now - self._last_check, _MAX_STEP_SECONDS), now
        compiling = {i for i, one in results if isinstance(one, Event) and one.content.is_compiling}
        self._seconds = {
            index: 0 if index in compiling else self._seconds.get(index, 0) + step
            for index in self._pool.running()
        }
        failures = []
        for index, seconds in self._seconds.items():
            run = self._runs[index]
            limit = run.budget.seconds
            if limit and run.configuration.code_hashes and seconds > GRACE_SECONDS + 2 * limit:
                self._pool.abort(index)
                cause = f"it was still running after {seconds:.0f} s of its {limit:g} s budget"
                failures.append((index, Failure(f"{cause}; is an element stuck in a loop?", "")))
        return failures
