"""The identity of a part that is handed over as an object, maybe from a notebook's cell."""

import dis
import hashlib
import json
import sys
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.groups import Node
from jssp_exp.identity import sources
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.values import as_plain

_BOOKKEEPING = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
}


def node_of(part: Any) -> Node:
    """As its YAML file would have it, as far as its attributes can be written there."""
    kind = type(part)
    parameters = {key: as_plain(value) for key, value in _state(part).items() if _fits(key, value)}
    return {"_target_": f"{kind.__module__}.{kind.__qualname__}", **parameters}


def live_identity(part: Any) -> tuple[list[bytes], list[str]]:
    """A digest of what neither its node nor its file says, and the modules that it draws on."""
    if is_built_in(part):
        return [], []
    rest = {key: value for key, value in _state(part).items() if not _fits(key, value)}
    if not rest and not _has_no_file(type(part)):
        return [], []
    walk = _Walk()
    try:
        digest = hashlib.sha256("\0".join(walk.words([type(part), rest])).encode(errors="replace"))
    except (TypeError, RecursionError) as error:
        raise JsspError(
            f"cannot tell when {type(part).__name__} changes, since it refers to something that "
            f"has no fixed content ({error}); create that inside its methods"
        ) from error
    return [digest.digest()], sorted(walk.modules)


def _state(part: Any) -> dict[str, Any]:
    state = dict(getattr(part, "__dict__", {}))
    slots = (name for kind in type(part).__mro__ for name in vars(kind).get("__slots__", ()))
    state |= {name: getattr(part, name) for name in slots if hasattr(part, name)}
    return state


def _fits(key: str, value: Any) -> bool:
    try:
        text = json.dumps(as_plain(value), allow_nan=False)
    except (TypeError, ValueError):
        return False
    return not key.startswith("_") and len(text) <= 1000 and not isinstance(value, np.ndarray)


def _has_no_file(definition: Any) -> bool:
    module = sys.modules.get(definition.__module__)
    is_script = definition.__module__ == "__main__" or not getattr(module, "__file__", None)
    is_library = str(definition.__module__).partition(".")[0] in sys.stdlib_module_names
    return not is_library and (is_script or "<" in definition.__qualname__)


def instructions_of(code: CodeType) -> Iterator[str]:
    """What a function does, without its docstring and line numbers."""
    for one in dis.get_instructions(code):
        if isinstance(one.argval, CodeType):
            yield from instructions_of(one.argval)
        elif one.opname != "NOP":
            is_set = isinstance(one.argval, frozenset)  # whose order differs between processes
            yield f"{one.opname} {sorted(map(repr, one.argval)) if is_set else one.argval!r}"


def _global_names(code: CodeType) -> Iterator[str]:
    for one in dis.get_instructions(code):
        if isinstance(one.argval, CodeType):
            yield from _global_names(one.argval)
        elif one.opname in ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_NAME"):
            yield one.argval


class _Walk:
    """Spells out a value, and all the code and data that it refers to."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._seen: dict[int, Any] = {}  # holding each value keeps its id from being reused

    def words(self, value: Any) -> Iterator[str]:
        value = getattr(value, "py_func", value)  # of a numba function
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            yield repr(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, tuple) or id(value) not in self._seen:
            self._seen[id(value)] = value
            yield type(value).__name__
            yield from self._contents(value)
            yield "end"
        else:
            yield f"again {getattr(value, '__qualname__', '')} {list(self._seen).index(id(value))}"

    def _contents(self, value: Any) -> Iterator[str]:
        inner: Any = ()
        if isinstance(value, ModuleType):
            yield from self._module(value.__name__)
        elif isinstance(value, type | FunctionType) and _has_no_file(value):
            if isinstance(value, FunctionType):
                yield from instructions_of(value.__code__)
            inner = self._referred_to(value)
        elif isinstance(value, type | FunctionType | BuiltinFunctionType | np.ufunc):
            yield value.__name__
            yield from self._module(getattr(value, "__module__", None) or "builtins")
        elif isinstance(value, set | frozenset):
            inner = sorted(value, key=repr)
        elif isinstance(value, list | tuple):
            inner = value
        elif isinstance(value, dict):
            inner = value.items()
        elif isinstance(value, staticmethod | classmethod | property):
            inner = [value.fget if isinstance(value, property) else value.__func__]
        else:
            reduced = value.__reduce_ex__(2)
            inner = [reduced] if isinstance(reduced, str) else reduced
            inner = [list(item) if isinstance(item, Iterator) else item for item in inner]
            inner.append(getattr(value, "__wrapped__", getattr(value, "func", None)))
        for item in inner:
            yield from self.words(item)

    def _referred_to(self, definition: Any) -> list[Any]:
        if isinstance(definition, type):
            members = {k: v for k, v in vars(definition).items() if k not in _BOOKKEEPING}
            return [definition.__bases__, members]
        names = dict.fromkeys(_global_names(definition.__code__))
        scope = definition.__globals__
        self.modules.update(n for n in names if n not in scope and sources.is_users_module(n))
        cells = [cell.cell_contents for cell in definition.__closure__ or ()]
        used = {name: scope[name] for name in names if name in scope}
        return [definition.__defaults__, definition.__kwdefaults__, cells, used]

    def _module(self, name: str) -> Iterator[str]:
        if name != "__main__" and sources.is_users_module(name):
            self.modules.add(name)
        yield name
