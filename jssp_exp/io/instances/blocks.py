"""Reads blocks of numbers in a text or on worksheets. Each block is one instance.

OR-Library:                 Taillard:

    instance ft06               15 15 840612802 398197754 1231 1005
    6 6                         Times
    2 1 0 3 1 6 3 7 ...         94 66 10 ...
                                Machines
                                7 13 5 ...

The name and the header are optional. Lines of text separate one block from the next.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import OPEN_SHOP, AmbiguousLayoutError, NoMatch, UnknownFormatError
from jssp_exp.io.instances.choose import layout_advice, matrix_layout
from jssp_exp.io.instances.number_rows import Header, has_header, ignore_solution, read_number_rows
from jssp_exp.io.instances.parsed import ParsedInstance, from_machine_numbers
from jssp_exp.io.instances.tables import is_instance_header, missing_columns_error
from jssp_exp.io.options import INSTANCE_ROLES
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.grids import Grid, Line
from jssp_exp.io.parse.headings import find_columns, is_other_data, warn_ignored
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.tables import HORIZONTAL_RULE, TableFinder
from jssp_exp.problem.instance import MAX_OPERATIONS

_MATRIX_LABEL = re.compile(r"(?:(?P<times>(processing )?times|durations)|machines) ?:?", re.I)
_NAME = re.compile(r"\W{0,9}instance (\S+)", re.IGNORECASE)
_ONE_WORD = re.compile(r"([^\W\d_][\w.-]*):?")
# Taillard's open shops have the same shape as his job shops, and differ only in this heading.
_OPEN_SHOP_HEADING = re.compile(r"number of jobs, number of machines, time seed", re.IGNORECASE)
_MAX_NUMBERS = 5 * MAX_OPERATIONS  # No layout needs five numbers for an operation.


@dataclass
class _Block:
    name: str | None = None
    title: str = ""  # This is the last line of text above the rows, such as "Due dates".
    says_open_shop: bool = False
    rows: list[Row] = field(default_factory=list)
    # This maps "times" and "machines" to the first row of that matrix.
    labels: dict[str, int] = field(default_factory=dict)
    numbers: int = 0


def read(document: Document) -> list[ParsedInstance] | NoMatch:
    source, sheets = document.source, document.data_sheets
    if not document.sheets:
        found = _read_page(document.pages[""], document.grids, source)
        for parsed in found:
            parsed.assumes_decimal_point = document.assumes_decimal_point
        return found or NoMatch("there are no rows of numbers")
    try:
        found, used = _read_sheets(sheets, source)
    except JsspError as error:
        if len(sheets) == 1:
            raise
        raise JsspError(
            f"{error}. If two of the sheets {join_names(sheets)} are matrices, name them with "
            + source.options.column_keys(["machine", "duration"], "SHEET")
        ) from None
    warn_ignored("sheet", [title for title in document.sheets if title not in used], source)
    return found or NoMatch("there are no rows of numbers")


def _read_sheets(sheets: dict[str, Grid], source: Source) -> tuple[list[ParsedInstance], list[str]]:
    """Read the sheets that start with `jobs machines`, or else all that have numbers."""
    numeric = {title: rows for title, grid in sheets.items() if (rows := grid.number_rows())}
    headed = [title for title, rows in numeric.items() if len(rows[0].cells) == 2]
    titles = headed or list(numeric) or list(sheets)[:1]
    instances = []
    for title in titles:
        found = _read_page(sheets[title], [sheets[title]], source)
        is_certain = found and (headed or source.options.layout or found[0].is_classic)
        if len(titles) > 1 and not is_certain:
            raise JsspError(f"the sheet '{title}' has numbers, but no header `jobs machines`")
        instances += [replace(found[0], name=title)] if len(found) == 1 else found
    return instances, titles


def _read_page(page: Grid, grids: list[Grid], source: Source) -> list[ParsedInstance]:
    """Read the blocks, unless the words above them may be the unknown headings of a table."""
    finder = TableFinder(is_instance_header, INSTANCE_ROLES, source)
    heads = [] if source.options.layout else list(map(finder.head, grids))
    headers = (row for row in map(_possible_header, heads) if row)
    header = next((row for row in headers if not is_instance_header(row.cells, source)), None)
    if header and dict(source.options.columns).keys() & INSTANCE_ROLES:
        raise missing_columns_error(header, source)
    found, error = [], None
    try:
        found = _read_blocks(_split_blocks(page.lines(), source), source)
    except JsspError as caught:
        error = caught
    if not found and (header := header or _incomplete_header(heads, source)):
        raise missing_columns_error(header, source)
    if error:
        raise error
    if header and not all(parsed.is_classic for parsed in found):
        raise AmbiguousLayoutError(
            f"{missing_columns_error(header, source)}; if that is not a table's header, confirm "
            f"it with {layout_advice(found[:1], source)}"
        )
    return found


def _possible_header(rows: list[Row]) -> Row | None:
    """Find a row of words directly above rows with numbers that are all as wide as it is."""
    rows = [row for row in rows if not HORIZONTAL_RULE.fullmatch("".join(map(str, row.cells)))]
    for index, row in enumerate(rows[:-1]):
        is_words = len(row.cells) > 2 and not any(map(looks_numeric, row.cells))
        if is_words and all(
            len(below.cells) == len(row.cells) and any(map(looks_numeric, below.cells))
            for below in rows[index + 1 : index + 6]
        ):
            return row
    return None


def _incomplete_header(heads: list[list[Row]], source: Source) -> Row | None:
    """Find a row with some of an instance's headings, in a file whose suffix suggests a table."""
    if source.suffix not in (".csv", ".tsv", ".xlsx"):
        return None
    rows = (row for head in heads for row in head if not is_instance_header(row.cells, source))
    return next((row for row in rows if len(find_columns(row.cells, source)) > 1), None)


def _split_blocks(lines: Iterable[Line], source: Source) -> list[_Block]:
    blocks = [_Block()]
    stray: list[str] = []  # These are the locations of numbers that belong to no block.
    trailing: list[str] = []  # These locate the lines of text with numbers since the last row.
    for row, text in lines:
        block = blocks[-1]
        if text is None and (len(row.cells) > 1 or block.rows or block.labels):
            block.rows.append(row)
            block.numbers += len(row.cells)
            if block.numbers > _MAX_NUMBERS:
                raise JsspError(f"the rows exceed the limit of {MAX_OPERATIONS:,} operations")
            trailing.clear()
        elif text is None:
            stray.append(row.location)
        elif label := _MATRIX_LABEL.fullmatch(text):
            block.labels["times" if label["times"] else "machines"] = len(block.rows)
        else:
            name = _NAME.fullmatch(text)
            has_jobs = len(block.rows) > 1 or any(len(one.cells) > 3 for one in block.rows)
            if (row.cells or name) and has_jobs:
                blocks.append(block := _Block())
            block.name = name[1] if name else block.name
            block.title = text if row.cells and not block.rows else block.title
            block.says_open_shop |= bool(_OPEN_SHOP_HEADING.match(text))
            if any(map(looks_numeric, row.cells)):
                is_like_row = len(row.cells) == 2 and looks_numeric(row.cells[0])
                (stray if is_like_row else trailing).append(row.location)
    if ignored := stray + trailing:
        source.warnings.append(f"ignored: the numbers in {join_names(ignored, 3)}")
    return [block for block in blocks if block.rows]


def _read_blocks(blocks: list[_Block], source: Source) -> list[ParsedInstance]:
    found: list[ParsedInstance] = []
    titles = []
    for block in blocks:
        has_other_title, parsed = bool(found) and is_other_data(block.title), None
        try:
            parsed = _read_block(block, len(blocks) > 1, source)
        except JsspError:
            if not has_other_title and not (found and ignore_solution(block.rows, found[-1])):
                raise
        if parsed and (not has_other_title or len(parsed.lengths) > 1):
            found.append(replace(parsed, name=block.name))
            titles.append(word[1] if (word := _ONE_WORD.fullmatch(block.title)) else None)
        elif has_other_title:
            source.warnings.append(f"ignored: '{block.title}', from {block.rows[0].location}")
    for parsed, title in zip(found, titles, strict=True):
        parsed.name = parsed.name or (title if title and titles.count(title) == 1 else None)
    return found


def _read_block(block: _Block, is_one_of_many: bool, source: Source) -> ParsedInstance:
    if block.labels:
        return _read_taillard(block, source)
    if is_one_of_many and not has_header(block.rows, source):
        cause = "text splits the numbers into blocks, and this one has no header `jobs machines`"
        raise block.rows[0].error(cause, UnknownFormatError)
    return read_number_rows(block.rows, source)


def _read_taillard(block: _Block, source: Source) -> ParsedInstance:
    top = block.rows[0]
    if "machines" not in block.labels:
        raise top.error(OPEN_SHOP)
    first, second = min(block.labels.values()), max(block.labels.values())
    header = Header.parse(block.rows) if first == 1 < len(top.cells) else None
    if "times" not in block.labels or first != bool(header):
        raise top.error("expected a header, then Times and Machines", UnknownFormatError)
    one, other = block.rows[first:second], block.rows[second:]
    other, after = other[: len(one)], other[len(one) :]
    times, routes = (one, other) if block.labels["times"] == first else (other, one)
    if header and not header.jobs == len(one) == len(other):
        raise header.mismatch(len(other) if header.jobs == len(one) else len(one))
    parsed = from_machine_numbers(routes, times, header.machines if header else None)
    parsed.layout = matrix_layout(list(block.labels), "times", "machines")
    if after and not ignore_solution(after, parsed):
        raise after[0].error(f"one matrix has {len(one)} rows, and the other has more")
    if block.says_open_shop and source.options.layout is None:
        raise top.error(
            "this has the heading of Taillard's open shops; if its machines are routings, "
            f"confirm it with {source.options.key('layout', parsed.layout)}"
        )
    return parsed
