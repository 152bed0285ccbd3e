"""A script that runs a user's program, and lets none of its processes outlive the run.

    python guardian.py SOCKET FOLDER PROGRAM ARGUMENT...

The socket closes however the run ends, even by SIGKILL, and then the folder goes too. A byte on
it asks the program to end. The program's exit code is sent back.
"""

import ctypes
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

_ADOPT_ORPHANS = 36  # PR_SET_CHILD_SUBREAPER
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def guard(line: socket.socket, command: list[str]) -> None:
    if sys.platform == "linux":  # so that even a child that leaves the group stays ours
        ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1)
    for number in _STOP_SIGNALS:  # a handler, since the program would inherit being deaf
        signal.signal(number, lambda *_: None)
    try:
        program = subprocess.Popen(command, process_group=0)
    except OSError as error:
        print(f"cannot start {command[0]}: {error.strerror}", file=sys.stderr, flush=True)
        line.sendall(b"127")
        line.recv(1)
        return

    def report() -> None:
        code = program.wait()
        _signal_group(program.pid, signal.SIGKILL)
        _end_orphans()
        with suppress(OSError):
            line.sendall(str(code).encode())

    reporter = threading.Thread(target=report)
    reporter.start()
    with suppress(OSError):
        while line.recv(1):
            _signal_group(program.pid, signal.SIGTERM)
    if reporter.is_alive():
        _signal_group(program.pid, signal.SIGKILL)
        program.kill()
    reporter.join()


def _signal_group(group: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, number)


def _end_orphans() -> None:
    while children := _children():
        for child in children:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _children() -> list[int]:
    found = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(status.read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(status.parent.name))
    return found


if __name__ == "__main__":
    try:
        guard(socket.socket(fileno=int(sys.argv[1])), sys.argv[3:])
    finally:
        shutil.rmtree(sys.argv[2], ignore_errors=True)
