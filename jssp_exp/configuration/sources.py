"""A digest of the code behind a user's element, so that editing it makes new runs."""

import ast
import hashlib
import sys
import sysconfig
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

from jssp_exp.resources import PACKAGE

_LIBRARIES = [
    PACKAGE,
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
]


def source_digest(element: object) -> str:
    """Covers the element's module, and the user's other modules that it draws on."""
    sources: dict[str, bytes] = {}
    waiting = [sys.modules[type(element).__module__]]
    while waiting:
        module = waiting.pop()
        file = getattr(module, "__file__", None)
        if module.__name__ in sources or not file:
            continue
        sources[module.__name__] = Path(file).read_bytes().replace(b"\r\n", b"\n")
        waiting += filter(_is_users, _imported_by(module, sources[module.__name__]))
    return hashlib.sha256(b"\0".join(text for _, text in sorted(sources.items()))).hexdigest()[:12]


def _imported_by(module: ModuleType, source: bytes) -> list[ModuleType]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), module.__package__)
                names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return [sys.modules[name] for name in names if name in sys.modules]


def _is_users(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None) or ""
    path = Path(file).resolve()
    installed = "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARIES))
    return file.endswith(".py") and not installed
