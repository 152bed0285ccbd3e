"""Importing the user's modules so that every process runs the code that was hashed."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.identity.snapshot import read_source
from jssp_exp.identity.sources import Sources, find_sources, forget_sources, is_users_module
from jssp_exp.kernels.global_streams import seeded

log = logging.getLogger(__name__)
_is_reimporting = ContextVar("is_reimporting", default=False)
_current_folders: list[str] = []
_earlier_folders: set[str] = set()
_added_entries: set[str] = set()  # These were put on sys.path by `look_for_modules_in`.
_config_folders: set[Path] = set()


def look_for_modules_in(folders: Iterable[str]) -> None:
    """Put these absolute folders on `sys.path`, after the user's own entries.

    They take precedence over the folders of earlier calls. A module that was imported from such a
    folder is unloaded if these folders have a module of the same name.
    """
    folders = list(dict.fromkeys(folders))
    if folders == _current_folders and set(folders) <= set(sys.path):
        return
    config_folders = {Path(folder).resolve() for folder in folders} - {Path.cwd()}
    # The user may also have put an earlier config folder on the path, perhaps by a relative name.
    outranked = _config_folders - config_folders if config_folders else set()
    yields = [entry in _added_entries or Path(entry).resolve() in outranked for entry in sys.path]
    start = [*yields, True].index(True)
    added = [folder for folder in folders if folder not in sys.path[:start]]
    sys.path[start:] = added + [entry for entry in sys.path[start:] if entry not in added]
    _added_entries.update(added)
    _config_folders.update(config_folders)
    _earlier_folders.update(_current_folders)
    _current_folders[:] = folders
    _unload_replaced_modules()


def _unload_replaced_modules() -> None:
    """Unload the packages that `sys.path` now finds elsewhere, and those that import them."""
    forget_sources()
    modules = {name: one for name, one in sys.modules.copy().items() if name != "__main__"}
    replaced = {_package(name) for name, module in modules.items() if _is_replaced(name, module)}
    if not replaced:
        return
    users_packages = {package for package in map(_package, modules) if is_users_module(package)}
    users_modules = [name for name in modules if _package(name) in users_packages | replaced]
    outdated = {
        _package(name)
        for name in users_modules
        if not replaced.isdisjoint(map(_package, find_sources([name])))
    }
    for name in users_modules:
        if _package(name) in outdated:
            del sys.modules[name]


def _is_replaced(name: str, module: Any) -> bool:
    file = str(getattr(module, "__dict__", {}).get("__file__"))
    if not any(file.startswith(f"{one}{os.sep}{_package(name)}") for one in _earlier_folders):
        return False
    parent = sys.modules.get(name.rpartition(".")[0])
    found = PathFinder.find_spec(name, getattr(parent, "__path__", None))
    return _is_other_file(found, file) and is_users_module(name)


def warn_of_shadowed_modules(names: Iterable[str]) -> None:
    """Warn if a config folder has one of these modules, but Python imports another file."""
    config_folders = [folder for folder in _current_folders if Path(folder) != Path.cwd()]
    for package in sorted(set(map(_package, names))):
        ignored, used = PathFinder.find_spec(package, config_folders), find_spec(package)
        if ignored and used and used.origin and _is_other_file(ignored, used.origin):
            log.warning(
                f"{ignored.origin} is not used, because Python finds {used.origin} first; "
                "rename one of them"
            )


def _is_other_file(spec: ModuleSpec | None, file: str) -> bool:
    return bool(spec and spec.origin and Path(spec.origin).resolve() != Path(file).resolve())


def _package(module: str) -> str:
    return module.partition(".")[0]


def freeze_sources(sources: Sources) -> None:
    """Make this worker import these modules from these sources, even if their files are edited."""
    _frozen.sources |= sources
    if _frozen not in sys.meta_path:
        sys.meta_path.insert(0, _frozen)


class _FrozenSourceFinder:
    def __init__(self) -> None:
        self.sources: Sources = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in self.sources else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        source = self.sources[name]

        class FrozenLoader(SourceFileLoader):
            def get_code(self, name: str | None) -> CodeType:
                return compile(source, self.path, "exec", dont_inherit=True)

        if read_source(Path(spec.loader.path)) != source:
            spec.loader = FrozenLoader(name, spec.loader.path)
        return spec


_frozen = _FrozenSourceFinder()


def seeded_import() -> AbstractContextManager[None]:
    """Seed the global generators, so that a module draws the same numbers in every process."""
    return seeded("import")


@contextmanager
def reimporting() -> Iterator[None]:
    """Declare that the user's modules are being imported again, as a worker does."""
    token = _is_reimporting.set(True)
    try:
        yield
    finally:
        _is_reimporting.reset(token)


def refuse_sweep_on_import() -> None:
    """Raise if a reimported module starts a sweep, whose workers would import it once more."""
    if _is_reimporting.get():
        raise JsspError(
            "the module of a solver or element starts a sweep when it is imported; put that under "
            '`if __name__ == "__main__":`'
        )
