"""Parting a text or sheets into blocks of numbers, one for each instance."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.shop_table import is_shop_header, lacking_shop_columns
from jssp_exp.io.instances.common.with_header import firm_header, note_solution, read_with_header
from jssp_exp.io.instances.common.without_header import read_without_header
from jssp_exp.io.options import COLUMN_ROLES
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headed_table import HEADER_WITHIN, unknown_header
from jssp_exp.io.parse.headings import find_columns, is_no_name, note_left_out
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.number_lines import Line, sheet_lines, text_lines
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.text_tables import beginnings
from jssp_exp.io.parse.workbooks import Sheets, likely_sheets
from jssp_exp.io.reasons import Ambiguous, UnknownForm
from jssp_exp.problem.instance import MAX_OPERATIONS

MATRIX_LABEL = re.compile(
    r"(?:(?P<times>(processing )?times|durations)|machines) ?:?", re.IGNORECASE
)
_NAME = re.compile(r"\W{0,9}instance (\S+)", re.IGNORECASE)
# Taillard's open shops have the very shape of his job shops; only his heading differs.
_OPEN_SHOP_HEADING = re.compile(r"number of jobs, number of machines, time seed", re.IGNORECASE)
_MOST_NUMBERS = 5 * MAX_OPERATIONS  # no layout takes as many for an operation


@dataclass
class Block:
    name: str | None = None
    title: str = ""  # the last line of prose above the rows, such as Due dates
    says_open_shop: bool = False
    rows: list[Row] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)  # the row where each matrix begins
    numbers: int = 0
    is_one_of_many: bool = False


ReadBlock = Callable[[Block, Source], Draft]


def read_rows(rows: Sequence[Row], source: Source) -> Draft:
    read = read_without_header if firm_header(rows, source) is None else read_with_header
    return read(rows, source)


def rows_of_numbers(block: Block, source: Source) -> Draft:
    if block.is_one_of_many and firm_header(block.rows, source) is None:
        cause = "text splits the numbers, and this part has no header `jobs machines`"
        raise block.rows[0].error(cause, UnknownForm)
    return read_rows(block.rows, source)


def read_blocks(document: Document, read: ReadBlock) -> list[Draft]:
    source, text = document.source, document.text
    if text:
        tops = list(beginnings(text, COLUMN_ROLES, source).values())
        drafts = _unless_a_table(text_lines(text), tops, read, source)
        for draft in drafts:
            draft.point_is_usual = document.point_is_usual
        return drafts
    sheets = likely_sheets(document.sheets)
    try:
        drafts, used = _on_sheets(sheets, read, source)
    except JsspError as error:
        if len(sheets) == 1:
            raise
        keys = " and ".join(source.options.key(f"columns.{r}") for r in ("machine", "duration"))
        raise JsspError(
            f"{error}. If two of the sheets {listed(sheets)} are matrices, name them with {keys}"
        ) from None
    note_left_out("sheet", [title for title in document.sheets if title not in used], source)
    return drafts


def _on_sheets(sheets: Sheets, read: ReadBlock, source: Source) -> tuple[list[Draft], list[str]]:
    """Among several sheets, those with `jobs machines` on top are the instances."""
    numeric = {
        t: [x.row for x in sheet_lines(rows) if x.prose is None] for t, rows in sheets.items()
    }
    headed = [title for title, rows in numeric.items() if rows and len(rows[0].cells) == 2]
    titles = headed or [title for title, rows in numeric.items() if rows] or list(sheets)[:1]
    drafts = []
    for title in titles:
        rows = sheets[title]
        found = _unless_a_table(sheet_lines(rows), [rows[:HEADER_WITHIN]], read, source)
        is_sure = found and (headed or source.options.layout or found[0].is_classic)
        if len(titles) > 1 and not is_sure:
            raise JsspError(f"the sheet '{title}' has numbers, but no header `jobs machines`")
        drafts += [replace(one, name=title) for one in found] if len(found) == 1 else found
    return drafts, titles


def _unless_a_table(
    lines: Iterable[Line], tops: list[list[Row]], read: ReadBlock, source: Source
) -> list[Draft]:
    """`tops` are the first rows, in each way of parting them. Words above the numbers may be
    the headings of a table in a language that we do not know."""
    headers = [h for h in map(unknown_header, tops) if h and not is_shop_header(h.cells, source)]
    header = None if source.options.layout else next(iter(headers), None)
    if header and dict(source.options.columns).keys() & COLUMN_ROLES:
        raise lacking_shop_columns(header, source)
    try:
        drafts = _each_block(lines, read, source)
    except JsspError:
        if not (header or _near_header(tops, source)):
            raise
        drafts = []
    if not drafts and (header := header or _near_header(tops, source)):
        raise lacking_shop_columns(header, source)
    if header and not all(draft.is_classic for draft in drafts):
        layout = "numbered_pairs" if drafts[0].job_names else "bare_pairs"
        raise Ambiguous(
            f"{lacking_shop_columns(header, source)}; if that is no table's header, say so with "
            f"{advice({layout: drafts[0]}, source)}"
        )
    return drafts


def _near_header(tops: list[list[Row]], source: Source) -> Row | None:
    if source.suffix not in (".csv", ".tsv", ".xlsx") or source.options.layout:
        return None
    rows = (row for top in tops for row in top if not is_shop_header(row.cells, source))
    return next((row for row in rows if len(find_columns(row.cells, source)) > 1), None)


def _each_block(lines: Iterable[Line], read: ReadBlock, source: Source) -> list[Draft]:
    blocks = _blocks(lines, source)
    drafts: list[Draft] = []
    for block in blocks:
        is_aside = bool(drafts) and is_no_name(block.title)
        try:
            draft = read(replace(block, is_one_of_many=len(blocks) > 1), source)
        except JsspError:
            if not is_aside and not (drafts and note_solution(block.rows, drafts[-1])):
                raise
        else:
            if not is_aside or len(draft.lengths) > 1:
                drafts.append(replace(draft, name=block.name))
                continue
        if is_aside:
            source.doubts.append(f"left out: '{block.title}', from {block.rows[0].where}")
    return drafts


def _blocks(lines: Iterable[Line], source: Source) -> list[Block]:
    blocks = [Block()]
    stray: list[str] = []  # lines with numbers that belong to no block
    closing: list[str] = []  # the same, after the last row so far
    for line in lines:
        block = blocks[-1]
        if line.prose is None and (len(line.cells) > 1 or block.rows or block.labels):
            block.rows.append(line.row)
            block.numbers += len(line.cells)
            if block.numbers > _MOST_NUMBERS:
                raise JsspError(f"the rows are beyond the limit of {MAX_OPERATIONS:,} operations")
            closing.clear()
        elif line.prose is None:
            stray.append(line.where)
        elif label := MATRIX_LABEL.fullmatch(line.prose):
            block.labels["times" if label["times"] else "machines"] = len(block.rows)
        else:
            name = _NAME.fullmatch(line.prose)
            has_jobs = len(block.rows) > 1 or any(len(row.cells) > 3 for row in block.rows)
            if (line.cells or name) and has_jobs:
                blocks.append(block := Block())
            block.name = name[1] if name else block.name
            block.title = line.prose if line.cells and not block.rows else block.title
            block.says_open_shop |= bool(_OPEN_SHOP_HEADING.match(line.prose))
            if any(map(looks_numeric, line.cells)):
                is_like_a_row = len(line.cells) == 2 and looks_numeric(line.cells[0])
                (stray if is_like_a_row else closing).append(line.where)
    if left_out := stray + closing:
        more = f" and {len(left_out) - 3} more" if len(left_out) > 3 else ""
        source.doubts.append(f"left out: the numbers in {', '.join(left_out[:3])}{more}")
    return [block for block in blocks if block.rows]
