"""The names of jobs, operations and machines, as people type them."""

import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.io.parse.numbers import WIDE_DIGITS
from jssp_exp.io.parse.rows_and_columns import Column
from jssp_exp.io.parse.source import Source
from jssp_exp.words import natural_key

_MOST_NOTICES = 5
_ZERO_DECIMALS = re.compile(r"(\d+)[.,]0+")
_BLANK = re.compile(r"|nan|inf|n/a|null|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( \w+)?:?|.+ total|sum:?|(zwischen|gesamt)?summe:?|gesamt:?|somme|suma"
    r"|итого:?|合计|合計|总计|Σ",
    re.IGNORECASE,
)
_IDLE_MARKS = re.compile(r"[\W_]+(?!\d)|(?<!\d)[\W_]+|(?<!\d)0+(?=\d)")


def tidy(cell: Any) -> str:
    """A name as its writer sees it: whatever the spaces, the accents' coding or a `.0`."""
    if type(cell) is str and cell.isalnum() and cell.isascii():
        return cell
    text = "" if cell is None else " ".join(str(cell).split())
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(WIDE_DIGITS)
        text = text.encode(errors="replace").decode()  # JSON and file names allow lone surrogates
    whole = _ZERO_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def is_blank(name: str) -> bool:
    """Whether a name is empty, or what a spreadsheet or pandas leaves in place of one."""
    return bool(_BLANK.fullmatch(name))


def says_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def numbering(names: Column, kind: str, source: Source) -> tuple[tuple[str, ...], NDArray[Any]]:
    """The names in natural order, so that the order of rows does not matter, and each cell's
    number in it."""
    ordered = _in_order_of_their_numbers(names.values)
    if not ordered:
        ordered = sorted(names.values, key=natural_key)
        _note_names_alike(ordered, kind, source)
    numbers = {name: number for number, name in enumerate(ordered)}
    return tuple(ordered), names.each(numbers.__getitem__, np.int32)


def _in_order_of_their_numbers(names: list[str]) -> list[str]:
    """The quick way for many names that are one word and different numbers; else nothing."""
    word = names[0].rstrip("0123456789")
    form = re.compile(rf"{re.escape(word)}[0-9]{{1,18}}")
    if not all(map(form.fullmatch, names)):
        return []
    by_number = {int(name[len(word) :]): name for name in names}
    return (
        [by_number[number] for number in sorted(by_number)] if len(by_number) == len(names) else []
    )


def _note_names_alike(ordered: list[str], kind: str, source: Source) -> None:
    spellings: dict[str, str] = {}
    firsts = [spellings.setdefault(_essence(name), name) for name in ordered]
    alike = [(first, name) for first, name in zip(firsts, ordered, strict=True) if first != name]
    for first, name in alike[:_MOST_NOTICES]:
        source.doubts.append(f"'{first}' and '{name}' are read as two different {kind}s")
    if len(alike) > _MOST_NOTICES:
        source.doubts.append(
            f"{len(alike) - _MOST_NOTICES:,} more {kind}s are spelt much like another"
        )


def _essence(name: str) -> str:
    """Without case, width, accents, punctuation and leading zeros; 1-12 and 11-2 stay apart."""
    if not name.isascii():
        name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[\W_]", "-", _IDLE_MARKS.sub("", name.casefold()))


def listed(names: Any, most: int = 12) -> str:
    names = [tidy(name)[:40] or "(no heading)" for name in names]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
