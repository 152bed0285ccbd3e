"""Starts and ends worker processes. Everything that differs between systems is here."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import numba

from jssp_exp.console import STOP_SIGNALS, interrupt
from jssp_exp.errors import JsspError, unknown

log = logging.getLogger(__name__)
START_METHOD = "JSSP_EXP_START_METHOD"
GRACE_SECONDS = 1.0  # from SIGTERM to SIGKILL, for the processes that a solver started
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER, _SIGKILL = 1, 36, 9
# A forked worker does without these threads: those of an allocator, and of Jupyter's sockets.
_DISPENSABLE_THREADS = ("jemalloc", "ZMQbg")
_OPENMP_LIBRARIES = ("libgomp", "libomp", "libiomp")


def usable_cores() -> int:
    """Return how many cores this process can keep busy, within a container's CPU quota."""
    from loky import cpu_count

    return cpu_count()


def visible_cores() -> int:
    """Return the number of cores on which this process may be scheduled."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def should_fork() -> bool:
    """Choose between fork and spawn. A fork starts at once, but is safe only on Linux."""
    asked = os.environ.get(START_METHOD)
    methods = [one for one in ("fork", "spawn") if one in multiprocessing.get_all_start_methods()]
    if asked and asked not in methods:
        raise unknown(START_METHOD, asked, methods)
    # A fork would keep the locks that other threads hold, such as numba's.
    is_alone = sum(not thread.daemon for thread in threading.enumerate()) == 1
    if asked == "spawn" or not (asked or (sys.platform == "linux" and is_alone)):
        return False
    if not _has_numba_threads():
        return asked == "fork" or not _has_native_thread_pool()
    if asked:
        log.warning("workers are spawned, since a fork would lose a parallel kernel's threads")
    return False


def _has_native_thread_pool() -> bool:
    """Tell whether a library has started threads for which a forked worker would wait for ever.

    Such pools name their threads, as those of polars and PyTorch do, or belong to OpenMP. The
    unnamed threads of OpenBLAS and Arrow are restarted after a fork.
    """
    python_threads = {str(thread.native_id) for thread in threading.enumerate()}
    names = set()
    for thread in Path("/proc/self/task").glob("*"):
        if thread.name not in python_threads:
            with suppress(OSError):  # it has ended meanwhile
                names.add((thread / "comm").read_text(errors="replace"))
    names = {name for name in names if not name.startswith(_DISPENSABLE_THREADS)}
    if not names:
        return False
    if names != {Path("/proc/self/comm").read_text(errors="replace")}:
        return True
    libraries = Path("/proc/self/maps").read_text(errors="replace")
    return any(f"/{library}" in libraries for library in _OPENMP_LIBRARIES)


def _has_numba_threads() -> bool:
    try:
        return bool(numba.threading_layer())
    except ValueError:
        return False


@contextmanager
def starting(is_forked: bool) -> Iterator[Callable[..., Any]]:
    """Provide a function that starts `target(*arguments)` in a new process.

    Signals are blocked meanwhile: in the parent until it has recorded the new process, and in the
    child until it has installed its own handlers.
    """
    if multiprocessing.current_process().daemon:
        raise JsspError(
            "a sweep starts workers, which a process of a multiprocessing.Pool may not; call "
            "solve there, or give one sweep the whole grid and let it use all cores"
        )
    context: Any = multiprocessing.get_context("fork") if is_forked else _spawning_context()
    handled = _handled_signals()
    may_be_ended = signal.getsignal(signal.SIGTERM) in (signal.SIG_DFL, interrupt)

    def start(target: Callable[..., None], *arguments: Any) -> Any:
        process = context.Process(target=_begin, args=(handled, may_be_ended, target, arguments))
        process.start()
        return process

    with ExitStack() as afterwards:
        if sys.platform != "win32" and hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, handled)
            afterwards.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield start


def _spawning_context() -> Any:
    """Return loky's context, which unlike Python's own does not run the user's script again."""
    from loky.backend import get_context

    if sys.platform != "win32":
        resource_tracker.ensure_running()  # now, since its start unblocks the signals
    return get_context("loky")


def _handled_signals() -> list[int]:
    """Return the signals that we or a launcher handle, such as submitit's SIGUSR2."""
    handled = (number for number in signal.valid_signals() if callable(signal.getsignal(number)))
    return [*{*STOP_SIGNALS, *handled} - {getattr(signal, "SIGCHLD", None)}]


def _begin(
    handled: list[int], may_be_ended: bool, target: Callable[..., None], arguments: tuple[Any, ...]
) -> None:
    """Set up a new worker's signals, and call its target."""
    # A terminal and SLURM signal every process, but only the parent should respond.
    for number in handled:
        is_fatal = number == signal.SIGTERM and may_be_ended
        signal.signal(number, signal.SIG_DFL if is_fatal else signal.SIG_IGN)
    if sys.platform != "win32" and hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, handled)
    if sys.platform == "linux":
        # This holds even while a user's kernel keeps our threads from running.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)  # so that `end` finds them
    target(*arguments)


def is_parent_alive(pid: int) -> bool:
    """Tell a worker whether the process that started it still exists."""
    if sys.platform == "win32":  # where a process keeps the id of its dead parent
        parent = multiprocessing.parent_process()
        return parent is not None and parent.is_alive()
    return os.getppid() == pid


def end(processes: list[Any]) -> None:
    """Kill these processes, and every process that they started."""
    import psutil

    descendants = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_alive():
                worker = psutil.Process(process.pid)
                try:
                    worker.suspend()  # so that it starts no more
                    descendants += worker.children(recursive=True)
                finally:
                    worker.kill()
    for process in processes:
        process.join()
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.terminate()
    for descendant in psutil.wait_procs(descendants, GRACE_SECONDS)[1]:
        with suppress(psutil.Error):
            descendant.kill()
