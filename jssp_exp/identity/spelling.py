"""Any Python value in words: what pickle would keep of it, and the code that no file holds.

Stored ids depend on these words.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import reduce
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

from jssp_exp.identity import sources
from jssp_exp.kernels.global_streams import GLOBAL_GENERATORS

_BOOKKEEPING = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
}
_ATOMS = (type(None), str, bytes, bool, int, float, complex)
_OPTIONS_OF_NO_EFFECT = ("nopython", "boundscheck", "nogil")
_IS_HEAP_TYPE = 1 << 9


def members_of(kind: type) -> dict[str, Any]:
    return {name: value for name, value in vars(kind).items() if name not in _BOOKKEEPING}


def instructions_of(code: CodeType) -> Iterator[str]:
    """What a function does, without its docstring and line numbers."""
    for one in dis.get_instructions(code):
        if isinstance(one.argval, CodeType):
            yield from instructions_of(one.argval)
        elif one.opname != "NOP":
            is_set = isinstance(one.argval, frozenset)  # whose order differs between processes
            yield f"{one.opname} {sorted(map(repr, one.argval)) if is_set else one.argval!r}"


def global_names(code: CodeType) -> Iterator[str]:
    for one in dis.get_instructions(code):
        if isinstance(one.argval, CodeType):
            yield from global_names(one.argval)
        elif one.opname in ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_NAME"):
            yield one.argval


def has_no_file(definition: Any) -> bool:
    """Whether its name would not lead another process to this class or function."""
    if isinstance(definition, type) and not definition.__flags__ & _IS_HEAP_TYPE:
        return False
    name, path = str(definition.__module__), definition.__qualname__.split(".")
    module = sys.modules.get(name)
    is_standard = name.partition(".")[0] in sys.stdlib_module_names
    if name == "__main__" or not (is_standard or getattr(module, "__file__", None)):
        return True
    if "<" in definition.__qualname__:
        return not is_standard
    found = reduce(lambda owner, step: getattr(owner, step, None), path, module)
    # What a function has made may bear the name of nothing, or that of another.
    has_given_name = isinstance(definition, type) or (
        not is_standard and definition.__code__.co_qualname != definition.__qualname__
    )
    inner = (getattr(found, key, None) for key in ("py_func", "__func__", "__wrapped__"))
    return has_given_name and not any(one is definition for one in (found, *inner))


class Spelling:
    """Spells out a value, and notes what it meets on the way."""

    def __init__(self, value: Any) -> None:
        self.modules: set[str] = set()  # of the user's, whose files stand for what they hold
        self.definitions: list[Any] = []  # classes, functions and modules
        self.kernels: list[Any] = []
        self.faults: list[str] = []  # why some of it has no fixed content
        self._seen: dict[int, Any] = {}  # holding each value keeps its id from being reused
        try:
            text = "\0".join(self._words(value))
        except RecursionError as error:
            self.faults.append(text := str(error))
        self.digest = hashlib.sha256(text.encode(errors="replace")).digest()

    def _words(self, value: Any) -> Iterator[str]:
        if isinstance(value, Dispatcher):
            self.kernels.append(value)
            options = value.targetoptions.items()
            yield from sorted(f"{k}={v}" for k, v in options if k not in _OPTIONS_OF_NO_EFFECT)
            value = value.py_func
        if type(value) in _ATOMS or _is_named_by_repr(value):
            yield repr(value)
        elif id(value) in GLOBAL_GENERATORS:  # each run seeds them
            yield GLOBAL_GENERATORS[id(value)]
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif type(value) is tuple or id(value) not in self._seen:
            self._seen[id(value)] = value
            yield type(value).__name__
            yield from self._contents(value)
            yield "end"
        else:
            yield f"again {getattr(value, '__qualname__', '')} {list(self._seen).index(id(value))}"

    def _contents(self, value: Any) -> Iterator[str]:
        inner: Any = ()
        if isinstance(value, ModuleType | type | FunctionType):
            self.definitions.append(value)
        if isinstance(value, ModuleType):
            yield from self._module(value.__name__)
        elif isinstance(value, type | FunctionType) and has_no_file(value):
            if isinstance(value, FunctionType):
                yield from instructions_of(value.__code__)
            inner = self._referred_to(value)
        elif isinstance(value, type | FunctionType | np.ufunc) or _is_c_function(value):
            yield value.__name__
            yield from self._module(getattr(value, "__module__", None) or "builtins")
        elif type(value) in (set, frozenset):
            inner = sorted(value, key=repr)
        elif type(value) in (list, tuple):
            inner = value
        elif type(value) is dict:
            inner = value.items()
        elif isinstance(value, staticmethod | classmethod | property):
            inner = [value.fget if isinstance(value, property) else value.__func__]
        else:
            inner = self._pickled(value)
        for item in inner:
            yield from self._words(item)

    def _pickled(self, value: Any) -> list[Any]:
        try:
            reduced = value.__reduce_ex__(2)
        except Exception as error:
            self.faults.append(str(error))
            return []
        items = [reduced] if isinstance(reduced, str) else reduced
        items = [list(item) if isinstance(item, Iterator) else item for item in items]
        return [*items, getattr(value, "__wrapped__", getattr(value, "func", None))]

    def _referred_to(self, definition: Any) -> list[Any]:
        if isinstance(definition, type):
            return [definition.__bases__, members_of(definition)]
        names = dict.fromkeys(global_names(definition.__code__))
        scope = definition.__globals__
        self.modules.update(n for n in names if n not in scope and sources.is_users_module(n))
        used = {name: scope[name] for name in names if name in scope}
        defaults, keyword_defaults, cells, *attributes = held_by(definition)
        return [defaults, keyword_defaults, cells, used, *attributes]

    def _module(self, name: str) -> Iterator[str]:
        if name != "__main__" and sources.is_users_module(name):
            self.modules.add(name)
        yield name


def held_by(function: FunctionType) -> list[Any]:
    """Its defaults of both kinds, its closure, and any attributes that were set on it."""
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
    attributes = [item for item in vars(function).items() if not item[0].startswith("__")]
    return [function.__defaults__, function.__kwdefaults__, cells, *attributes]


def _is_named_by_repr(value: Any) -> bool:
    return isinstance(value, np.generic) or (isinstance(value, Enum) and isinstance(value, _ATOMS))


def _is_c_function(value: Any) -> bool:
    """And no method, whose object would matter too."""
    if not isinstance(value, BuiltinFunctionType):
        return False
    return value.__self__ is None or isinstance(value.__self__, ModuleType | type)
