"""What a Python process has changed in the user's modules, such as by `Start.salt = 777`.

A module's file stands for it only as far as they agree. Definitions, imports and literals are
compared with the file's text. Of other values only a new process can tell what the file makes.
"""

import ast
import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property, lru_cache, reduce
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import MemberDescriptorType
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.identity.code import parsed
from jssp_exp.identity.reach import Place, Reach
from jssp_exp.identity.sources import Sources, sources_behind
from jssp_exp.identity.spelling import Spelling
from jssp_exp.kernels.global_streams import seeded

log = logging.getLogger(__name__)
_is_importing_again = ContextVar("is_importing_again", default=False)
_SECONDS_FOR_IMPORTS = 600


def altered_places(reach: Reach, ignored: Collection[Place] = ()) -> list[Place]:
    code = sources_behind({place.module for place in reach.values})
    doubtful = {
        place: spelled.digest.hex()
        for place, spelled in reach.spelled.items()
        if place.module in code
        and place not in ignored
        and not _is_as_written(place, reach.values[place], code)
    }
    if not doubtful:
        return []
    fresh = _digests_after_import(tuple(doubtful), tuple(code.values()))
    altered = sorted(place for place in doubtful if doubtful[place] != fresh.get(str(place)))
    for place in altered:
        if faults := reach.spelled[place].faults:
            raise JsspError(
                f"cannot tell when {place} changes, since it has no fixed content ({faults[0]}); "
                "create it in its module's file, or inside a method"
            )
        log.warning(f"{place} is not as its file sets it, so its value is part of the runs' ids")
    return altered


def _is_as_written(place: Place, value: Any, code: Sources) -> bool:
    name, module = place.name.rpartition(".")[2], sys.modules[place.module]
    if isinstance(value, MemberDescriptorType):  # a slot
        return True
    match _statements(code[place.module]).get(place.name):
        case None:  # such as what `dataclass` adds
            return name.startswith("__") and name.endswith("__")
        case ast.FunctionDef() | ast.ClassDef():
            inner = _unwrapped(value)
            return place == (getattr(inner, "__module__", ""), getattr(inner, "__qualname__", ""))
        case ast.Import(names=[alias]):
            return value is sys.modules.get(alias.name if alias.asname else name)
        case ast.ImportFrom(module=base, names=[alias], level=level):
            origin = Place(resolve_name("." * level + (base or ""), module.__package__), alias.name)
            if origin.module in code and str(origin) not in sys.modules and origin != place:
                return _is_as_written(origin, value, code)
            return value is getattr(sys.modules.get(origin.module), origin.name, None)
        case ast.Assign(value=written) | ast.AnnAssign(value=written) if written:
            with suppress(ValueError, TypeError):
                return Spelling(ast.literal_eval(written)).digest == Spelling(value).digest
    return False


def _unwrapped(value: Any) -> Any:
    if isinstance(value, staticmethod | classmethod):
        return _unwrapped(value.__func__)
    if isinstance(value, property | cached_property):
        return value.fget if isinstance(value, property) else value.func
    return value


@lru_cache(maxsize=256)
def _statements(source: bytes) -> dict[str, ast.stmt]:
    """The last one that plainly binds each name."""
    tree = parsed(source)
    return dict(_bindings(tree.body, "")) if tree else {}


def _bindings(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, ast.stmt]]:
    for statement in body:
        match statement:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield prefix + name, statement
                if isinstance(statement, ast.ClassDef):
                    yield from _bindings(statement.body, f"{prefix}{name}.")
            case ast.Import(names=aliases):
                for one in aliases:
                    yield prefix + (one.asname or one.name.partition(".")[0]), ast.Import([one])
            case ast.ImportFrom(module=module, names=aliases, level=level):
                for one in aliases:
                    yield prefix + (one.asname or one.name), ast.ImportFrom(module, [one], level)
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                yield prefix + name, statement


@lru_cache(maxsize=256)
def _digests_after_import(places: tuple[Place, ...], sources: tuple[bytes, ...]) -> dict[str, str]:
    """A place is left out if a new process cannot reach it. `sources` only renews the cache."""
    with tempfile.TemporaryDirectory(prefix="jssp_exp-") as folder:
        answer = Path(folder, "digests.json")
        with suppress(OSError, ValueError, subprocess.SubprocessError):
            subprocess.run(
                [sys.executable, "-Pc", f"from {__name__} import tell_digests; tell_digests()"],
                input=json.dumps([str(answer), places]).encode(),
                env=os.environ | {"PYTHONPATH": os.pathsep.join(one or "." for one in sys.path)},
                capture_output=True,
                timeout=_SECONDS_FOR_IMPORTS,
            )
            return json.loads(answer.read_bytes())
    return {}


def tell_digests() -> None:
    answer, places = json.load(sys.stdin)
    digests = {}
    for place in map(Place._make, places):
        with suppress(Exception), importing_again():
            owner, name = _owner_of(place)
            digests[str(place)] = Spelling(vars(owner)[name]).digest.hex()
    Path(answer).write_text(json.dumps(digests))


def alter(values: Mapping[Place, Any]) -> None:
    """In a worker that has imported the modules anew."""
    for place, value in values.items():
        setattr(*_owner_of(place), value)


def _owner_of(place: Place) -> tuple[Any, str]:
    *path, name = place.name.split(".")
    with seeded_import():
        return reduce(getattr, path, import_module(place.module)), name


def seeded_import() -> AbstractContextManager[None]:
    """What a module draws while we import it is the same in every process."""
    return seeded("import")


@contextmanager
def importing_again() -> Iterator[None]:
    token = _is_importing_again.set(True)
    try:
        yield
    finally:
        _is_importing_again.reset(token)


def refuse_sweep_on_import() -> None:
    """Each of its workers would import the module too, without end."""
    if _is_importing_again.get():
        raise JsspError(
            "the module of a part starts a sweep when it is imported; put that under "
            '`if __name__ == "__main__":`'
        )
