"""Worker processes for which one death is one failure, and which never outlive their parent.

In the pools of loky and concurrent.futures a dying worker fails everything in flight, and workers
compute on after their parent's SIGKILL.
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
from jssp_exp.runner.processes import usable_cores as usable_cores

log = logging.getLogger(__name__)
HEARTBEAT = 0.1
WATCH_INTERVAL = 0.5
# After tasks this short, a worker is handed several, so that it never waits for its parent.
SHORT_TASK, QUEUE_DEPTH = 0.1, 8
MOST_ON_WINDOWS = 60  # it waits for 63 things at most


@dataclass(frozen=True)
class Failure:
    summary: str
    traceback: str


@dataclass(frozen=True)
class Interim:
    """What a task that is still going on has to tell."""

    news: Any


class _Batch:
    """The tasks of one call. A worker gets them all at once, and then only their indexes."""

    def __init__(self, tasks: Sequence[Any]) -> None:
        self.tasks = tasks
        self.waiting = deque(range(len(tasks)))

    @cached_property
    def message(self) -> tuple[list[str], bytes]:
        return sys.path, pickle.dumps(self.tasks, pickle.HIGHEST_PROTOCOL)


class _Worker:
    def __init__(
        self, start: Callable[..., Any], work: Callable[[Any], Any], inherited: _Batch | None
    ) -> None:
        self.connection, far_end = multiprocessing.Pipe()
        tasks = inherited.tasks if inherited else ()
        self.process = start(_serve, far_end, work, tasks, os.getpid())
        far_end.close()
        self.queue: deque[int] = deque()
        self._batch = inherited
        self._depth = 1

    def feed(self, batch: _Batch, pool_size: int) -> None:
        if batch.waiting and self._batch is not batch:
            self._send(batch.message)
            self._batch, self._depth = batch, 1
        # Towards the end, a queue would hold tasks back from workers that have none.
        depth = max(1, min(self._depth, len(batch.waiting) // (QUEUE_DEPTH * pool_size)))
        while batch.waiting and len(self.queue) < depth:
            self.queue.append(batch.waiting.popleft())
            self._send(self.queue[-1])

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # a death shows when its answer is read
            self.connection.send(message)

    def receive(self) -> tuple[int, Any]:
        result, seconds, notes = self.connection.recv()
        for note in notes:
            log.warning(note)
        if isinstance(result, Interim):
            return self.queue[0], result
        self._depth = min(self._depth + 1, QUEUE_DEPTH) if seconds < SHORT_TASK else 1
        return self.queue.popleft(), result


class Pool:
    """Workers start when they are needed, and live on until `close`.

    If `work` has a method `news`, a thread asks it now and then, and passes it on as an Interim.
    """

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = work
        self._workers: list[_Worker] = []

    def run(self, tasks: Sequence[Any], size: int) -> Generator[list[tuple[int, Any]], None, None]:
        """Yield the (index, result or Failure) that came in, at least every HEARTBEAT seconds."""
        size = min(size, MOST_ON_WINDOWS) if sys.platform == "win32" else size
        batch = _Batch(tasks)
        self._end([worker for worker in self._workers if not worker.process.is_alive()])
        try:
            while batch.waiting or self._busy():
                self._start(min(size, len(self._busy()) + len(batch.waiting)), batch)
                for worker in self._workers[:size]:
                    worker.feed(batch, size)
                ready = wait([worker.connection for worker in self._busy()], HEARTBEAT)
                yield [self._answer(one, batch) for one in self._busy() if one.connection in ready]
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._end(list(self._workers))

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers if worker.queue]

    def _start(self, count: int, batch: _Batch) -> None:
        while len(self._workers) < count:
            is_forked = processes.forks()
            with processes.starting(is_forked) as start:
                self._workers.append(_Worker(start, self._work, batch if is_forked else None))

    def _answer(self, worker: _Worker, batch: _Batch) -> tuple[int, Any]:
        with suppress(EOFError, OSError):
            return worker.receive()
        worker.process.join(1)
        self._end([worker])
        index, code = worker.queue.popleft(), worker.process.exitcode
        batch.waiting.extendleft(worker.queue)
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return index, Failure(f"the worker died ({cause})", "")

    def _end(self, workers: list[_Worker]) -> None:
        if workers:
            processes.end([worker.process for worker in workers])
        for worker in workers:
            worker.connection.close()
            self._workers.remove(worker)


class _Notes(logging.Handler):
    """Keeps a worker's warnings for the parent, which says each once for all workers."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        package = logging.getLogger("jssp_exp")
        package.handlers, package.propagate = [self], False

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def _serve(connection: Any, work: Callable[[Any], Any], tasks: Sequence[Any], parent: int) -> None:
    sending = threading.Lock()  # so that no news of a task follow its result
    notes = _Notes()

    def watch() -> None:
        while processes.is_parent_alive(parent):
            time.sleep(WATCH_INTERVAL)
            with sending, suppress(OSError):
                if hasattr(work, "news") and (news := work.news()) is not None:
                    connection.send((Interim(news), 0, []))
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
                connection.send((result, time.monotonic() - began, notes.messages))
            notes.messages.clear()


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except Exception as error:
        kind = "" if isinstance(error, JsspError) else f"{type(error).__name__}: "
        return Failure(f"{kind}{error}", traceback.format_exc())
