"""Python source as far as it can change a result: no comments, docstrings or layout."""

import ast
import builtins
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import resolve_name
from typing import Any

from jssp_exp.identity.snapshot import short_digest


def parsed(source: bytes) -> ast.Module | None:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):  # a compiled or broken module
        return None


@lru_cache(maxsize=1024)
def code_digest(source: bytes, only: str | None = None) -> str:
    """`only` has names with spaces between. Defining or importing others changes nothing."""
    tree = parsed(source)
    if tree is None:
        return short_digest(source)
    if only is not None:
        kept = {*only.split(), *vars(builtins)} - {"__all__"}
        tree.body = [one for one in _single_imports(tree.body) if _concerns(one, kept)]
    return short_digest(_spelled(tree).encode(errors="backslashreplace"))


def defined_names(source: bytes) -> list[str]:
    tree = parsed(source)
    return sorted({name for one in tree.body for name in _names_bound_by(one)}) if tree else []


def imported_names(source: bytes, package: str | None) -> Iterator[str]:
    """Dotted names, also of imports inside functions. The last part may be no module."""
    tree = parsed(source)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            try:
                base = resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:
                continue
            yield from (f"{base}.{alias.name}" for alias in node.names)


def _single_imports(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    for one in statements:
        if isinstance(one, ast.ImportFrom):
            yield from (ast.ImportFrom(one.module, [alias], one.level) for alias in one.names)
        else:
            yield one


def _concerns(statement: ast.stmt, names: set[str]) -> bool:
    bound = _names_bound_by(statement)
    return not bound or "*" in bound or not names.isdisjoint(bound)


def _names_bound_by(statement: ast.stmt) -> list[str]:
    """None for a statement that does more than to define something."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
            return [alias.asname or alias.name.partition(".")[0] for alias in aliases]
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
    return []


def _spelled(node: Any) -> str:
    """Like `ast.dump`, whose text differs between Python's versions."""
    if isinstance(node, list):
        return f"[{','.join(_spelled(item) for item in node if not _is_docstring(item))}]"
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = (f"{name}={_spelled(v)}" for name, v in ast.iter_fields(node) if v not in (None, []))
    return f"{type(node).__name__}({','.join(fields)})"


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
