"""Marks for what decides a result beside the parameters: code and data that users can edit."""

import hashlib
import inspect
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.groups import Node
from jssp_exp.identity import sources
from jssp_exp.identity.code import code_digest
from jssp_exp.identity.snapshot import is_built_in, short_digest
from jssp_exp.resources import user_path

_ALWAYS_USED = "jssp_exp.search.solving"
_MOST_FILES = 100_000
Stamp = tuple[int, int, int]


@dataclass(frozen=True)
class Mark:
    """`text` goes into ids and labels. A runs folder keeps the first one of each `meaning`."""

    text: str
    meaning: str  # the same, whatever the comments and docstrings
    code: sources.Sources = field(compare=False, repr=False)
    files: tuple[tuple[Path, Stamp | None], ...]  # the data, as it was read

    def changed_files(self) -> list[Path]:
        return [path for path, stamp in self.files if _stamp(path) != stamp]


def mark_of(code: sources.Sources, inputs: Iterable[Path | bytes]) -> Mark | None:
    inputs = list(inputs)
    if not code and not inputs:
        return None
    files = tuple((one.absolute(), _stamp(one)) for one in inputs if isinstance(one, Path))
    data = [one for one in inputs if isinstance(one, bytes)]
    data += [_file_digest(*file) for file in files]
    meanings = [code_digest(source).encode() for source in code.values()]
    return Mark(
        short_digest(b"\0".join([*code.values(), *data])),
        short_digest(b"\0".join([*meanings, *data])),
        code,
        files,
    )


def own_code(node: Node, part: Any, further_modules: Iterable[str] = ()) -> sources.Sources:
    """The code that the user wrote for a part, outside the package or added to it."""
    target = str(node["_target_"]).replace(":", ".")
    is_class = target.rpartition(".")[2] == type(part).__name__
    roots = [] if is_built_in(part) else [type(part).__module__]
    if not is_class:  # a function makes the part
        roots.append(target)
    if not roots:
        return {}
    roots = [root for root in (*roots, *further_modules) if not root.startswith("__main__")]
    named = (
        text.replace(":", ".") for text in _texts(node) if re.fullmatch(r"\w+[.:][\w.]+", text)
    )
    roots += filter(sources.is_users_module, named)
    is_added = any(root.startswith("jssp_exp.") for root in roots)
    return _unreleased(sources.sources_behind(roots, is_added or bool(sources.changed_modules())))


def edited_code(nodes: Mapping[str, Node], parts: Mapping[str, Any]) -> sources.Sources:
    """What a clone has changed in the built-in code that these parts run on."""
    if not sources.changed_modules():
        return {}
    roots = [_ALWAYS_USED, *(type(part).__module__ for part in parts.values() if is_built_in(part))]
    code = sources.sources_behind(roots, with_package=True)
    for group, part in parts.items():
        # A target may name the package that hands its class on; only that file matters then.
        package = str(nodes[group]["_target_"]).rpartition(".")[0]
        if is_built_in(part):
            behind = sources.sources_behind([package], with_package=True)
            code |= {name: source for name, source in behind.items() if name == package}
    if not any(sources.is_edited(name, source) for name, source in code.items()):
        return {}
    return _unreleased(code)


def _unreleased(code: sources.Sources) -> sources.Sources:
    return {
        name: code[name] for name in sorted(code) if not sources.is_as_released(name, code[name])
    }


def inputs_of(node: Node, part: Any, runs_dir: Path | None) -> Iterator[Path | bytes]:
    """Built-in parts say what they read. Of a user's, we take whatever a parameter names."""
    named: list[Any]
    if is_built_in(part):
        named = list(getattr(part, "inputs", list)())
        named += sources.files_imported_by(one for one in named if isinstance(one, Path))
    else:
        read = {key: node[key] for key in node if key not in getattr(part, "writes", ())}
        named = [path for text in _texts(read) for path in _places_of(text, type(part))]
    # Unlike Path's methods, these take a text of any length.
    for one in named:
        if isinstance(one, bytes) or os.path.isfile(one):  # noqa: PTH113
            yield one
        elif os.path.isdir(one) and not (runs_dir and _lies_in(runs_dir, one)):  # noqa: PTH112
            for file in files_in(one):
                yield from (os.fsencode(file.relative_to(one)), file)


def _lies_in(path: Path, folder: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([value[key] for key in sorted(value, key=str) if key != "_target_"])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def _places_of(text: str, kind: type) -> list[Path]:
    """Code opens a relative path in the working folder, or beside its own file."""
    if not text.strip("./ "):
        return []
    module_file = getattr(inspect.getmodule(kind), "__file__", None)
    folders = [Path.cwd(), *([Path(module_file).parent] if module_file else [])]
    return list(dict.fromkeys(folder / user_path(text) for folder in folders))


def files_in(folder: Path) -> list[Path]:
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        files += (Path(parent, name) for name in names if not name.startswith("."))
        if len(files) > _MOST_FILES:
            raise JsspError(
                f"a parameter names {folder}, whose content is part of a run's identity, but it "
                f"has over {_MOST_FILES:,} files; if it is no input, list the parameter in `writes`"
            )
    return sorted(filter(Path.is_file, files))


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=_MOST_FILES)
def _file_digest(path: Path, stamp: Stamp | None) -> bytes:
    """Every job of a sweep names the same files; each is read once."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
