"""Making sure that a long-lived process runs the code that a mark was made from."""

import ast
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from numba.core.dispatcher import Dispatcher

from jssp_exp.errors import JsspError
from jssp_exp.identity.code import code_digest, parsed
from jssp_exp.identity.snapshot import content_of
from jssp_exp.identity.sources import Sources
from jssp_exp.identity.spelling import instructions_of

# Each module's spec, which a reload replaces, and the code that it was last seen with.
_seen: dict[str, tuple[Any, str]] = {}


def check_loaded_code(code: Sources, part: Any) -> None:
    # Python lists a module after those that it imports.
    for name, module in list(sys.modules.items()):
        if name in code and _is_outdated(module, code[name]):
            raise JsspError(
                f"{module.__file__} is not what Python has loaded as {name}; "
                "reload the module, or restart Python"
            )
    kind = type(part)
    present = getattr(sys.modules.get(kind.__module__), kind.__qualname__, kind)
    if present is not kind and kind.__module__ in _seen:
        raise JsspError(f"this {kind.__name__} was made before its module was reloaded")


class PlannedSources:
    """Has a worker import each module as the sweep has read it, whatever was edited since."""

    def __init__(self) -> None:
        self.code: Sources = {}

    def add(self, code: Sources) -> None:
        self.code |= code
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in self.code else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        source = self.code[name]

        class Planned(SourceFileLoader):
            def get_code(self, name: str | None) -> CodeType:
                return compile(source, self.path, "exec", dont_inherit=True)

        if content_of(Path(spec.loader.path)) != source:
            spec.loader = Planned(name, spec.loader.path)
        return spec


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
