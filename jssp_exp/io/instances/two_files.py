"""Reads an instance from two files, one of machines and one of durations.

    machines_1.txt      processing_times_1.txt
    0 1                 3 2
    1 0                 4 1

The files are in one folder or zip file, or are listed together. They form a pair if their names
match, if `read.columns` names them, or if they are the only two. Since this format spans files, it
is not listed in `formats.py`, and is tried before each file is read by itself.
"""

import logging
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.building import LoadedInstance, build_instances
from jssp_exp.io.instances.choose import all_that_fit, choose_layout, matrix_layout
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.two_sheets import labelled_matrix_parsers
from jssp_exp.io.parse.binary import array_rows
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.grids import Grid
from jssp_exp.io.parse.headings import means
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.nested import is_matrix, matrix_rows
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.source import Source

log = logging.getLogger(__name__)
_ROLES = ("duration", "machine")  # This is the order of the files in a pair.
# Larger files are not paired by content, since two separate instances would be parsed twice.
_MAX_BYTES_TO_GUESS = 2**20


def read_pairs(
    files: Mapping[Path, Callable[[], Document]], new_source: Callable[[str], Source]
) -> dict[Path, list[LoadedInstance]]:
    """Read each pair of files. Its file of machines maps to the instance, the other to []."""
    paths = list(files)
    named = _named_pair(paths, new_source(""))
    pairs = [named] if named else _pairs_by_name(paths)
    found: dict[Path, list[LoadedInstance]] = {}
    for pair in pairs or ([tuple(paths)] if len(paths) == 2 else []):
        source, origin = new_source(_instance_name(pair)), " and ".join(map(str, pair))
        try:
            documents = [files[path]() for path in pair]
            layout = matrix_layout(paths, *pair) if pairs else None
            if parsed := _read_pair(documents, layout, source):
                source.matched_roles.update(_ROLES if named else ())
                source.ignores_encoding = any(one.source.ignores_encoding for one in documents)
                parsed.warnings.append("read as one instance, of machines and durations")
                found |= {pair[0]: [], pair[1]: build_instances([parsed], source, origin)}
        except JsspError as error:
            if named:
                raise JsspError(f"{origin}: {error}") from None
    if named and (others := [path.name for path in paths if path not in named]):
        log.warning(f"only the two named files are read, and not {join_names(others)}")
    return {path: [] for path in paths if named} | found


def partner_of(path: Path) -> Path | None:
    """Return the file in the same folder whose name says that it holds the other matrix."""
    pairs = _pairs_by_name([one for one in path.parent.glob("*") if one.is_file()])
    return next((other for pair in pairs if path in pair for other in pair if other != path), None)


def _named_pair(paths: list[Path], source: Source) -> tuple[Path, ...]:
    """Return the files that the user has named. Of two files, it is enough to name one."""
    named = {role: name.lower() for role, name in source.options.columns}
    pair = [
        next((p for p in paths if named.get(role) in (p.name.lower(), p.stem.lower())), None)
        for role in _ROLES
    ]
    if len(paths) == 2 and any(pair) and len(named) == 1:
        pair = [path or next(other for other in paths if other not in pair) for path in pair]
    found = tuple(filter(None, pair))
    return found if len(set(found)) == 2 else ()


def _words(path: Path) -> list[str]:
    stem = Path(path.name.removesuffix(".gz")).stem
    return re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+", stem)


def _is_name_word(word: str) -> bool:
    """Return whether a word belongs to the instance's name, unlike "times" or "machines"."""
    return not any(means(word, f"{role} file") for role in (*_ROLES, "any"))


def _pairs_by_name(paths: list[Path]) -> list[tuple[Path, ...]]:
    """Pair the files whose names differ only in words such as "times" and "machines"."""
    groups: dict[tuple[Any, ...], dict[str, list[Path]]] = {}
    for path in paths:
        words = [word.casefold() for word in _words(path)]
        if roles := [role for role in _ROLES if any(means(word, f"{role} file") for word in words)]:
            key = path.parent, *filter(_is_name_word, words)
            groups.setdefault(key, {}).setdefault(roles[0], []).append(path)
    pairs = [[group.get(role, []) for role in _ROLES] for group in groups.values()]
    return [(*times, *routes) for times, routes in pairs if len(times) == len(routes) == 1]


def _instance_name(pair: tuple[Path, ...]) -> str:
    """Return what the file names share, after the folder's name if that is only a number."""
    words = [word for word in _words(pair[0]) if word in _words(pair[1]) and _is_name_word(word)]
    name = re.sub(r"(?<=[^\W\d])_(?=\d)", "", "_".join(words))
    if re.search(r"[^\W\d_]", name):
        return name
    return "_".join(filter(None, (pair[0].resolve().parent.name.removesuffix(".zip"), name)))


def _read_pair(files: list[Document], layout: str | None, source: Source) -> ParsedInstance | None:
    """Read two matrices. A `layout` means that the file names have identified the durations."""
    if not layout and any(file.size > _MAX_BYTES_TO_GUESS for file in files):
        return None
    parsers = labelled_matrix_parsers(_matrix(files[0]), _matrix(files[1]), source)
    if layout:
        parsed = parsers["times_first"]()
        parsed.layout = layout
        return parsed
    is_pair = any(p.is_classic and p.machines_in_use > 1 for p in all_that_fit(parsers).values())
    return choose_layout(parsers, source, has_header=True) if is_pair else None


def _matrix(document: Document) -> list[Row]:
    """Return the rows of a file's matrix, without a first line `jobs machines`."""
    last_line = document.text.rstrip().rpartition("\n")[2]
    if len(document.sheets) == 1:
        rows = document.grids[0].rows()
    elif document.array is not None and document.array.ndim == 2:
        rows = array_rows(document.array)
    elif document.data is not None:
        rows = matrix_rows(document.data) if is_matrix(document.data) else []
    elif delimiter := next((one for one in ";\t," if one in last_line), None):
        rows = Grid(document.text, delimiter=delimiter).rows()
    else:
        rows = Grid(document.text).number_rows()
    if not rows:
        raise JsspError(f"{document.source.name} holds no matrix")
    size = [len(rows) - 1, len(rows[-1].cells)]
    return rows[1:] if size[1] > 2 and list(map(whole_number, rows[0].cells)) == size else rows
