"""Making sure that a long-lived process runs the code that a mark was made from."""

import ast
import sys
from collections.abc import Iterator, Mapping
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType, ModuleType
from typing import Any

from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher

from jssp_exp.errors import JsspError
from jssp_exp.identity.code import code_digest, parsed
from jssp_exp.identity.marks import Mark
from jssp_exp.identity.objects import instructions_of
from jssp_exp.kernels.compiling import users_cache

# Each module's spec, which a reload replaces, and the code that it was last seen with.
_seen: dict[str, tuple[Any, str]] = {}


def check_loaded_code(marks: Mapping[str, Mark], parts: Mapping[str, Any]) -> None:
    for mark in marks.values():
        # Python lists a module after those that it imports.
        loaded = {name: one for name, one in list(sys.modules.items()) if name in mark.code}
        for name, module in loaded.items():
            if _is_outdated(module, mark.code[name]):
                raise JsspError(
                    f"{module.__file__} is not what Python has loaded as {name}; "
                    "reload the module, or restart Python"
                )
        with users_cache(mark.meaning):
            for module in (*loaded.values(), sys.modules["__main__"]):
                _drop_old_machine_code(module)
    for part in parts.values():
        kind = type(part)
        if getattr(sys.modules.get(kind.__module__), kind.__qualname__, kind) is not kind and (
            kind.__module__ in _seen
        ):
            raise JsspError(f"this {kind.__name__} was made before its module was reloaded")


def _is_outdated(module: ModuleType, source: bytes) -> bool:
    spec, digest = module.__spec__, code_digest(source)
    known_spec, known_digest = _seen.get(module.__name__, (None, digest))
    if spec is known_spec and digest != known_digest:
        return True
    tree = parsed(source)
    if tree and isinstance(module.__loader__, SourceFileLoader) and _differs(module, tree):
        return True
    _seen[module.__name__] = spec, digest
    return False


def _differs(module: ModuleType, tree: ast.Module) -> bool:
    """For an edit between the import and our first look: compare functions and constants."""
    written: dict[str, list[list[str]]] = {}
    for code in _nested(compile(tree, "", "exec", dont_inherit=True)):
        written.setdefault(code.co_qualname, []).append(list(instructions_of(code)))
    for code in _functions_in(module):
        if list(instructions_of(code)) not in written.get(code.co_qualname, []):
            return True
    stores = [n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store]
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant(value=value)):
                if stores.count(name) == 1 and repr(vars(module).get(name)) != repr(value):
                    return True
    return False


def _nested(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from _nested(inner)


def _functions_in(module: ModuleType) -> Iterator[CodeType]:
    values = list(vars(module).values())
    values += [member for one in values if isinstance(one, type) for member in vars(one).values()]
    for value in values:
        function = value.py_func if isinstance(value, Dispatcher) else value
        if isinstance(function, FunctionType) and function.__code__.co_filename == module.__file__:
            yield function.__code__


def _drop_old_machine_code(module: ModuleType) -> None:
    """For functions that were decorated before we could choose their cache's folder."""
    for value in list(vars(module).values()):
        is_own = isinstance(value, Dispatcher) and value.py_func.__module__ == module.__name__
        if is_own and not isinstance(value._cache, NullCache):
            value.enable_caching()
            if value.stats.cache_hits:
                value.stats.cache_hits.clear()
                value.recompile()
