"""The code and the options as they were released, against which a clone's edits show.

`make snapshot` writes snapshot.json, and a test holds it to the sources.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from jssp_exp.groups import SOLVER, Node
from jssp_exp.resources import CONF, PACKAGE

PATH = Path(__file__).with_suffix(".json")
# The code that decides what a seed gives.
SEARCH_LAYERS = ("kernels", "search", "elements", "solvers")


@cache
def released() -> dict[str, Any]:
    return json.loads(PATH.read_text(encoding="utf-8"))


def content_of(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def short_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def conf_digest() -> str:
    files = {path.relative_to(CONF).as_posix(): path for path in CONF.rglob("*.yaml")}
    return short_digest(b"\0".join(n.encode() + content_of(files[n]) for n in sorted(files)))


@cache
def is_conf_as_released() -> bool:
    return conf_digest() == released()["conf"]


def search_modules() -> dict[str, Path]:
    paths = (path for layer in SEARCH_LAYERS for path in (PACKAGE / layer).rglob("*.py"))
    names = {".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p for p in paths}
    return {name.removesuffix(".__init__"): names[name] for name in sorted(names)}


@cache
def _has_class(kind: type) -> bool:
    module = released()["modules"].get(kind.__module__)
    return module is not None and kind.__qualname__ in module["names"].split()


def is_built_in(part: object) -> bool:
    """False also for a class that a user added to the package, whose output we must check."""
    kind: type = type(part)
    return _has_class(kind)


def choices_of(algorithm: str) -> dict[str, str]:
    """The option that a released algorithm takes from each group."""
    return dict(released()["choices"][algorithm])


def options_of(group: str) -> dict[str, Node]:
    """What Hydra composed for each option of a group; for an algorithm, its solver."""
    return released()["options"]["algorithm" if group == SOLVER else group]
