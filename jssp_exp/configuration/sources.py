"""A digest of the code behind a user's element, so that editing it makes new runs."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

from jssp_exp.resources import PACKAGE

_LIBRARIES = [
    PACKAGE,
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
]


@cache  # a process goes on with the code that it first imported, whatever is edited meanwhile
def source_digest(module_name: str) -> str:
    """Covers a module, and all the user's other modules that it names in an import."""
    sources: dict[str, bytes] = {}
    waiting = [sys.modules[module_name].__spec__]
    while waiting:
        spec = waiting.pop()
        if spec and spec.origin and spec.has_location and spec.name not in sources:
            sources[spec.name] = Path(spec.origin).read_bytes().replace(b"\r\n", b"\n")
            names = [spec.name, *_imported_names(sources[spec.name], spec.parent)]
            waiting += [one for name in names for one in _specs_along(name) if _is_users(one)]
    return hashlib.sha256(b"\0".join(text for _, text in sorted(sources.items()))).hexdigest()[:12]


def _imported_names(source: bytes, package: str | None) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, ImportError):  # a compiled or broken module
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)


def _specs_along(name: str) -> Iterator[ModuleSpec]:
    """Of `a`, `a.b` and `a.b.c`, as far as they are modules. Nothing is imported."""
    parts, folders = name.split("."), sys.path
    for depth in range(1, len(parts) + 1):
        spec = None
        with suppress(KeyError):  # a folder without __init__.py, inside a package not yet imported
            spec = PathFinder.find_spec(".".join(parts[:depth]), folders)
        if spec is None:
            return
        yield spec
        folders = list(spec.submodule_search_locations or [])


def _is_users(spec: ModuleSpec) -> bool:
    path = Path(spec.origin or PACKAGE).resolve()
    return "site-packages" not in path.parts and not any(map(path.is_relative_to, _LIBRARIES))
