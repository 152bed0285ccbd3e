"""Finding the tables of results in a file, by the instances that their rows name."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise, zip_longest
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.text_tables import DELIMITERS, may_be_parted_by, rows_of_text
from jssp_exp.io.published.common.instance_names import InstanceNames
from jssp_exp.io.published.common.named_columns import Named, columns_named
from jssp_exp.io.published.common.result_cells import (
    is_empty,
    leading_number,
    stands_for_no_makespan,
    without_markup,
)
from jssp_exp.io.published.common.result_headings import meaning_of, names_role

_MOST_BYTES = 16 * 2**20
_SPACES = (" ", "  ")
_RULE_CELL = re.compile(r"[-=+:─━═┼╪╇┏┓┗┛┌┐└┘├┤┬┴┳┻┡┩╞╡╒╕╘╛╤╧ ]*")
_SUMMARY = re.compile(r"(avg|average|mean|median|total|sum|overall)\b", re.IGNORECASE)


@dataclass
class ResultTable:
    headings: list[str]
    rows: list[Row]  # each as wide as the headings
    instance: int  # the column
    sheet: str = ""
    point_is_usual: bool = True

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def title(self, index: int) -> str:
        """What the user can call a column."""
        heading = self.headings[index]
        return heading if heading and self.headings.count(heading) == 1 else str(index + 1)


def result_tables(document: Document, names: InstanceNames, named: Named) -> list[ResultTable]:
    if document.size > _MOST_BYTES:
        raise JsspError(f"the file is beyond the limit of {_MOST_BYTES // 2**20} MB")
    finder = _Finder(names, named)
    if document.sheets:
        found = [(title, finder.sections(rows)) for title, rows in document.sheets.items()]
        return [
            replace(table, sheet=title)
            for title, sections in found
            for section in sections
            for table in finder.tables(section, "")
        ]
    best, delimiter, sections = (False, 0, 0, 0), "", []
    for mark, rows in _partings(document):
        if best[0] and mark in _SPACES:
            break
        own = finder.sections(rows)
        if (fit := finder.fit(own, mark)) > best:
            best, delimiter, sections = fit, mark, own
    return [table for section in sections for table in finder.tables(section, delimiter)]


def _partings(document: Document) -> Iterator[tuple[str, list[Row]]]:
    """The rows, as each delimiter parts them."""
    text = document.text
    if document.frame:
        yield "", document.frame.rows()
    elif re.match(r"\s*(\[\s*[{\[]|\{\s*\")", text):
        yield "", _rows_of_data(document.data)
    else:
        for delimiter in (one for one in DELIMITERS if may_be_parted_by(text, one)):
            try:
                yield delimiter, rows_of_text(text, delimiter)
            except JsspError:  # an open quote, which prose may have
                if document.source.suffix == ".csv" and delimiter in ",;":
                    raise


def _rows_of_data(data: Any) -> list[Row]:
    """JSON: records, or by the name of each instance its record or its makespan."""
    if isinstance(data, dict):
        lists = [item for item in data.values() if isinstance(item, list)]
        by_name = (
            {"": key} | (item if isinstance(item, dict) else {"makespan": item})
            for key, item in data.items()
        )
        data = lists[0] if len(lists) == 1 else list(by_name)
    if not isinstance(data, list) or not all(isinstance(record, dict) for record in data):
        return []
    keys = list(dict.fromkeys(chain.from_iterable(data)))
    rows = (Row(f"record {n}", list(map(one.get, keys))) for n, one in enumerate(data, start=1))
    return [Row("the keys", keys), *rows]


class _Section(NamedTuple):
    above: list[Row]  # the rows of words on top, of which the last is the header
    rows: list[Row]


class _Finder:
    def __init__(self, names: InstanceNames, named: Named) -> None:
        self._names, self._named = names, named.get("instance", [None])[0]

    def _is_heading(self, cell: str) -> bool:
        return cell.casefold() == str(self._named).casefold() or names_role("instance", cell)

    def _instances_in(self, row: Row) -> list[int]:
        return [at for at, cell in enumerate(row.cells) if self._names.find(cell)]

    def sections(self, raw: Iterable[Row]) -> list[_Section]:
        """A row of words begins a table, and the rows with numbers below it belong to it."""
        sections = [_Section([], [])]
        for where, cells in raw:
            row = Row(where, list(map(without_markup, cells)))
            filled = [cell for cell in row.cells if cell]
            if all(map(_RULE_CELL.fullmatch, filled)):
                continue
            instances = {self._names.find(cell) for cell in filled} - {None}
            has_numbers = any(map(leading_number, filled))
            is_across = len(instances) > 1 and len(instances) >= len(filled) / 2 and not has_numbers
            has_results = has_numbers or any(map(stands_for_no_makespan, filled))
            is_data = bool(instances) or has_results or all(map(is_empty, filled[1:]))
            if is_across or (not instances and (not is_data or any(map(self._is_heading, filled)))):
                if len(filled) > 1:
                    sections += [_Section([], [])] if sections[-1].rows else []
                    sections[-1].above.append(row)
            elif len(filled) > 1 or (sections[-1].above and (instances or has_numbers)):
                sections[-1].rows.append(row)
            elif not row.cells[0] and not sections[-1].rows:
                sections[-1].above.append(row)  # one heading over several columns
        return [self._upright(one) for one in sections if self._is_table(one)]

    def _is_table(self, section: _Section) -> bool:
        header = section.above[-1] if section.above else Row("", [])
        if any(map(self._is_heading, header.cells)) or len(self._instances_in(header)) > 1:
            return True
        return any(
            self._instances_in(r) and any(map(leading_number, r.cells)) for r in section.rows
        )

    def _upright(self, section: _Section) -> _Section:
        """A table with a column for each instance, turned."""
        if not section.above or len(self._instances_in(section.above[-1])) < 2:
            return section
        cells = zip_longest(*(r.cells for r in (section.above[-1], *section.rows)), fillvalue="")
        rows = [Row(f"column {n}", list(own)) for n, own in enumerate(cells, start=1) if any(own)]
        return _Section(rows[:1], rows[1:])

    def fit(self, sections: list[_Section], delimiter: str) -> tuple[bool, int, int, int]:
        """By the rows that name an instance. Spaces part every text, so they come last."""
        widths = [
            (len(row.cells), len(above[-1].cells) if above else 0)
            for above, rows in sections
            for row in rows
            if self._instances_in(row) and any(map(leading_number, row.cells))
        ]
        is_marked = delimiter not in _SPACES and any(header for _, header in widths)
        return is_marked, len(widths), sum(own == header for own, header in widths), len(sections)

    def tables(self, section: _Section, delimiter: str) -> Iterator[ResultTable]:
        """Several, if they stand side by side."""
        rows = section.rows
        counts = Counter(at for row in rows for at in self._instances_in(row))
        first = min((at for at in counts if 2 * counts[at] >= max(counts.values())), default=0)
        header = _header(section, first, delimiter, self._is_heading)
        headings = list(header.cells)
        is_spaced = delimiter in _SPACES
        margin = int(delimiter == "|" and not any(r.cells[0] for r in (header, *rows)))
        padded = []
        for row in rows:
            is_short = is_spaced and 1 < len(row.cells) < len(headings)
            if is_short or len(row.cells) > len(headings):
                if self._instances_in(row) or (delimiter == "," and header.where):
                    raise _misfit(row, len(headings), delimiter, margin)
                continue  # prose
            cells = [*row.cells, *[""] * len(headings)]
            padded.append(Row(row.where, cells[margin : len(headings)]))
        whole = ResultTable(
            headings[margin:],
            padded,
            first - margin,
            point_is_usual=delimiter != ";",
        )
        if 0 <= whole.instance < len(whole.headings):
            yield from self._side_by_side(whole)

    def _side_by_side(self, table: ResultTable) -> Iterator[ResultTable]:
        found = [list(map(self._names.find, table.column(at))) for at in range(len(table.headings))]
        headed = [at for at, heading in enumerate(table.headings) if self._is_heading(heading)]
        if self._named:
            table.instance = (columns_named(self._named, table.headings) or [table.instance])[0]
        elif headed and not any(found[table.instance]):
            table.instance = headed[0]
        elif likely := [at for at in headed if any(found[at])]:
            table.instance = likely[0]
        own = table.instance
        starts = [own]
        for at in range(own + 1, len(found)):
            is_other = any(found[at]) and found[at] != found[own] and at > starts[-1] + own
            if is_other and not any(map(looks_numeric, table.column(at))):
                starts.append(at)
        for first, last in pairwise([*(start - own for start in starts), len(found)]):
            rows = [Row(row.where, row.cells[first:last]) for row in table.rows]
            rows = [
                row for row in rows if self._names.find(row.cells[own]) or not _is_aside(row, own)
            ]
            yield replace(table, headings=table.headings[first:last], rows=rows)


def _is_aside(row: Row, instance: int) -> bool:
    """Whether a row is empty, or sums up the others."""
    cells = [row.cells[instance]] if row.cells[instance] else row.cells
    return not any(cells) or any(map(_SUMMARY.match, cells))


def _misfit(row: Row, width: int, delimiter: str, margin: int) -> JsspError:
    remedy = "a value with a comma needs quotes" if delimiter == "," else "give each a heading"
    if delimiter in _SPACES:
        remedy = "part the columns with tabs or commas"
    return row.error(
        f"{len(row.cells) - margin} cells under a header of {width - margin}; {remedy}"
    )


def _header(
    section: _Section, instance: int, delimiter: str, is_heading: Callable[[str], bool]
) -> Row:
    """One heading for each column, also where the file has two rows of them, or none."""
    widths = Counter(len(row.cells) for row in section.rows)
    usual = max(widths, key=widths.__getitem__, default=0)
    if not section.above:
        return Row("", [""] * (usual if delimiter in _SPACES else max(widths)))
    *above, (where, cells) = section.above
    lower = list(cells)
    if (
        delimiter.isspace()
        and len(lower) == usual - 1
        and not any(map(is_heading, lower[instance:][:1]))
    ):
        lower.insert(0, "")  # pandas prints no heading above its index
    upper = list(above[-1].cells) if above else []
    is_upper = len(upper) > instance + 1 and (not upper[instance] or is_heading(upper[instance]))
    if is_upper and delimiter not in _SPACES:
        lower = list(_joined(upper, lower))
    is_last_unnamed = instance == len(lower) and not any(map(is_heading, lower))
    if is_last_unnamed or delimiter not in (",", *_SPACES):  # there, it may be half of a value
        lower += [""] * (max(widths, default=0) - len(lower))
    return Row(where, lower)


def _joined(upper: list[str], lower: list[str]) -> Iterator[str]:
    """A heading such as GA also stands for the empty cells to its right, above Best and Mean."""
    group = ""
    for top, own in zip_longest(upper, lower, fillvalue=""):
        is_grouped = own and not (meaning_of(own).method and meaning_of(group).method)
        group = top or (group if is_grouped or (own and lower.count(own) > 1) else "")
        yield f"{group} {own}".strip() if group != own else own
