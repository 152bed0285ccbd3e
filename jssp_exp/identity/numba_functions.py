"""Recompiling the user's numba functions when the code or data that they depend on changes.

Numba compiles a function's helpers and globals into it. It does not notice later changes to them,
either in memory or in its cache on disk (numba's issue 1833).
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any
from weakref import WeakKeyDictionary

from numba.core.compiler_lock import global_compiler_lock

from jssp_exp.identity.dependencies import Dependencies
from jssp_exp.identity.snapshot import short_digest
from jssp_exp.identity.sources import changed_modules, find_sources
from jssp_exp.identity.syntax import ast_hash
from jssp_exp.kernels.caching import uses_our_cache
from jssp_exp.kernels.compiling import users_cache

_compiled_versions: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def numba_cache_for(modules: Iterable[str]) -> AbstractContextManager[None]:
    """Give functions that are defined in this context a cache for this version of the modules."""
    return users_cache(_version_of(modules))


def recompile_outdated(functions: Iterable[Any]) -> None:
    """Recompile each function whose dependencies may have changed since it was compiled."""
    dependencies = {one: Dependencies(one, one.py_func.__module__) for one in functions}
    # A helper has fewer dependencies than its callers, so this order compiles it before them.
    for function in sorted(dependencies, key=lambda one: len(dependencies[one].numba_functions)):
        # The files count too, since numba finds an `overload` without any reference to its name.
        files = _version_of(dependencies[function].modules)
        version = short_digest(b"".join([*dependencies[function].digests, files.encode()]))
        if _compiled_versions.get(function) != version:
            with global_compiler_lock:
                _recompile(function, version)


def _version_of(modules: Iterable[str]) -> str:
    sources = find_sources(modules, with_package=bool(changed_modules()))
    return short_digest(" ".join(map(ast_hash, sources.values())).encode()) if sources else ""


def _recompile(function: Any, version: str) -> None:
    # Machine code is only known to be current if the function was just imported with our cache.
    may_be_outdated = function in _compiled_versions or not uses_our_cache(function)
    if function.stats.cache_path is not None:
        with users_cache(version):
            function.enable_caching()
    if may_be_outdated and function.signatures:
        function.recompile()
    _compiled_versions[function] = version
