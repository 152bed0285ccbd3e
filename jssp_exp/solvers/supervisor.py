"""A script that runs a user's program, and lets none of its processes outlive the run.

    python supervisor.py FOLDER INPUT PROGRAM ARGUMENT...

Standard input closes however the run ends, even by SIGKILL, and then the folder goes too. A byte
on it asks the program to end. The exit code is printed once all its processes are gone.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

_ADOPT_ORPHANS = 36  # PR_SET_CHILD_SUBREAPER
_SECONDS_BETWEEN_LOOKS = 0.02


def guard(folder: Path, input_file: Path, command: list[str]) -> None:
    if sys.platform == "linux":  # so that even a child that leaves the session stays ours
        ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1)
    for number in signal.SIGINT, signal.SIGTERM:  # a handler, or the program would be deaf too
        signal.signal(number, lambda *_: None)
    is_over, is_asked, is_closed = (threading.Event() for _ in range(3))

    def listen() -> None:
        with suppress(OSError):
            while os.read(0, 1):
                is_asked.set()
                is_over.set()
        is_closed.set()
        is_over.set()

    def wait(program: subprocess.Popen[bytes]) -> None:
        program.wait()
        is_over.set()

    threading.Thread(target=listen, daemon=True).start()
    code = 127
    if program := _started(folder, input_file, command):
        threading.Thread(target=wait, args=[program], daemon=True).start()
        family = _Family()
        is_over.wait()
        if is_asked.is_set():
            # A wrapper script dies of this at once, and what it started still has its grace.
            family.tell("terminate")
            while family.living() and not is_closed.wait(_SECONDS_BETWEEN_LOOKS):
                pass
        while family.tell("kill"):
            pass
        code = program.wait()
        family.reap()
    with suppress(OSError):
        os.write(1, b"%d\n" % code)
    is_closed.wait()


def _started(folder: Path, input_file: Path, command: list[str]) -> subprocess.Popen[bytes] | None:
    with (
        input_file.open("rb") as stdin,
        (folder / "stdout").open("wb") as stdout,
        (folder / "stderr").open("wb") as stderr,
    ):
        # Where it can, the program gets a group of its own, so that `kill 0` spares us.
        group = 0 if hasattr(os, "setpgid") else None
        try:
            return subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=stderr, process_group=group
            )
        except OSError as error:
            stderr.write(f"cannot start {command[0]}: {error.strerror}".encode(errors="replace"))
            return None


class _Family:
    """The program's processes. Linux hands us its orphans, macOS keeps them in our session, and
    on Windows we know those that we saw while their parent lived."""

    def __init__(self) -> None:
        import psutil  # only now, since the program's time is running

        self._psutil = psutil
        self._known: set[Any] = set()

    def living(self) -> list[Any]:
        self._known.update(self._psutil.Process().children(recursive=True))
        if sys.platform == "darwin":
            for one in self._psutil.process_iter():
                with suppress(OSError):
                    if os.getsid(one.pid) == os.getpid() != one.pid:
                        self._known.add(one)
        return list(filter(self._lives, self._known))

    def _lives(self, one: Any) -> bool:
        with suppress(self._psutil.Error):
            return one.is_running() and one.status() != self._psutil.STATUS_ZOMBIE
        return False

    def tell(self, method: str) -> bool:
        """Whether any process got the signal."""
        is_told = False
        for one in self.living():
            with suppress(self._psutil.Error):
                getattr(one, method)()
                is_told = True
        return is_told

    def reap(self) -> None:
        self._psutil.wait_procs(self._known, timeout=0)


if __name__ == "__main__":
    try:
        guard(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
    finally:
        shutil.rmtree(sys.argv[1], ignore_errors=True)
