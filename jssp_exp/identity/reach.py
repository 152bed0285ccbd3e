"""All that a value leads to in the user's loaded modules, by the names that their code uses."""

import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from jssp_exp.identity import sources
from jssp_exp.identity.spelling import (
    Spelling,
    global_names,
    has_no_file,
    held_by,
    instructions_of,
    members_of,
)


class Place(NamedTuple):
    """A module's variable, or an attribute of one of its classes."""

    module: str
    name: str  # dotted

    def __str__(self) -> str:
        return f"{self.module}.{self.name}"


class Reach:
    def __init__(self, root: Any, home: str) -> None:
        """`home` is a module whose package counts as the user's, even if it is installed."""
        self._package = home.partition(".")[0]
        self.values: dict[Place, Any] = {}
        self.spelled: dict[Place, Spelling] = {}
        self.modules = {home} if self.owns(home) else set()
        self.kernels: dict[Any, None] = {}
        self.digests: list[bytes] = []  # of everything, the instructions of functions too
        self._opened: dict[int, Any] = {}
        waiting = [Spelling(root)]
        while waiting:
            spelled = waiting.pop()
            self.digests.append(spelled.digest)
            self.modules |= spelled.modules
            self.kernels |= {one: None for one in spelled.kernels if self._owns_kernel(one)}
            for definition in spelled.definitions:
                if id(definition) not in self._opened:
                    self._opened[id(definition)] = definition
                    waiting += self._open(definition)

    def owns(self, name: str) -> bool:
        top = name.partition(".")[0]
        if top in ("__main__", "jssp_exp") or top in sys.stdlib_module_names:
            return False
        return top == self._package or sources.is_users_module(name)

    def _owns_kernel(self, kernel: Any) -> bool:
        module = str(kernel.py_func.__module__)
        return module == "__main__" or self.owns(module)

    def _open(self, definition: Any) -> Iterator[Spelling]:
        held: dict[str, Any]
        if isinstance(definition, ModuleType):
            module, held = definition.__name__, vars(definition)
        elif isinstance(definition, FunctionType):
            scope, names = definition.__globals__, list(global_names(definition.__code__))
            module, held = str(scope.get("__name__")), {n: scope[n] for n in names if n in scope}
            # Those that it imports when it is called.
            loaded = [
                sys.modules[name] for name in names if name in sys.modules and name not in held
            ]
            if module == "__main__" or self.owns(module):
                code = list(instructions_of(definition.__code__))
                yield Spelling([code, held_by(definition), loaded])
        elif has_no_file(definition):
            return
        else:
            module, members = str(definition.__module__), members_of(definition)
            held = {f"{definition.__qualname__}.{name}": members[name] for name in members}
            if self.owns(module):
                yield Spelling(definition.__bases__)
        for name, value in list(held.items()) if self.owns(module) else ():
            place = Place(module, name)
            if place not in self.values and not name.startswith(("__", "@")):
                self.values[place], self.spelled[place] = value, Spelling(value)
                yield self.spelled[place]
