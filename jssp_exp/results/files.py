"""Writing a file so that no reader ever meets half of it."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from jssp_exp.errors import JsspError


def write_atomically(path: Path, content: bytes) -> None:
    # The dot hides a temporary file from pandas, should a SIGKILL leave one behind.
    temporary = path.with_name(f".{uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise _cannot_write(path.parent, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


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
