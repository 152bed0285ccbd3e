"""The source files behind a solver or an element, found without importing them."""

import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from jssp_exp.identity import snapshot
from jssp_exp.identity.code import code_digest, imported_names
from jssp_exp.resources import PACKAGE

_LIBRARIES = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]
Sources = dict[str, bytes]  # by module


class _Module(NamedTuple):
    source: bytes
    imports: list[str]


def sources_behind(names: Iterable[str], with_package: bool = False) -> Sources:
    """The modules that these dotted names lie in, and all that they import but libraries.

    This package counts as a library unless `with_package`. The installed package that a name
    itself lies in does not.
    """
    names = list(names)
    installed = {name.partition(".")[0] for name in names} - {"jssp_exp"}
    found: Sources = {}
    while names:
        for spec in _specs_for(names.pop(), installed, with_package):
            if spec.name not in found and spec.origin and spec.has_location:
                found[spec.name], imports = _read(spec.origin, spec.parent)
                names += imports
    return dict(sorted(found.items()))


def files_imported_by(paths: Iterable[Path]) -> list[Path]:
    """What the Python scripts among these import from their own and from the working folder."""
    scripts = [path for path in paths if path.suffix == ".py" and os.path.isfile(path)]  # noqa: PTH113
    waiting = [(script, root) for script in scripts for root in (script.parent, Path())]
    seen = set(waiting)
    while waiting:
        file, root = waiting.pop()
        package = file.parent.relative_to(root).parts if file.is_relative_to(root) else ()
        for name in imported_names(file.read_bytes(), ".".join(package)):
            for place in accumulate(name.split("."), Path.joinpath, initial=root):
                for module in Path(f"{place}.py"), place / "__init__.py":
                    if place != root and module.is_file() and (module, root) not in seen:
                        seen.add((module, root))
                        waiting.append((module, root))
    # By real path: a file may have been reached from both folders.
    imported = {file.resolve() for file, _ in seen} - {script.resolve() for script in scripts}
    return sorted(imported)


def look_for_modules_in(folders: Iterable[str]) -> None:
    sys.path += [folder for folder in folders if folder not in sys.path]


def is_users_module(name: str) -> bool:
    return any(map(_is_users, _specs_along(name)))


def forget_sources() -> None:
    """A command goes on with the code that it first read. A notebook has to look again."""
    _read.cache_clear()
    invalidate_caches()


@cache
def _read(path: str, package: str | None) -> _Module:
    source = snapshot.content_of(Path(path))
    return _Module(source, list(imported_names(source, package)))


def _specs_for(name: str, installed: set[str], with_package: bool) -> list[ModuleSpec]:
    top, _, rest = name.partition(".")
    if top != "jssp_exp":
        is_wanted = top in installed and top not in sys.stdlib_module_names
        return [spec for spec in _specs_along(name) if is_wanted or _is_users(spec)]
    layer = rest.partition(".")[0]
    is_foreign = layer in snapshot.SEARCH_LAYERS or layer not in snapshot.released()["layers"]
    # Our packages import all their modules, which would make each depend on its siblings.
    return list(_specs_along(name))[1:][-1:] if with_package and is_foreign else []


def _specs_along(name: str) -> Iterator[ModuleSpec]:
    """Of `a`, `a.b` and `a.b.c`, as far as they are modules."""
    parts = name.split(".")
    spec = None
    with suppress(ValueError, ImportError):  # a module made at run time, such as __main__
        spec = find_spec(parts[0])
    for depth in range(2, len(parts) + 2):
        if spec is None:
            return
        yield spec
        folders, spec = list(spec.submodule_search_locations or []), None
        with suppress(KeyError):  # a folder without __init__.py, inside a package not yet imported
            if depth <= len(parts):
                spec = PathFinder.find_spec(".".join(parts[:depth]), folders)


def _is_users(spec: ModuleSpec) -> bool:
    if not (spec.origin and spec.has_location):
        return False
    path = Path(spec.origin).resolve()
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not is_installed and not any(map(path.is_relative_to, [PACKAGE, *_LIBRARIES]))


@cache
def changed_modules() -> set[str]:
    """The package's search modules that are not as released, if only by a comment."""
    released = snapshot.released()["modules"]
    return {
        name
        for name, path in snapshot.search_modules().items()
        if snapshot.short_digest(snapshot.content_of(path)) != released.get(name, {}).get("text")
    }


def is_edited(name: str, source: bytes) -> bool:
    """Whether a released module's own code has changed. Adding a class to it changes nothing."""
    released = snapshot.released()["modules"].get(name)
    if released is None or name not in changed_modules():
        return False
    return code_digest(source, only=released["names"]) != released["code"]


def is_as_released(name: str, source: bytes) -> bool:
    released = snapshot.released()["modules"].get(name)
    if released is None:
        return False
    return name not in changed_modules() or code_digest(source) == released["whole_code"]
