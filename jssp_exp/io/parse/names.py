"""Normalizes and sorts the names of jobs, operations and machines."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.io.parse.cells import Column
from jssp_exp.io.parse.numbers import FULL_WIDTH_DIGITS
from jssp_exp.io.parse.source import Source
from jssp_exp.words import natural_key

_MAX_WARNINGS = 5
_ZERO_DECIMALS = re.compile(r"(\d+)[.,]0+")
_MISSING = re.compile(r"|nan|inf|n/a|null|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( \w+)?:?|.+ total|sum:?|(zwischen|gesamt)?summe:?|gesamt:?|somme|suma"
    r"|итого:?|合计|合計|总计|Σ",
    re.IGNORECASE,
)
_INSIGNIFICANT = re.compile(r"[\W_]+(?!\d)|(?<!\d)[\W_]+|(?<!\d)0+(?=\d)")
_NUMBERED = re.compile(r"(?:j|job|m|machine|o|op|operation|task|step)?[ _#-]?(\d{1,18})", re.I)


def normalize(cell: Any) -> str:
    """Return a cell as a name: with single spaces, in Unicode NFC, and without a trailing `.0`."""
    if type(cell) is str and cell.isalnum() and cell.isascii():
        return cell
    text = "" if cell is None else " ".join(str(cell).split())
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(FULL_WIDTH_DIGITS)
        text = text.encode(errors="replace").decode()  # JSON and file names allow lone surrogates.
    whole = _ZERO_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def is_missing(name: str) -> bool:
    """Return whether a name is empty, or is a missing value of a spreadsheet or of pandas."""
    return bool(_MISSING.fullmatch(name))


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def label_number(label: Any) -> int | None:
    """Return the number in a label such as `3`, `M03` or `Job 3`, or None."""
    if type(label) is int:
        return label if 0 <= label < 2**62 else None
    found = _NUMBERED.fullmatch(normalize(label))
    return int(found[1]) if found and not normalize(label).startswith("-") else None


def index_names(names: Column, kind: str, source: Source) -> tuple[tuple[str, ...], NDArray[Any]]:
    """Return the distinct names in natural order, and the index of each cell among them."""
    ordered = _sorted_by_number(names.values)
    if not ordered:
        ordered = sorted(names.values, key=natural_key)
        _warn_similar_names(ordered, kind, source)
    indexes = {name: index for index, name in enumerate(ordered)}
    return tuple(ordered), names.array(indexes.__getitem__, np.int32)


def _sorted_by_number(names: list[str]) -> list[str]:
    """Sort names such as J1, J2 quickly, or return nothing if they are not all like that."""
    prefix = names[0].rstrip("0123456789")
    pattern = re.compile(rf"{re.escape(prefix)}[0-9]{{1,18}}")
    if not all(map(pattern.fullmatch, names)):
        return []
    by_number = {int(name[len(prefix) :]): name for name in names}
    return [by_number[key] for key in sorted(by_number)] if len(by_number) == len(names) else []


def _warn_similar_names(ordered: list[str], kind: str, source: Source) -> None:
    spellings: dict[str, str] = {}
    firsts = [spellings.setdefault(_similarity_key(name), name) for name in ordered]
    similar = [(first, name) for first, name in zip(firsts, ordered, strict=True) if first != name]
    for first, name in similar[:_MAX_WARNINGS]:
        source.warnings.append(f"'{first}' and '{name}' are read as two different {kind}s")
    if (more := len(similar) - _MAX_WARNINGS) > 0:
        source.warnings.append(f"{more:,} more {kind}s are spelled almost like another")


def _similarity_key(name: str) -> str:
    """Drop case, width, accents, punctuation and leading zeros, but keep 1-12 and 11-2 apart."""
    if not name.isascii():
        name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[\W_]", "-", _INSIGNIFICANT.sub("", name.casefold()))


def join_names(names: Iterable[Any], limit: int = 12) -> str:
    """Join names for a message, in their given order."""
    shown = [normalize(name)[:40] or "(no heading)" for name in names]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more
