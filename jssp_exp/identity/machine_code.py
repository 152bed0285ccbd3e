"""Making sure that the user's kernels run what their Python code says now.

Numba compiles a kernel's helpers and globals into it, and misses their later changes, in memory
and in its cache on disk (numba's issue 1833).
"""

from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

from numba.core.compiler_lock import global_compiler_lock

from jssp_exp.identity.code import code_digest
from jssp_exp.identity.reach import Reach
from jssp_exp.identity.snapshot import short_digest
from jssp_exp.identity.sources import sources_behind
from jssp_exp.kernels.caching import is_placed
from jssp_exp.kernels.compiling import users_cache

_versions: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def renew_kernels(kernels: Iterable[Any]) -> None:
    reaches = {one: Reach(one, one.py_func.__module__) for one in kernels}
    # A helper reaches less than its caller, which must not be compiled before it.
    for kernel in sorted(reaches, key=lambda one: len(reaches[one].kernels)):
        # The files count too, for what numba finds by other ways than a name, as with `overload`.
        files = version_of_files([reaches[kernel]])
        version = short_digest(b"".join([*reaches[kernel].digests, files.encode()]))
        if _versions.get(kernel) != version:
            with global_compiler_lock:
                _renew(kernel, version)


def version_of_files(reaches: Iterable[Reach]) -> str:
    code = sources_behind(name for reach in reaches for name in reach.modules)
    return short_digest(" ".join(map(code_digest, code.values())).encode()) if code else ""


def _renew(kernel: Any, version: str) -> None:
    # Unless we imported it ourselves, we cannot know what it was compiled from.
    may_be_old = kernel in _versions or not is_placed(kernel)
    if kernel.stats.cache_path is not None:
        with users_cache(version):
            kernel.enable_caching()
    if may_be_old and kernel.signatures:
        kernel.recompile()
    _versions[kernel] = version
