"""A process pool in which a dying worker fails only its own task, and no worker is orphaned.

In the pools of loky and concurrent.futures, a dying worker fails all tasks in progress, and workers
keep computing after their parent is killed.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from multiprocessing.connection import wait
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.runner import processes

log = logging.getLogger(__name__)
RESULT_WAIT_SECONDS = 0.1
EVENT_SECONDS = 0.5
# After tasks this short, a worker is handed several, so that it never waits for its parent.
SHORT_TASK_SECONDS, QUEUE_DEPTH = 0.1, 8
MAX_WORKERS_ON_WINDOWS = 60  # Windows waits for at most 63 handles


@dataclass(frozen=True)
class Failure:
    """The result of a task that raised an error, or whose worker died."""

    summary: str
    traceback: str


@dataclass(frozen=True)
class Event:
    """A message from a task that is still running."""

    content: Any


class _Batch:
    """The tasks of one `Pool.run`. A worker receives them once, and then only their indexes."""

    def __init__(self, tasks: Sequence[Any]) -> None:
        self.tasks = tasks
        self.waiting = deque(range(len(tasks)))

    @cached_property
    def message(self) -> tuple[list[str], bytes]:
        return sys.path, pickle.dumps(self.tasks, pickle.HIGHEST_PROTOCOL)


class _Worker:
    """The parent's handle on one worker process, with the indexes of the tasks sent to it."""

    def __init__(
        self, start: Callable[..., Any], functions: tuple[Any, Any], forked_with: _Batch | None
    ) -> None:
        self.connection, child_end = multiprocessing.Pipe()
        tasks = forked_with.tasks if forked_with else ()
        self.process = start(_serve, child_end, *functions, tasks, os.getpid())
        child_end.close()
        self.queue: deque[int] = deque()
        self._batch = forked_with
        self._depth = 1

    def feed(self, batch: _Batch, pool_size: int) -> None:
        """Send waiting tasks until the worker's queue is full."""
        if batch.waiting and self._batch is not batch:
            self._send(batch.message)
            self._batch, self._depth = batch, 1
        # Queues get shorter when few tasks remain, so that no worker is idle.
        depth = max(1, min(self._depth, len(batch.waiting) // (QUEUE_DEPTH * pool_size)))
        while batch.waiting and len(self.queue) < depth:
            self.queue.append(batch.waiting.popleft())
            self._send(self.queue[-1])

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # a dead worker is noticed when its result is read
            self.connection.send(message)

    def receive(self) -> tuple[int, Any]:
        """Return the index of the worker's current task, and its result or event."""
        result, seconds, warnings = self.connection.recv()
        for warning in warnings:
            log.warning(warning)
        if isinstance(result, Event):
            return self.queue[0], result
        self._depth = min(self._depth + 1, QUEUE_DEPTH) if seconds < SHORT_TASK_SECONDS else 1
        return self.queue.popleft(), result


class Pool:
    """Starts workers when they are needed, and keeps them until `close`.

    Args:
        work: The function that a worker applies to each task.
        poll: Called periodically by a thread of each worker. Any result but None reaches the
            parent as an `Event`.
    """

    def __init__(self, work: Callable[[Any], Any], poll: Callable[[], Any] | None = None) -> None:
        self._functions = work, poll
        self._batch = _Batch([])
        self._workers: list[_Worker] = []

    def run(self, tasks: Sequence[Any], size: int) -> Generator[list[tuple[int, Any]], None, None]:
        """Yield batches of (index, value), where a value is a result, a Failure or an Event."""
        size = min(size, MAX_WORKERS_ON_WINDOWS) if sys.platform == "win32" else size
        batch = self._batch = _Batch(tasks)
        self._end([worker for worker in self._workers if not worker.process.is_alive()])
        try:
            while batch.waiting or self._busy():
                self._start(min(size, len(self._busy()) + len(batch.waiting)), batch)
                for worker in self._workers[:size]:
                    worker.feed(batch, size)
                ready = wait([worker.connection for worker in self._busy()], RESULT_WAIT_SECONDS)
                yield [self._receive(one) for one in self._busy() if one.connection in ready]
        except BaseException:
            self.close()
            raise

    def running(self) -> list[int]:
        """Return the indexes of the tasks in progress."""
        return [worker.queue[0] for worker in self._busy()]

    def abort(self, index: int) -> None:
        """Kill the worker of a task in progress. That task yields no result."""
        self._discard(next(worker for worker in self._busy() if worker.queue[0] == index))

    def close(self) -> None:
        """End all workers."""
        self._end(list(self._workers))

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers if worker.queue]

    def _start(self, count: int, batch: _Batch) -> None:
        while len(self._workers) < count:
            is_forked = processes.should_fork()
            with processes.starting(is_forked) as start:
                self._workers.append(_Worker(start, self._functions, batch if is_forked else None))

    def _receive(self, worker: _Worker) -> tuple[int, Any]:
        with suppress(EOFError, OSError):
            return worker.receive()
        worker.process.join(1)
        index, code = self._discard(worker), worker.process.exitcode
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return index, Failure(f"the worker died ({cause})", "")

    def _discard(self, worker: _Worker) -> int:
        """End a worker, requeue the tasks that it had not begun, and return its current one."""
        self._end([worker])
        index = worker.queue.popleft()
        self._batch.waiting.extendleft(worker.queue)
        return index

    def _end(self, workers: list[_Worker]) -> None:
        if workers:
            processes.end([worker.process for worker in workers])
        for worker in workers:
            worker.connection.close()
            self._workers.remove(worker)


class _WarningCollector(logging.Handler):
    """Collects a worker's warnings for the parent, which prints each only once."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        package = logging.getLogger("jssp_exp")
        package.handlers, package.propagate = [self], False

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def _serve(
    connection: Any,
    work: Callable[[Any], Any],
    poll: Callable[[], Any] | None,
    tasks: Sequence[Any],
    parent: int,
) -> None:
    """Run a worker's main loop, and a thread that sends events and exits with the parent."""
    sending = threading.Lock()  # so that no event of a task follows its result
    warnings = _WarningCollector()

    def watch() -> None:
        while processes.is_parent_alive(parent):
            time.sleep(EVENT_SECONDS)
            with sending, suppress(OSError):
                if poll and (content := poll()) is not None:
                    connection.send((Event(content), 0, []))
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            message = connection.recv()
            if not isinstance(message, int):
                sys.path[:], pickled = message
                tasks = pickle.loads(pickled)
                continue
            began = time.monotonic()
            result = _attempt(work, tasks[message])
            if sys.stdout:  # None under pythonw
                sys.stdout.flush()
            with sending:
                connection.send((result, time.monotonic() - began, warnings.messages))
            warnings.messages.clear()


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except Exception as error:
        kind = "" if isinstance(error, JsspError) else f"{type(error).__name__}: "
        return Failure(f"{kind}{error}", traceback.format_exc())
