"""Finding a table in a text: parted by commas, semicolons, tabs, bars, spaces or LaTeX's &."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile, islice

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.headed_table import (
    HEADER_WITHIN,
    RULE,
    IsHeader,
    Table,
    check_rows,
    note_rows_above,
)
from jssp_exp.io.parse.headings import Roles, rank
from jssp_exp.io.parse.latex import is_latex, latex_rows
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row, without_empty_end
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import MAX_OPERATIONS

_ALIGNED = "  "  # columns that are two or more spaces apart, so that names may hold one
_LATEX = "&"
DELIMITERS = (",", ";", "\t", "|", _LATEX, " ", _ALIGNED)
_BORDERS = str.maketrans("│┃║", "|||")
_START = 200_000  # characters within which the header stands
_PIECE = 2**20
_END = "\0"  # no text has it, so a cell that does has swallowed the end of the file
_MARKDOWN_RULE = re.compile(r"^\|( *:?-+:? *\|)+ *$", re.MULTILINE)


def find_table(text: str, is_header: IsHeader, roles: Roles, source: Source) -> Table | None:
    """The table below the first line that is a header."""
    spaced = []
    for delimiter in DELIMITERS:
        rows = _first_rows(text, delimiter, roles, source)
        for index, row in enumerate(rows):
            if _has_words(row) and is_header(row.cells):
                if delimiter not in (" ", _ALIGNED):
                    return _table(text, delimiter, rows[: index + 1], source)
                if misfit := _misfit(row, rows[index + 1 :], roles, source):
                    spaced.append((misfit, delimiter, rows[: index + 1]))
                    break
    return _table(text, *min(spaced)[1:], source) if spaced else None


def beginnings(text: str, roles: Roles, source: Source) -> dict[str, list[Row]]:
    """The first rows, as each delimiter parts them."""
    return {delimiter: _first_rows(text, delimiter, roles, source) for delimiter in DELIMITERS}


def rows_of_text(text: str, delimiter: str) -> list[Row]:
    """All rows, as a sheet would have them: trimmed, and without empty cells at their ends."""
    rows = []
    for number, raw in _rows(text, delimiter):
        cells = without_empty_end(" ".join(cell.split()) for cell in raw)
        if cells and not cells[0].startswith("# "):
            rows.append(Row(f"line {number}", cells))
    return rows


def may_be_parted_by(text: str, delimiter: str) -> bool:
    start = text[:_START]
    if delimiter == _LATEX:
        return is_latex(start)
    return delimiter == " " or delimiter in (
        start.translate(_BORDERS) if delimiter == "|" else start
    )


def _has_words(row: Row) -> bool:
    return not all(map(looks_numeric, row.cells[:20]))


def _misfit(header: Row, below: list[Row], roles: Roles, source: Source) -> int | None:
    """1 or 2 for how well a line of words heads the rows below it; None if it is prose."""
    if header.cells[0].startswith("#"):
        return None
    widths = [len(row.cells) for row in below if not RULE.fullmatch("".join(row.cells))]
    width = len(header.cells)
    stems = [re.sub(r"[\W_]*\d+", "", cell) for cell in header.cells]
    known = sum(any(rank(role, stem, source) for role in roles) for stem in stems)
    has_job = any(rank("job", cell, source) for cell in header.cells)
    if widths and has_job and max(widths) == width and widths[0] > min(2, width - 1):
        return 1 if known >= min(3, width) or len(set(widths)) == 1 else None
    return 2 if has_job and known == width <= len(roles) else None


def _table(text: str, delimiter: str, top: list[Row], source: Source) -> Table:
    *above, header = top
    note_rows_above(above, header, source)
    line = int(header.where.split()[1])
    if text.count("\n") > MAX_OPERATIONS + HEADER_WITHIN:
        with suppress(csv.Error):  # counting the rows is much quicker than reading them
            check_rows(sum(map(any, csv.reader(_lines(text), delimiter=delimiter[0]))))
    rows = dropwhile(lambda row: row[0] <= line, _rows(text, delimiter))
    return Table.of(header, rows, "line", delimiter)


def _first_rows(text: str, delimiter: str, roles: Roles, source: Source) -> list[Row]:
    rows: list[Row] = []
    if not may_be_parted_by(text, delimiter):
        return rows
    with suppress(JsspError):  # it comes again if this is the table's delimiter
        for number, raw in islice(_rows(text[:_START], delimiter), HEADER_WITHIN):
            cells = [" ".join(cell.split()) for cell in raw]
            row = Row(f"line {number}", cells)
            if delimiter == " " and _may_be_headings(cells, roles, source):
                row = Row(row.where, _joined_headings(cells, roles, source))
            rows.append(row)
    return rows


def _may_be_headings(words: list[str], roles: Roles, source: Source) -> bool:
    if looks_numeric(words[0]):
        return False
    named = {word for _, heading in source.options.columns for word in heading.split()}
    known = [w for w in words[:20] if w in named or any(rank(role, w) for role in roles)]
    return len(known) > 1 or (bool(known) and not any(map(looks_numeric, words)))


def _joined_headings(words: list[str], roles: Roles, source: Source) -> list[str]:
    """Makes one heading of Processing Time, of Machine 2 and of Time (min)."""
    headings: list[str] = []
    while words and len(headings) < 10_000:
        size = next((n for n in (4, 3, 2) if _is_one_heading(words[:n], roles, source)), 1)
        heading, words = " ".join(words[:size]), words[size:]
        if headings and re.fullmatch(r"\d+|\(.*\)|\[.*\]", heading) and headings[-1][-1:].isalpha():
            headings[-1] += f" {heading}"
        else:
            headings.append(heading)
    return headings


def _is_one_heading(words: list[str], roles: Roles, source: Source) -> bool:
    if not all(word.isalpha() for word in words[:-1]) or not words[-1][:1].isalpha():
        return False
    text = " ".join(words)
    is_extra = re.fullmatch(r"(due|release|set-?up|start|end) (date|time)", text, re.IGNORECASE)
    return bool(is_extra) or any(rank(role, text, source) for role in roles)


def _lines(text: str) -> Iterator[str]:
    """Piece by piece, since a StringIO takes four bytes for a character."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(pieces())


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[str]]]:
    """The rows that hold something, each with the number of its line."""
    if delimiter == _LATEX:
        return latex_rows(text)
    lines = _lines(text if delimiter != "|" or text.isascii() else text.translate(_BORDERS))
    if delimiter == _ALIGNED:
        parted = (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
        return ((n, cells) for n, cells in enumerate(parted, start=1) if any(cells))
    if delimiter == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
        lines = ("\n" if line.startswith("# ") else line for line in lines)
    is_markdown = delimiter == "|" and bool(_MARKDOWN_RULE.search(text, 0, _START))
    return _csv_rows(lines, delimiter, is_markdown)


def _csv_rows(
    lines: Iterator[str], delimiter: str, is_markdown: bool
) -> Iterator[tuple[int, Sequence[str]]]:
    reader = csv.reader(
        chain(lines, [_END]),
        delimiter=delimiter,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if is_markdown else csv.QUOTE_MINIMAL,
        escapechar="\\" if is_markdown else None,
    )
    line = 0
    try:
        for cells in reader:
            line += 1
            if reader.line_num != line:
                _check_quotes(cells, delimiter, line)
                line = reader.line_num
            if any(cells) and cells[0] != _END:
                yield line, cells
    except csv.Error as error:
        cause = _unclosed(line + 1) if reader.line_num > line + 1 else f"line {line + 1}: {error}"
        raise JsspError(cause) from error


def _check_quotes(cells: list[str], delimiter: str, line: int) -> None:
    """A cell may have several lines, but not ones that look like rows."""
    for swallowed in (one for cell in cells for one in cell.split("\n")[1:]):
        parts = [part.strip() for part in swallowed.split(delimiter)]
        is_row = len(parts) >= max(3, len(cells) - 1) and any(map(looks_numeric, parts))
        if is_row or _END in swallowed:
            raise JsspError(_unclosed(line))


def _unclosed(line: int) -> str:
    return f"line {line}: a quote is not closed, and swallows the lines that follow"
