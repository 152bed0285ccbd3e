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

from jssp_exp.console import STOP_SIGNALS, interrupt
from jssp_exp.errors import JsspError

# A forked worker starts at once, with its tasks and imports; elsewhere fork is unsafe.
FORKS = sys.platform == "linux"
HEARTBEAT = 0.1
WATCH_INTERVAL = 0.5
# After tasks this short, a worker is handed several, so that it never waits for its parent.
SHORT_TASK, QUEUE_DEPTH = 0.1, 8


@dataclass(frozen=True)
class Failure:
    summary: str
    traceback: str


@dataclass(frozen=True)
class Interim:
    """What a task that is still going on has to tell."""

    news: Any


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

    def receive(self) -> tuple[int, Any]:
        result, seconds = self.connection.recv()
        if isinstance(result, Interim):
            return self.queue[0], result
        self.depth = min(self.depth + 1, QUEUE_DEPTH) if seconds < SHORT_TASK else 1
        return self.queue.popleft(), result

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def run_in_pool(
    work: Callable[[Any], Any], tasks: Sequence[Any], size: int
) -> Generator[list[tuple[int, Any]], None, None]:
    """Yield the (index, result or Failure) that came in, at least every HEARTBEAT seconds.

    If `work` has a method `news`, a thread asks it now and then, and passes it on as an Interim.
    """
    waiting = deque(range(len(tasks)))
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.queue for worker in workers):
            for worker in workers:
                worker.feed(waiting, size)
            while waiting and len(workers) < size:
                with _signals_held():
                    workers.append(_Worker(work, tasks))
                workers[-1].feed(waiting, size)
            busy = [worker for worker in workers if worker.queue]
            ready = wait([worker.connection for worker in busy], HEARTBEAT)
            finished = []
            for worker in (worker for worker in busy if worker.connection in ready):
                try:
                    finished.append(worker.receive())
                except (EOFError, OSError):
                    finished.append((worker.queue.popleft(), _death_of(worker)))
                    workers.remove(worker)
                    waiting.extendleft(worker.queue)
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


def _handled_signals() -> list[int]:
    """Ours, and those of a launcher: submitit requeues a task on SIGUSR2, and ignores SIGTERM."""
    handled = (number for number in signal.valid_signals() if callable(signal.getsignal(number)))
    return [*{*STOP_SIGNALS, *handled} - {getattr(signal, "SIGCHLD", None)}]


@contextmanager
def _signals_held() -> Iterator[None]:
    """Until a new worker is on the list of those to end, and has handlers of its own."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _handled_signals()) if FORKS else None
    try:
        yield
    finally:
        if before is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _leave_signals_to_parent() -> None:
    """A terminal and SLURM signal every process, and the parent alone should answer."""
    numbers = _handled_signals()
    may_be_ended = signal.getsignal(signal.SIGTERM) in (signal.SIG_DFL, interrupt)
    for number in numbers:
        is_fatal = number == signal.SIGTERM and may_be_ended
        signal.signal(number, signal.SIG_DFL if is_fatal else signal.SIG_IGN)
    if FORKS:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)


def _serve(
    connection: Connection, work: Callable[[Any], Any], tasks: Sequence[Any], parent: int
) -> None:
    _leave_signals_to_parent()
    if FORKS:
        # Linux ends us with the parent even while a user's kernel keeps `watch` from running.
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))
    sending = threading.Lock()  # so that no news of a task follow its result

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_INTERVAL)
            with sending, suppress(OSError):
                if hasattr(work, "news") and (news := work.news()) is not None:
                    connection.send((Interim(news), 0))
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            task = tasks[connection.recv()]
            began = time.monotonic()
            result = _attempt(work, task)
            sys.stdout.flush()
            with sending:
                connection.send((result, time.monotonic() - began))


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except Exception as error:
        kind = "" if isinstance(error, JsspError) else f"{type(error).__name__}: "
        return Failure(f"{kind}{error}", traceback.format_exc())
