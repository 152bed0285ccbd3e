"""Calls the user's own parser, which `read.reader` names, for a file in any other format."""

import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.options import ReadOptions


def reader_advice(options: ReadOptions) -> str:
    key = options.key("reader", "MODULE.FUNCTION")
    config_key = "" if key.startswith("read.") else " (in jssp-exp: read.reader)"
    return f"For a file in another format, name your own parser with {key}{config_key}"


def resolve_reader(options: ReadOptions) -> Callable[..., Any]:
    """Return the user's function, and import it first if the option is its dotted name."""
    if callable(options.reader):
        return options.reader
    key = options.key("reader", str(options.reader))
    try:
        with _working_folder_on_path():
            reader = pkgutil.resolve_name(str(options.reader))
    except Exception as error:  # Importing runs the user's module, which may raise anything.
        raise JsspError(
            f"{key} cannot be imported ({type(error).__name__}: {error}); write MODULE.FUNCTION, "
            "with a module in the working folder or on Python's path"
        ) from error
    if not callable(reader):
        raise JsspError(f"{key} is not a function; write MODULE.FUNCTION")
    return reader


def call_reader(reader: Callable[..., Any], path: Path) -> Any:
    """Return the reader's result. Its exception becomes an error that names the failing line."""
    name = getattr(reader, "__name__", type(reader).__name__)
    try:
        with _working_folder_on_path():
            result = reader(path)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        reader_frames = [frame for frame in frames if frame.filename == frames[0].filename]
        where = (
            f" ({Path(reader_frames[-1].filename).name}, line {reader_frames[-1].lineno})"
            if reader_frames
            else ""
        )
        cause = f"{type(error).__name__}: {error}{where}"
        raise JsspError(f"the reader {name} raised {cause}") from error
    if result is None:
        raise JsspError(f"the reader {name} returned None; it must return the instance's data")
    return result


@contextmanager
def _working_folder_on_path() -> Iterator[None]:
    """Let imports find modules in the working folder, which a console script's path lacks."""
    folder = str(Path.cwd())
    added = [] if folder in sys.path else [folder]
    sys.path += added
    try:
        yield
    finally:
        sys.path[:] = [entry for entry in sys.path if entry not in added]
