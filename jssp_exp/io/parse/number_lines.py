"""Lines of numbers amid prose, in a text or on a sheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from jssp_exp.io.parse.numbers import clock_seconds, looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row

_DIGITS = re.compile(r"[-0-9 \t]+")
_COMMENT = re.compile(r"#|//|%")
_LABEL = re.compile(
    r"((?:j|job|m|machine)[ _]?\d+)(?:\.0)?(?: ?[:,;] ?| )(.+)|(\d+): (.+)", re.IGNORECASE
)
_BRACKETED_PAIRS = re.compile(r"([(<] ?[\d.]+[, ] ?[\d.]+ ?[)>],? ?)+")


class Line(NamedTuple):
    where: str
    cells: Sequence[Any]  # without a comment
    prose: str | None  # the whole line, unless it is a row of numbers

    @property
    def row(self) -> Row:
        return Row(self.where, self.cells)


def text_lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        if cells := _whole_numbers(line):
            yield Line(f"line {number}", cells, None)
        elif plain := " ".join(line.split()):
            yield _line(f"line {number}", plain)


def sheet_lines(rows: Iterable[Row]) -> Iterator[Line]:
    for where, cells in rows:
        cells = cells[next(index for index, cell in enumerate(cells) if cell != "") :]
        if len(cells) == 1 and isinstance(cells[0], str):
            yield _line(where, cells[0])
        else:
            yield Line(where, cells, None if _is_row(cells) else " ".join(map(str, cells)))


def _whole_numbers(line: str) -> list[Any]:
    """The quick way for the lines that large files consist of; nothing for any other line."""
    try:
        return list(map(int, line.split())) if _DIGITS.fullmatch(line) else []
    except ValueError:
        return []


def _line(where: str, plain: str) -> Line:
    content = _COMMENT.split(plain, maxsplit=1)[0].replace('"', "").strip()
    if labelled := _LABEL.fullmatch(content):
        label, rest = filter(None, labelled.groups())
        if all(map(_is_number, cells := _cells(rest))):
            return Line(where, [label, *cells], None)
    cells = _cells(content)
    return Line(where, cells, None if _is_row(cells) else plain)


def _cells(line: str) -> list[str]:
    if _BRACKETED_PAIRS.fullmatch(line):
        return re.findall(r"[\d.]+", line)
    if ";" in line:
        return [cell.strip() for cell in line.strip("; ").split(";")] if line.strip("; ") else []
    if "," in line and (" " not in line or ", " in line):
        return [cell.strip() for cell in line.strip(", ").split(",")] if line.strip(", ") else []
    return line.split()


def _is_number(cell: Any) -> bool:
    return looks_numeric(cell) or clock_seconds(cell) is not None


def _is_row(cells: Sequence[Any]) -> bool:
    """A row with a slip in it must end in an error, and not pass for prose."""
    numeric = sum(map(_is_number, cells))
    is_labelled = len(cells) == 3 and numeric == 2 and bool(_LABEL.fullmatch(f"{cells[0]} 0"))
    is_mostly = numeric > max(2, len(cells) / 2)
    return any(map(looks_numeric, cells)) and (numeric == len(cells) or is_mostly or is_labelled)
