"""Worker processes for which one death is one failure, and which never outlive their parent.

In joblib and concurrent.futures a dying worker fails everything in flight, and workers compute
on after their parent's SIGKILL.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from jssp_exp.console import STOP_SIGNALS
from jssp_exp.errors import JsspError

# A forked worker starts at once, with its tasks and imports; elsewhere fork is unsafe.
FORKS = sys.platform == "linux"
HEARTBEAT = 0.1
# After tasks this short, a worker is handed several, so that it never waits for its parent.
SHORT_TASK, QUEUE_DEPTH = 0.1, 8


@dataclass(frozen=True)
class Failure:
    summary: str
    traceback: str


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    def __init__(self, work: Callable[[Any], Any], tasks: Sequence[Any]) -> None:
        context: Any = multiprocessing.get_context("fork" if FORKS else "spawn")
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, work, tasks, os.getpid()))
        self.process.start()
        far_end.close()
        self.queue: deque[int] = deque()
        self.depth = 1

    def feed(self, waiting: deque[int], pool_size: int) -> None:
        # Towards the end, a queue would hold tasks back from workers that have none.
        depth = max(1, min(self.depth, len(waiting) // (QUEUE_DEPTH * pool_size)))
        while waiting and len(self.queue) < depth:
            self.queue.append(waiting.popleft())
            with suppress(OSError):  # a death shows when its answer is read
                self.connection.send(self.queue[-1])

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def run_in_pool(
    work: Callable[[Any], Any], tasks: Sequence[Any], size: int
) -> Generator[list[tuple[int, Any]], None, None]:
    """Yield the (index, result or Failure) that came in, at least every HEARTBEAT seconds."""
    waiting = deque(range(len(tasks)))
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.queue for worker in workers):
            for worker in workers:
                worker.feed(waiting, size)
            while waiting and len(workers) < size:
                with _stop_signals_held():
                    workers.append(_Worker(work, tasks))
                workers[-1].feed(waiting, size)
            busy = [worker for worker in workers if worker.queue]
            ready = wait([worker.connection for worker in busy], HEARTBEAT)
            finished = []
            for worker in (worker for worker in busy if worker.connection in ready):
                index = worker.queue.popleft()
                try:
                    result, seconds = worker.connection.recv()
                    worker.depth = min(worker.depth + 1, QUEUE_DEPTH) if seconds < SHORT_TASK else 1
                except (EOFError, OSError):
                    result = _death_of(worker)
                    workers.remove(worker)
                    waiting.extendleft(worker.queue)
                finished.append((index, result))
            yield finished
    finally:
        for worker in workers:
            worker.end()


def _death_of(worker: _Worker) -> Failure:
    worker.process.join(1)
    worker.end()
    code = worker.process.exitcode
    cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    return Failure(f"the worker died ({cause})", "")


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """Until a new worker is on the list of those to end, and has handlers of its own."""
    if FORKS:
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        if FORKS:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _serve(
    connection: Connection, work: Callable[[Any], Any], tasks: Sequence[Any], parent: int
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if FORKS:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    _die_with(parent)
    with suppress(EOFError, ConnectionError):
        while True:
            task = tasks[connection.recv()]
            began = time.monotonic()
            try:
                result = work(task)
            except Exception as error:
                kind = "" if isinstance(error, JsspError) else f"{type(error).__name__}: "
                result = Failure(f"{kind}{error}", traceback.format_exc())
            sys.stdout.flush()
            connection.send((result, time.monotonic() - began))


def _die_with(parent: int) -> None:
    if FORKS:
        # Linux does it even while a user's kernel keeps the watching thread from running.
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
