"""Hooks into numba's cache that choose its folder and tolerate damaged or read-only files.

Numba has only one global setting for the folder, which threads would share. Functions that are
decorated outside `caching_in` are not affected.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from numba.core.caching import Cache, CacheImpl, UserProvidedCacheLocator

log = logging.getLogger(__name__)
_location: ContextVar[tuple[Path, str] | None] = ContextVar("location", default=None)
_original_load, _original_save, _original_flush = (
    Cache.load_overload,
    Cache.save_overload,
    Cache.flush,
)


@contextmanager
def caching_in(folder: Path, users_version: str = "") -> Iterator[None]:
    """Use this cache folder for the functions that this thread decorates with `cache=True`."""
    token = _location.set((folder, users_version))
    try:
        yield
    finally:
        _location.reset(token)


def uses_our_cache(dispatcher: Any) -> bool:
    """Return whether a compiled function is cached in a folder that `caching_in` chose."""
    return dispatcher.stats.cache_path is not None and _is_ours(dispatcher._cache)


class _Locator(UserProvidedCacheLocator):
    def __init__(self, function: Any, file: str, folder: Path, users_version: str) -> None:
        super().__init__(function, file)
        self.folder, self._is_user_code = folder, bool(users_version)
        # The package's folder name is a hash of its sources, so identical checkouts can share it.
        subfolder = ("users", users_version, self.get_suitable_cache_subpath(file))
        self._cache_path = str(
            folder.joinpath(*(subfolder if users_version else [function.__module__]))
        )

    def get_source_stamp(self) -> Any:
        return super().get_source_stamp() if self._is_user_code else None

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        location = _location.get()
        return cls(function, file, *location) if location and Path(file).is_file() else None


def _is_ours(cache: Any) -> bool:
    return isinstance(cache._impl.locator, _Locator)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    try:
        return _original_load(cache, signature, context)
    except Exception:  # Unpickling a truncated file can raise any exception.
        if not _is_ours(cache):
            raise
    _flush(cache)
    return None


def _flush(cache: Any) -> None:
    with suppress(OSError) if _is_ours(cache) else nullcontext():
        _original_flush(cache)


def _save(cache: Any, signature: Any, compiled: Any) -> None:
    try:
        _original_save(cache, signature, compiled)
    except Exception:  # A damaged index that `_load` could not replace raises here again.
        if not _is_ours(cache):
            raise
        _warn_unwritable(cache._impl.locator.folder.parent)


@lru_cache
def _warn_unwritable(folder: Path) -> None:
    log.warning(
        f"cannot write to {folder}, so each process compiles its kernels again; set "
        "NUMBA_CACHE_DIR to a writable folder"
    )


CacheImpl._locator_classes.insert(0, _Locator)
Cache.load_overload, Cache.save_overload, Cache.flush = _load, _save, _flush
