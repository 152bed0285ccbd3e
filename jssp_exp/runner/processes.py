"""Starting and ending one worker process. All that differs between systems is here."""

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
from typing import Any

import numba

from jssp_exp.console import STOP_SIGNALS, interrupt
from jssp_exp.errors import JsspError, unknown

log = logging.getLogger(__name__)
START_METHOD = "JSSP_EXP_START_METHOD"
GRACE = 1.0  # seconds from SIGTERM to SIGKILL, for the processes that a solver started
_END_WITH_PARENT, _ADOPT_ORPHANS = 1, 36  # PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER
_SIGKILL = 9


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def forks() -> bool:
    """A forked worker starts at once, with its tasks and imports, but is safe only on Linux."""
    asked = os.environ.get(START_METHOD)
    methods = [one for one in ("fork", "spawn") if one in multiprocessing.get_all_start_methods()]
    if asked and asked not in methods:
        raise unknown(START_METHOD, asked, methods)
    # A fork would keep the locks that other threads hold, such as numba's.
    is_alone = sum(not thread.daemon for thread in threading.enumerate()) == 1
    is_wanted = asked == "fork" if asked else sys.platform == "linux" and is_alone
    if not _has_kernel_threads():
        return is_wanted
    if asked == "fork":
        log.warning("workers are spawned, since a fork would lose a parallel kernel's threads")
    return False


def _has_kernel_threads() -> bool:
    try:
        return bool(numba.threading_layer())
    except ValueError:
        return False


@contextmanager
def starting(is_forked: bool) -> Iterator[Callable[..., Any]]:
    """Gives a function that starts `target(*arguments)`. Signals wait until the block ends, when
    the new process is on the list of those to end; and in it, until it has handlers of its own."""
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
    """Unlike Python's own, loky's processes do not run the user's script again."""
    from loky.backend import get_context

    if sys.platform != "win32":
        resource_tracker.ensure_running()  # now, since its start unblocks the signals
    return get_context("loky")


def _handled_signals() -> list[int]:
    """Ours, and those of a launcher: submitit requeues a task on SIGUSR2, and ignores SIGTERM."""
    handled = (number for number in signal.valid_signals() if callable(signal.getsignal(number)))
    return [*{*STOP_SIGNALS, *handled} - {getattr(signal, "SIGCHLD", None)}]


def _begin(
    handled: list[int], may_be_ended: bool, target: Callable[..., None], arguments: tuple[Any, ...]
) -> None:
    # A terminal and SLURM signal every process, and the parent alone should answer.
    for number in handled:
        is_fatal = number == signal.SIGTERM and may_be_ended
        signal.signal(number, signal.SIG_DFL if is_fatal else signal.SIG_IGN)
    if sys.platform != "win32" and hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, handled)
    if sys.platform == "linux":
        # This holds even while a user's kernel keeps our threads from running.
        ctypes.CDLL(None).prctl(_END_WITH_PARENT, _SIGKILL)
        ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1)  # so that `end` finds them
    target(*arguments)


def is_parent_alive(pid: int) -> bool:
    if sys.platform == "win32":  # where a process keeps the id of its dead parent
        parent = multiprocessing.parent_process()
        return parent is not None and parent.is_alive()
    return os.getppid() == pid


def end(processes: list[Any]) -> None:
    """With all that they started."""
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
    for descendant in psutil.wait_procs(descendants, GRACE)[1]:
        with suppress(psutil.Error):
            descendant.kill()
