"""The code and the options as they were released, against which a clone's edits show.

`make snapshot` writes snapshot.json, and a test holds it to the sources.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from jssp_exp.resources import CONF, PACKAGE

PATH = PACKAGE / "snapshot.json"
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
def has_class(kind: type) -> bool:
    module = released()["modules"].get(kind.__module__)
    return module is not None and kind.__qualname__ in module["names"].split()
