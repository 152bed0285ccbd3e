"""Defines grids, which are rows of cells in which no header has been identified yet.

A grid is a worksheet, or a text split at one delimiter. Since a text's delimiter is unknown, it
gives a grid for each candidate, and `best_grids` keeps the one in which a search does best.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, Generic, NamedTuple, TypeVar

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.cells import Row, strip_trailing_empty
from jssp_exp.io.parse.latex import is_latex, latex_rows
from jssp_exp.io.parse.numbers import clock_seconds, looks_numeric
from jssp_exp.problem.instance import MAX_OPERATIONS

HEAD_ROWS = 50  # A header must be among this many non-empty rows.
SPACES = (" ", "  ")  # If two spaces separate the columns, a name may contain a single one.
_DELIMITERS = (",", ";", "\t", "|", "&", *SPACES)
_HEAD_CHARACTERS = 200_000
_CHUNK = 2**20
_BORDERS = str.maketrans("│┃║", "|||")
_SENTINEL = "\0"  # This is appended to a text. A cell that contains it has an unclosed quote.
_MARKDOWN_RULE = re.compile(r"^\|( *:?-+:? *\|)+ *$", re.MULTILINE)
_INTEGERS = re.compile(r"[-0-9 \t]+")
_COMMENT = re.compile(r"#|//|%")
_LABELLED = re.compile(
    r"((?:j|job|m|machine)[ _]?\d+)(?:\.0)?(?: ?[:,;] ?| )(.+)|(\d+): (.+)", re.IGNORECASE
)
_BRACKETED_PAIRS = re.compile(r"([(<] ?[\d.]+[, ] ?[\d.]+ ?[)>],? ?)+")

T = TypeVar("T")
NumberedRow = tuple[int, Sequence[Any]]


class Line(NamedTuple):
    """Holds one line of a file, which is either a row of numbers or text."""

    row: Row  # It has no trailing comment.
    text: str | None  # It is None for a row of numbers.


@dataclass(frozen=True)
class Grid:
    """Holds rows of cells that may contain a table. A text is split only on demand."""

    content: str | Sequence[NumberedRow]
    label: str = "line"  # Messages put this word before a row's number.
    title: str = ""  # Only a worksheet has a title.
    delimiter: str = ""

    def numbered_rows(self, characters: int | None = None) -> Iterator[NumberedRow]:
        """Yield each non-empty row with its number. `characters` limits how much text is split."""
        if isinstance(self.content, str):
            return _split(self.content[:characters], self.delimiter)
        return iter(self.content)

    def head(self) -> list[Row]:
        """Return the first rows, among which a header may be."""
        rows = []
        with suppress(JsspError):  # It is raised again later if this delimiter is chosen.
            for number, cells in islice(self.numbered_rows(_HEAD_CHARACTERS), HEAD_ROWS):
                rows.append(Row(f"{self.label} {number}", list(map(trim, cells))))
        return rows

    def rows(self) -> list[Row]:
        """Return all rows, without comment lines and trailing empty cells."""
        rows = []
        for number, raw in self.numbered_rows():
            cells = strip_trailing_empty(map(trim, raw))
            if cells and not (self.delimiter and cells[0].startswith("# ")):
                rows.append(Row(f"{self.label} {number}", cells))
        return rows

    def lines(self) -> Iterator[Line]:
        """Yield the lines, classified as numbers or text. Each may have its own delimiter."""
        if isinstance(self.content, str):
            for number, line in enumerate(self.content.split("\n"), start=1):
                if integers := _integers(line):
                    yield Line(Row(f"line {number}", integers), None)
                elif line.strip():
                    yield _parse_line(f"line {number}", trim(line))
            return
        for location, cells in self.rows():
            cells = cells[next(index for index, cell in enumerate(cells) if cell != "") :]
            if len(cells) == 1 and isinstance(cells[0], str):
                yield _parse_line(location, cells[0])
            else:
                text = None if _is_number_row(cells) else " ".join(map(str, cells))
                yield Line(Row(location, cells), text)

    def number_rows(self) -> list[Row]:
        return [line.row for line in self.lines() if line.text is None]


class Finding(NamedTuple, Generic[T]):
    """Holds the result of searching a grid, with a score for how well its delimiter fits."""

    is_certain: bool  # This is true if there is a header and the delimiter is not a space.
    score: tuple[int, ...]
    value: T


def text_grids(text: str) -> list[Grid]:
    """Return a grid for each delimiter that occurs near the start of a text."""
    start = text[:_HEAD_CHARACTERS].translate(_BORDERS)
    return [
        Grid(text, delimiter=delimiter)
        for delimiter in _DELIMITERS
        if (is_latex(start) if delimiter == "&" else delimiter in f"{start} ")
    ]


def best_grids(
    grids: Iterable[Grid], search: Callable[[Grid], Finding[T] | None]
) -> list[tuple[Grid, T]]:
    """Search each worksheet, or a text at each delimiter, and keep the best finding of each."""
    best: dict[str, tuple[Grid, Finding[T]]] = {}
    for grid in grids:
        known = best[grid.title][1] if grid.title in best else None
        if known and known.is_certain and grid.delimiter in SPACES:
            break  # Spaces occur in every text, so any other delimiter with a header wins.
        finding = search(grid)
        if finding and (known is None or finding[:2] > known[:2]):
            best[grid.title] = grid, finding
    return [(grid, finding.value) for grid, finding in best.values()]


def trim(cell: Any) -> Any:
    return " ".join(cell.split()) if isinstance(cell, str) else cell


def check_row_count(count: int) -> None:
    if count > MAX_OPERATIONS + HEAD_ROWS:
        raise JsspError(f"the rows exceed the limit of {MAX_OPERATIONS:,} operations")


def _split(text: str, delimiter: str) -> Iterator[NumberedRow]:
    if delimiter == "&":
        return latex_rows(text)
    if delimiter == "|" and not text.isascii():
        text = text.translate(_BORDERS)
    lines: Iterator[str] = chain.from_iterable(_chunks(text))
    if delimiter == "  ":
        rows = (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
        return ((number, cells) for number, cells in enumerate(rows, start=1) if any(cells))
    if delimiter == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
        lines = ("\n" if line.startswith("# ") else line for line in lines)
    is_markdown = delimiter == "|" and bool(_MARKDOWN_RULE.search(text, 0, _HEAD_CHARACTERS))
    return _csv_rows(lines, delimiter, is_markdown)


def _chunks(text: str) -> Iterator[io.StringIO]:
    """Yield whole lines in chunks, since a StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def _csv_rows(lines: Iterator[str], delimiter: str, is_markdown: bool) -> Iterator[NumberedRow]:
    reader = csv.reader(
        chain(lines, [_SENTINEL]),
        delimiter=delimiter,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if is_markdown else csv.QUOTE_MINIMAL,
        escapechar="\\" if is_markdown else None,
    )
    line, unclosed = 0, "a quote is not closed, so its cell runs into the following lines"
    try:
        for cells in reader:
            line += 1
            if reader.line_num != line and _has_unclosed_quote(cells, delimiter):
                raise JsspError(f"line {line}: {unclosed}")
            line = reader.line_num
            if any(cells) and cells[0] != _SENTINEL:
                yield line, cells
    except csv.Error as error:
        cause = unclosed if reader.line_num > line + 1 else error
        raise JsspError(f"line {line + 1}: {cause}") from error


def _has_unclosed_quote(cells: list[str], delimiter: str) -> bool:
    """Return whether a cell spans further lines that look like rows."""
    for line in (line for cell in cells for line in cell.split("\n")[1:]):
        fields = [field.strip() for field in line.split(delimiter)]
        is_row = len(fields) >= max(3, len(cells) - 1) and any(map(looks_numeric, fields))
        if is_row or _SENTINEL in line:
            return True
    return False


def _integers(line: str) -> list[Any]:
    """Parse a line of plain integers quickly, or return nothing for any other line."""
    try:
        return list(map(int, line.split())) if _INTEGERS.fullmatch(line) else []
    except ValueError:
        return []


def _parse_line(location: str, text: str) -> Line:
    content = _COMMENT.split(text, maxsplit=1)[0].replace('"', "").strip()
    if labelled := _LABELLED.fullmatch(content):
        label, rest = filter(None, labelled.groups())
        if all(map(_is_number_or_time, cells := _split_line(rest))):
            return Line(Row(location, [label, *cells]), None)
    cells = _split_line(content)
    return Line(Row(location, cells), None if _is_number_row(cells) else text)


def _split_line(line: str) -> list[str]:
    if _BRACKETED_PAIRS.fullmatch(line):
        return re.findall(r"[\d.]+", line)
    if ";" not in line and ("," not in line or (" " in line and ", " not in line)):
        return line.split()
    delimiter = ";" if ";" in line else ","
    line = line.strip(f"{delimiter} ")
    return [cell.strip() for cell in line.split(delimiter)] if line else []


def _is_number_or_time(cell: Any) -> bool:
    return looks_numeric(cell) or clock_seconds(cell) is not None


def _is_number_row(cells: Sequence[Any]) -> bool:
    """Accept mostly numeric rows too, so that a typo causes an error and no skipped line."""
    numeric = sum(map(_is_number_or_time, cells))
    is_labelled = len(cells) == 3 and numeric == 2 and bool(_LABELLED.fullmatch(f"{cells[0]} 0"))
    is_mostly = numeric > max(2, len(cells) / 2)
    return any(map(looks_numeric, cells)) and (numeric == len(cells) or is_mostly or is_labelled)
