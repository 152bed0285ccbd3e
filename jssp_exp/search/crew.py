"""The threads of one run. Which of them takes a task must never decide a result."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self


class Crew:
    """The caller's thread and `size - 1` others, which sleep while there is nothing to do."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.is_dismissed = False  # long tasks look at this, and end early
        self._others = ThreadPoolExecutor(max(1, size - 1), "jssp_exp")  # starts them on demand

    def share(self, tasks: int, work: Callable[[int, int], None]) -> None:
        """Call `work(task, member)` for each task, starting them in order, and wait for all."""
        waiting = deque(range(tasks))

        def take_tasks(member: int) -> None:
            while not self.is_dismissed:
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                work(task, member)

        others = [self._others.submit(take_tasks, one) for one in range(1, min(self.size, tasks))]
        take_tasks(0)
        # A member that got no core in all this time is not waited for.
        for started in wait([one for one in others if not one.cancel()]).done:
            started.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.is_dismissed = True
        self._others.shutdown(cancel_futures=True)
