"""Finding the variables that a process has modified in the user's modules, as by `Start.salt = 7`.

The hash of a module's file does not cover such changes. Definitions, imports and literals are
compared with the source. Any other value is compared with that of a fresh import in a subprocess.
"""

import ast
import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import MemberDescriptorType
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.identity.dependencies import Dependencies, Variable
from jssp_exp.identity.imports import reimporting, seeded_import
from jssp_exp.identity.serialization import Serialization
from jssp_exp.identity.sources import Sources, find_sources
from jssp_exp.identity.syntax import definitions

log = logging.getLogger(__name__)
_IMPORT_TIMEOUT = 600  # seconds


def modified_variables(dependencies: Dependencies, ignored: Collection[Variable]) -> list[Variable]:
    """Return the variables whose values differ from what their files define, and warn of each."""
    sources = find_sources({variable.module for variable in dependencies.values})
    uncertain = {
        variable: serialized.digest.hex()
        for variable, serialized in dependencies.serialized.items()
        if variable.module in sources
        and variable not in ignored
        and not _matches_source(variable, dependencies.values[variable], sources)
    }
    if not uncertain:
        return []
    fresh = _digests_after_import(tuple(uncertain), tuple(sources.values()))
    modified = sorted(one for one in uncertain if uncertain[one] != fresh.get(str(one)))
    for variable in modified:
        if errors := dependencies.serialized[variable].errors:
            raise JsspError(
                f"cannot compute a run id, because {variable} was modified and cannot be pickled "
                f"({errors[0]}); create it in its module's file, or inside a method"
            )
        log.warning(f"{variable} was modified after import, so its value is part of the run ids")
    return modified


def set_variables(values: Mapping[Variable, Any]) -> None:
    """Repeat the modifications in a worker, which has imported the modules from their files."""
    for variable, value in values.items():
        setattr(*_owner_and_name(variable), value)


def _matches_source(variable: Variable, value: Any, sources: Sources) -> bool:
    """Return whether the source alone shows that the variable still has its original value."""
    name, module = variable.name.rpartition(".")[2], sys.modules[variable.module]
    if isinstance(value, MemberDescriptorType):  # This is an entry of `__slots__`.
        return True
    match definitions(sources[variable.module]).get(variable.name):
        case None:  # Decorators such as `dataclass` add special methods.
            return name.startswith("__") and name.endswith("__")
        case ast.FunctionDef() | ast.ClassDef():
            plain = _undecorated(value)
            return variable == (
                getattr(plain, "__module__", ""),
                getattr(plain, "__qualname__", ""),
            )
        case ast.Import(names=[alias]):
            return value is sys.modules.get(alias.name if alias.asname else name)
        case ast.ImportFrom(module=base, names=[alias], level=level):
            base = resolve_name("." * level + (base or ""), module.__package__)
            origin = Variable(base, alias.name)
            if base in sources and str(origin) not in sys.modules and origin != variable:
                return _matches_source(origin, value, sources)
            return value is getattr(sys.modules.get(base), alias.name, None)
        case ast.Assign(value=literal) | ast.AnnAssign(value=literal) if literal:
            with suppress(ValueError, TypeError):
                return (
                    Serialization(ast.literal_eval(literal)).digest == Serialization(value).digest
                )
    return False


def _undecorated(value: Any) -> Any:
    if isinstance(value, staticmethod | classmethod):
        return _undecorated(value.__func__)
    if isinstance(value, property | cached_property):
        return value.fget if isinstance(value, property) else value.func
    return value


@lru_cache(maxsize=256)
def _digests_after_import(
    variables: tuple[Variable, ...], sources: tuple[bytes, ...]
) -> dict[str, str]:
    """Hash the variables as a new process imports them. `sources` only keys the cache."""
    with tempfile.TemporaryDirectory(prefix="jssp_exp-") as folder:
        answer = Path(folder, "digests.json")
        with suppress(OSError, ValueError, subprocess.SubprocessError):
            subprocess.run(
                [sys.executable, "-Pc", f"from {__name__} import _write_digests; _write_digests()"],
                input=json.dumps([str(answer), variables]).encode(),
                env=os.environ | {"PYTHONPATH": os.pathsep.join(one or "." for one in sys.path)},
                capture_output=True,
                timeout=_IMPORT_TIMEOUT,
            )
            return json.loads(answer.read_bytes())
    return {}


def _write_digests() -> None:
    """Answer the request of `_digests_after_import`; this runs in the subprocess."""
    answer, variables = json.load(sys.stdin)
    digests = {}
    for variable in map(Variable._make, variables):
        with suppress(Exception), reimporting():
            owner, name = _owner_and_name(variable)
            digests[str(variable)] = Serialization(vars(owner)[name]).digest.hex()
    Path(answer).write_text(json.dumps(digests))


def _owner_and_name(variable: Variable) -> tuple[Any, str]:
    *path, name = variable.name.split(".")
    with seeded_import():
        return reduce(getattr, path, import_module(variable.module)), name
