"""Where numba keeps the functions that are decorated for us, and what it does on a bad disk.

Numba has one setting for the folder, which threads would share, and no setting for the rest. So
this module hooks into its cache. Functions that are decorated elsewhere notice nothing.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import Cache, CacheImpl, UserProvidedCacheLocator

log = logging.getLogger(__name__)
_place: ContextVar[tuple[Path, str] | None] = ContextVar("place", default=None)
_numbas_load, _numbas_save, _numbas_flush = Cache.load_overload, Cache.save_overload, Cache.flush


@contextmanager
def caching_in(folder: Path, users_version: str = "") -> Iterator[None]:
    """For the functions that this thread decorates with `cache=True`."""
    token = _place.set((folder, users_version))
    try:
        yield
    finally:
        _place.reset(token)


def uses_our_cache(dispatcher: Any) -> bool:
    """Whether the function's cache lies in a folder of ours."""
    return dispatcher.stats.cache_path is not None and _is_ours(dispatcher._cache)


class _Locator(UserProvidedCacheLocator):
    def __init__(self, function: Any, file: str, folder: Path, users_version: str) -> None:
        super().__init__(function, file)
        self.folder, self._is_users = folder, bool(users_version)
        # Our own folder is named after all our sources, so equal checkouts can share it.
        own = ("users", users_version, self.get_suitable_cache_subpath(file))
        self._cache_path = str(folder.joinpath(*(own if users_version else [function.__module__])))

    def get_source_stamp(self) -> Any:
        return super().get_source_stamp() if self._is_users else None

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        place = _place.get()
        return cls(function, file, *place) if place and Path(file).is_file() else None


def _is_ours(one: Any) -> bool:
    return isinstance(one._impl.locator, _Locator)


def _load(one: Any, signature: Any, context: Any) -> Any:
    try:
        return _numbas_load(one, signature, context)
    except Exception:  # a file that is cut short raises whatever pickle meets there
        if not _is_ours(one):
            raise
    _flush(one)
    return None


def _flush(one: Any) -> None:
    with suppress(OSError) if _is_ours(one) else nullcontext():
        _numbas_flush(one)


def _save(one: Any, signature: Any, compiled: Any) -> None:
    try:
        _numbas_save(one, signature, compiled)
    except Exception:  # a damaged index that `_load` could not replace raises here again
        if not _is_ours(one):
            raise
        _say_unwritable(one._impl.locator.folder.parent)


@cache
def _say_unwritable(folder: Path) -> None:
    log.warning(
        f"cannot write to {folder}, so each process compiles its kernels anew; set "
        "NUMBA_CACHE_DIR to a folder that can be written"
    )


CacheImpl._locator_classes.insert(0, _Locator)
Cache.load_overload, Cache.save_overload, Cache.flush = _load, _save, _flush


is_placed = uses_our_cache  # ALIAS
