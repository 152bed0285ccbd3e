"""The decorators for kernels, their cache on disk, and a clock that stops while they compile."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import event

from jssp_exp.resources import PACKAGE, user_path


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk.

    Call it with one set of argument types only: when two processes add different signatures
    to numba's cache at once, its index can point to the wrong one.
    """
    folder = _cache_folder()
    with _caching_in(folder):
        return numba.njit(cache=folder is not None, error_model="numpy")(function)


@contextmanager
def users_cache(code_digest: str) -> Iterator[None]:
    """Give the user's own `cache=True` functions a folder for this version of their code."""
    folder = _cache_folder() if code_digest else None
    with _caching_in(folder and folder / "users" / code_digest):
        yield


@contextmanager
def _caching_in(folder: Path | None) -> Iterator[None]:
    """Numba reads the setting as a function is decorated."""
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or users_setting)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = users_setting


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, into its callers."""
    no_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, error_model="numpy", **no_wrappers)(function)


def bind(compiled: Any, *leading: Any, like: Any) -> Callable[..., Any]:
    """A kernel with its leading arguments set, for further ones of exactly the types in `like`.

    This skips numba's dispatch, which takes microseconds to recognise a named tuple.
    """
    return partial(compiled.compile(tuple(map(numba.typeof, (*leading, *like)))), *leading)


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all kernel sources and this processor.

    Numba alone would miss an edit to a helper in another file, and the nodes of a cluster
    would share one index.
    """
    digest = hashlib.sha256(llvmlite.binding.get_host_cpu_features().flatten().encode())
    digest.update(f"{llvmlite.binding.get_host_cpu_name()} {numba.__version__}".encode())
    for layer in ("kernels", "elements", "solvers"):
        for source in sorted((PACKAGE / layer).rglob("*.py")):
            digest.update(source.read_bytes())
    home_cache = os.environ.get("XDG_CACHE_HOME") or user_path("~/.cache")
    for root in filter(None, (numba.config.CACHE_DIR, home_cache)):
        folder = Path(root, "jssp_exp", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _CompileTimer(event.Listener):
    """Adds up the time under numba's compiler lock, which covers loading from the cache too."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.depth = 0
        self._began = 0.0

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self._began = time.perf_counter()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self._began


_compile_timer = _CompileTimer()
event.register("numba:compiler_lock", _compile_timer)


def is_compiling() -> bool:
    return _compile_timer.depth > 0


def clock() -> float:
    """Wall-clock seconds, less all compiling, a user's own kernels included."""
    return time.perf_counter() - _compile_timer.seconds


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For loading a library, which like compiling falls on a process's first run alone."""
    _compile_timer.on_start(None)
    try:
        yield
    finally:
        _compile_timer.on_end(None)
