"""The variables and functions in the user's loaded modules that a value depends on."""

import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from jssp_exp.identity.serialization import (
    Serialization,
    class_members,
    function_state,
    global_names,
    has_no_file,
    instructions_of,
)
from jssp_exp.identity.sources import is_users_module


class Variable(NamedTuple):
    """A global variable of a module, or an attribute of one of its classes."""

    module: str
    name: str  # For example "TABLE" or "Start.salt".

    def __str__(self) -> str:
        return f"{self.module}.{self.name}"


class Dependencies:
    """Follows the names that a value's code uses, transitively, through the user's modules.

    Args:
        root: The value to start from.
        home: A module whose package counts as the user's, even if it is installed.

    Attributes:
        values: The value of each variable that the root depends on.
        serialized: The serialization of each of these values.
        modules: The names of the user's modules that it depends on.
        numba_functions: The user's compiled functions that it depends on.
        digests: Hashes of all of these, including the bytecode of functions.
    """

    def __init__(self, root: Any, home: str) -> None:
        self._package = home.partition(".")[0]
        self.values: dict[Variable, Any] = {}
        self.serialized: dict[Variable, Serialization] = {}
        self.modules = {home} if self._is_users(home) else set()
        self.numba_functions: set[Any] = set()
        self.digests: list[bytes] = []
        visited: dict[int, Any] = {}
        pending = [Serialization(root)]
        while pending:
            serialized = pending.pop()
            self.digests.append(serialized.digest)
            self.modules |= serialized.modules
            for function in serialized.numba_functions:
                if self._is_script_or_users(str(function.py_func.__module__)):
                    self.numba_functions.add(function)
            for definition in serialized.definitions:
                if id(definition) not in visited:
                    visited[id(definition)] = definition
                    pending += self._visit(definition)

    def _is_users(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in ("__main__", "jssp_exp") or package in sys.stdlib_module_names:
            return False
        return package == self._package or is_users_module(module)

    def _is_script_or_users(self, module: str) -> bool:
        return module == "__main__" or self._is_users(module)

    def _visit(self, definition: Any) -> Iterator[Serialization]:
        """Record the variables that a module, function or class uses, and serialize them."""
        used: dict[str, Any]
        if isinstance(definition, ModuleType):
            module, used = definition.__name__, vars(definition)
        elif isinstance(definition, FunctionType):
            scope, names = definition.__globals__, list(global_names(definition.__code__))
            module, used = str(scope.get("__name__")), {n: scope[n] for n in names if n in scope}
            if self._is_script_or_users(module):
                imported = [sys.modules[n] for n in names if n in sys.modules and n not in used]
                bytecode = list(instructions_of(definition.__code__))
                yield Serialization([bytecode, function_state(definition), imported])
        elif has_no_file(definition):  # Its serialization already includes its members.
            return
        else:
            module, members = str(definition.__module__), class_members(definition)
            used = {f"{definition.__qualname__}.{name}": members[name] for name in members}
            if self._is_users(module):
                yield Serialization(definition.__bases__)
        for name, value in list(used.items()) if self._is_users(module) else ():
            variable = Variable(module, name)
            if variable not in self.values and not name.startswith(("__", "@")):
                self.values[variable], self.serialized[variable] = value, Serialization(value)
                yield self.serialized[variable]
