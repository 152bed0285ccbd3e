"""What all commands share: notices, and how they end on an error or a signal."""

import io
import logging
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jssp_exp.errors import JsspError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Interrupted(BaseException):
    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


def printable(text: object) -> str:
    """Text on one line, without the control characters that would steer a terminal."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in str(text))


def notice(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    """Says each warning once, on standard error, however many jobs of a sweep meet it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            notice(f"note: {message}")


@contextmanager
def notes_on_stderr() -> Iterator[None]:
    log = logging.getLogger("jssp_exp")
    before = log.handlers, log.propagate
    if not any(isinstance(handler, _Notices) for handler in log.handlers):
        log.handlers, log.propagate = [_Notices()], False
    try:
        yield
    finally:
        log.handlers, log.propagate = before


def interrupt(number: int, frame: Any) -> None:
    raise Interrupted(number)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into an exception, so that finished work is stored first."""
    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def command(interrupted: str) -> Iterator[None]:
    """End with one line and an exit code where a traceback would tell the user nothing."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may be beyond the locale
    try:
        with notes_on_stderr(), _interruptible():
            yield
    except Interrupted as interruption:
        notice(interrupted)
        sys.exit(128 + interruption.signal_number)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (JsspError, OSError) as error:
        notice(f"error: {error}")
        sys.exit(1)
