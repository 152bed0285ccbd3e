"""Changing files with no lock, so that no reader meets half a file and no change is lost."""

import errno
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from random import SystemRandom
from typing import TypeVar
from uuid import uuid4

from jssp_exp.errors import JsspError

T = TypeVar("T")
PAUSES = (0.002, 0.01, 0.03, 0.1, 0.2, 0.4, 0.8)


class InUseError(JsspError):
    """Windows does not replace a file that some program has open."""


def patiently(action: Callable[[], T]) -> T:
    """Windows denies access to a file while it is read or replaced, and on NFS a file that
    another host replaces goes stale under its readers. Both pass."""
    for pause in PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.ESTALE):
                raise
        time.sleep(pause)
    return action()


def write_atomically(path: Path, content: bytes) -> None:
    with _draft(path.parent, ".") as draft:
        _put_in_place(draft, content, path)


def rewrite(path: Path, change: Callable[[bytes | None], bytes | None]) -> None:
    """Replace a file by what `change` makes of its content, unless that is None.

    Whoever rewrites a file makes a draft, deletes the drafts of all others, and only then reads.
    So a draft that can still be renamed stems from the latest content. Whoever has lost a draft
    starts again, and a process that was killed holds up nobody.
    """
    prefix = f".{path.name}."
    while True:
        with _draft(path.parent, prefix) as draft:
            for name in os.listdir(path.parent):  # noqa: PTH208
                if name.startswith(prefix) and name != draft.name:
                    with suppress(FileNotFoundError):
                        patiently(path.with_name(name).unlink)
            content = change(_content_if_any(path))
            with suppress(FileNotFoundError):
                if content is not None:
                    _put_in_place(draft, content, path)
                return
        time.sleep(SystemRandom().uniform(0, 0.1))  # or two could foil each other for ever


def _content_if_any(path: Path) -> bytes | None:
    with suppress(FileNotFoundError):
        return patiently(path.read_bytes)
    return None


@contextmanager
def _draft(folder: Path, prefix: str) -> Iterator[Path]:
    # The prefix begins with a dot, which hides a draft from pandas, also one that a SIGKILL left.
    draft = folder / f"{prefix}{uuid4().hex[:16]}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.touch(exist_ok=False)
        yield draft
    except OSError as error:
        raise _cannot_write(folder, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _put_in_place(draft: Path, content: bytes, path: Path) -> None:
    def fill() -> None:
        with draft.open("r+b") as file:  # this mode does not bring back a deleted draft
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    patiently(fill)
    try:
        patiently(lambda: draft.replace(path))
    except PermissionError as error:
        raise InUseError(
            f"cannot replace {path}: {error.strerror}. Close any program that has it open"
        ) from error


def check_writable(folder: Path) -> None:
    """Fail before the first run, and not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, prefix=".", buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        raise _cannot_write(folder, error) from error


def _cannot_write(folder: Path, error: OSError) -> JsspError:
    return JsspError(f"cannot write to {folder}: {error.strerror}. Stored runs are unharmed")
