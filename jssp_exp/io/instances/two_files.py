"""Two files, one of machines and one of durations, as Taillard's instances are often published.

    machines_1.txt      processing_times_1.txt
    0 1                 3 2
    1 0                 4 1

They lie in a folder or a zip file, or are listed together. Their names pair them up, or
`read.columns` names them, or they are the only two. Since this format spans files, it is not in
`formats.py`: `load.py` asks it before it reads each file alone.
"""

import logging
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import fitting, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.framed_matrices import either_way
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.arrays import array_rows
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.nested_values import is_matrix, matrix_rows
from jssp_exp.io.parse.number_lines import text_lines
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.text_tables import rows_of_text
from jssp_exp.problem.instance import Instance

log = logging.getLogger(__name__)
_ROLES = ("duration", "machine")
_WORDS = {
    "duration": re.compile(r"(p|proc\w*)?times?|processing|proc|pt|durations?|dur|dauer|zeiten"),
    "machine": re.compile(r"machines?|maschinen|mach|mc|rout\w+|orders?|seq(uences?)?"),
}
_IDLE_WORDS = re.compile(r"matrix|jobs?|ops?|operations?")
_MOST_BYTES_TO_GUESS = 2**20  # two large instances would be parsed twice for nothing

Files = Mapping[Path, Callable[[], Document]]


def read(files: Files, options: ReadOptions) -> dict[Path, list[Instance]]:
    """The instances of the files that make pairs, each under its file of machines."""
    named = _named_pair(list(files), options)
    pairs = [named] if named else _pairs_by_name(list(files))
    found: dict[Path, list[Instance]] = {}
    for pair in pairs or ([tuple(files)] if len(files) == 2 else []):
        source = Source(_name(pair), "", options)
        place = " and ".join(map(str, pair))
        try:
            documents = [files[path]() for path in pair]
            if draft := _draft(documents, bool(pairs), source):
                found |= {pair[0]: [], pair[1]: [draft.instance(source.name, source)]}
                source.doubts.append("read as one instance, of machines and durations")
                source.tell(f"{place}: ")
        except JsspError as error:
            if named:
                raise JsspError(f"{place}: {error}") from None
    if named and (others := [path.name for path in files if path not in named]):
        log.warning(f"left out: {listed(others)}, beside the two files that are named")
    return {path: [] for path in files if named} | found


def partner_of(path: Path) -> Path | None:
    """The file beside this one whose name says that it holds the other matrix."""
    pairs = _pairs_by_name([one for one in path.parent.glob("*") if one.is_file()])
    return next((other for pair in pairs if path in pair for other in pair if other != path), None)


def _named_pair(paths: list[Path], options: ReadOptions) -> tuple[Path, ...]:
    """Of two files, it is enough to name one."""
    named = {role: name.lower() for role, name in options.columns}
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


def _pairs_by_name(paths: list[Path]) -> list[tuple[Path, ...]]:
    """Files whose names are the same but for words such as times and machines."""
    groups: dict[tuple[Any, ...], dict[str, list[Path]]] = {}
    for path in paths:
        words = [word.casefold() for word in _words(path)]
        if roles := [role for role in _ROLES if any(map(_WORDS[role].fullmatch, words))]:
            rest = filter(_is_own_word, words)
            groups.setdefault((path.parent, *rest), {}).setdefault(roles[0], []).append(path)
    pairs = [[group.get(role, []) for role in _ROLES] for group in groups.values()]
    return [(*times, *routes) for times, routes in pairs if len(times) == len(routes) == 1]


def _is_own_word(word: str) -> bool:
    return not any(form.fullmatch(word.casefold()) for form in (*_WORDS.values(), _IDLE_WORDS))


def _name(pair: tuple[Path, ...]) -> str:
    """What the files' names share, behind the folder's name if that is only a number."""
    words = [word for word in _words(pair[0]) if word in _words(pair[1]) and _is_own_word(word)]
    name = re.sub(r"(?<=[^\W\d])_(?=\d)", "", "_".join(words))
    if re.search(r"[^\W\d_]", name):
        return name
    return "_".join(filter(None, (pair[0].resolve().parent.name.removesuffix(".zip"), name)))


def _draft(documents: list[Document], are_told_apart: bool, source: Source) -> Draft | None:
    if not are_told_apart and any(one.size > _MOST_BYTES_TO_GUESS for one in documents):
        return None
    one, other = map(_matrix, documents)
    layouts = either_way(one, other, source)
    if are_told_apart:
        return layouts["times_first"]()
    is_pair = any(
        draft.is_classic and draft.machines_in_use > 1 for draft in fitting(layouts).values()
    )
    return one_layout(layouts, source, has_header=True)[1] if is_pair else None


def _matrix(document: Document) -> list[Row]:
    """Without a first line `jobs machines`."""
    rows, last_line = [], document.text.rstrip().rpartition("\n")[2]
    if len(document.sheets) == 1:
        (rows,) = document.sheets.values()
    elif document.array is not None and document.array.ndim == 2:
        rows = array_rows(document.array, "row")
    elif document.data is not None:
        rows = matrix_rows(document.data, "row {}") if is_matrix(document.data) else []
    elif delimiter := next((mark for mark in ";\t," if mark in last_line), None):
        rows = rows_of_text(document.text, delimiter)
    else:
        rows = [line.row for line in text_lines(document.text) if line.prose is None]
    if not rows:
        raise JsspError(f"{document.source.name} holds no matrix")
    size = [len(rows) - 1, len(rows[-1].cells)]
    return rows[1:] if size[1] > 2 and list(map(whole_number, rows[0].cells)) == size else rows
