"""A script that runs a user's program and ends all of its processes when the run ends.

    python supervisor.py FOLDER INPUT PROGRAM ARGUMENT...

Standard input closes however the run ends, even by SIGKILL, and the folder is then removed. A byte
on standard input asks the program to stop. The exit code is printed when all processes have ended.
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

_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.02


def supervise(folder: Path, input_file: Path, command: list[str]) -> None:
    if sys.platform == "linux":  # Become the parent of orphans, even of those in other sessions.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    for number in signal.SIGINT, signal.SIGTERM:  # The program would inherit SIG_IGN.
        signal.signal(number, lambda *_: None)
    should_stop, stop_requested, stdin_closed = (threading.Event() for _ in range(3))

    def listen() -> None:
        with suppress(OSError):
            while os.read(0, 1):
                stop_requested.set()
                should_stop.set()
        stdin_closed.set()
        should_stop.set()

    def wait(program: subprocess.Popen[bytes]) -> None:
        program.wait()
        should_stop.set()

    threading.Thread(target=listen, daemon=True).start()
    code = 127
    if program := _start(folder, input_file, command):
        threading.Thread(target=wait, args=[program], daemon=True).start()
        processes = _ProcessTree()
        should_stop.wait()
        if stop_requested.is_set():
            # A wrapper script exits at once, but its children still get the grace period.
            processes.send("terminate")
            while processes.running() and not stdin_closed.wait(_POLL_SECONDS):
                pass
        while processes.send("kill"):
            pass
        code = program.wait()
        processes.reap()
    with suppress(OSError):
        os.write(1, b"%d\n" % code)
    stdin_closed.wait()


def _start(folder: Path, input_file: Path, command: list[str]) -> subprocess.Popen[bytes] | None:
    with (
        input_file.open("rb") as stdin,
        (folder / "stdout").open("wb") as stdout,
        (folder / "stderr").open("wb") as stderr,
    ):
        # Where it can, the program gets a group of its own, so that `kill 0` spares this script.
        group = 0 if hasattr(os, "setpgid") else None
        try:
            return subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=stderr, process_group=group
            )
        except OSError as error:
            stderr.write(f"cannot start {command[0]}: {error.strerror}".encode(errors="replace"))
            return None


class _ProcessTree:
    """The program's processes.

    Linux makes this script the parent of orphans, and macOS keeps them in its session. On Windows,
    only those are known that were seen while their parent was running.
    """

    def __init__(self) -> None:
        import psutil  # A late import does not delay the program's start.

        self._psutil = psutil
        self._known: set[Any] = set()

    def running(self) -> list[Any]:
        self._known.update(self._psutil.Process().children(recursive=True))
        if sys.platform == "darwin":
            for process in self._psutil.process_iter():
                with suppress(OSError):
                    if os.getsid(process.pid) == os.getpid() != process.pid:
                        self._known.add(process)
        return list(filter(self._is_running, self._known))

    def _is_running(self, process: Any) -> bool:
        with suppress(self._psutil.Error):
            return process.is_running() and process.status() != self._psutil.STATUS_ZOMBIE
        return False

    def send(self, method: str) -> bool:
        """Call "terminate" or "kill" on all processes, and return whether there was any."""
        is_sent = False
        for process in self.running():
            with suppress(self._psutil.Error):
                getattr(process, method)()
                is_sent = True
        return is_sent

    def reap(self) -> None:
        self._psutil.wait_procs(self._known, timeout=0)


if __name__ == "__main__":
    try:
        supervise(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
    finally:
        shutil.rmtree(sys.argv[1], ignore_errors=True)
