"""The thread pool of one run. A result must never depend on which thread takes a task."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self


class ThreadPool:
    """Runs tasks on the calling thread and on `size - 1` others, which sleep while idle."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.is_cancelled = False  # Long tasks poll this flag, and end early.
        self._executor = ThreadPoolExecutor(max(1, size - 1), "jssp_exp")

    def run(self, tasks: int, work: Callable[[int, int], None]) -> None:
        """Call `work(task, thread)` for each task, starting them in order, and wait for all."""
        waiting = deque(range(tasks))

        def take_tasks(thread: int) -> None:
            while not self.is_cancelled:
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                work(task, thread)

        others = [self._executor.submit(take_tasks, one) for one in range(1, min(self.size, tasks))]
        take_tasks(0)
        # A thread that has not started by now has nothing left to do, so it is not waited for.
        for started in wait([one for one in others if not one.cancel()]).done:
            started.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.is_cancelled = True
        self._executor.shutdown(cancel_futures=True)
