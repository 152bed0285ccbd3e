"""Finds the tables of results in a document, by the instance names in their rows.

A grid is a worksheet, or a text split at one candidate delimiter. It is cut into sections, each
with its header rows and the data rows below them. A section may hold several tables side by side.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise, zip_longest
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.grids import SPACES, Finding, Grid, best_grids
from jssp_exp.io.parse.headings import means
from jssp_exp.io.parse.nested import KeyPath, flatten
from jssp_exp.io.parse.numbers import leading_number, looks_numeric
from jssp_exp.io.published.cells import is_empty, replaces_makespan, strip_markup
from jssp_exp.io.published.headings import parse_heading
from jssp_exp.io.published.instance_names import InstanceNames
from jssp_exp.io.published.named_columns import NamedColumns, resolve_column

_MAX_BYTES = 16 * 2**20
_RULE_CELL = re.compile(r"[-=+:─━═┼╪╇┏┓┗┛┌┐└┘├┤┬┴┳┻┡┩╞╡╒╕╘╛╤╧ ]*")
_SUMMARY = re.compile(r"(avg|average|mean|median|total|sum|overall)\b", re.IGNORECASE)


@dataclass
class ResultTable:
    """Holds a table with one heading for each column, and a row for each result."""

    headings: list[str]
    rows: list[Row]
    instance: int  # This is the index of the column of instance names.
    sheet: str = ""
    assumes_decimal_point: bool = True

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def title(self, index: int) -> str:
        """Return a column's heading if that is unique, and otherwise its number."""
        heading = self.headings[index]
        return heading if heading and self.headings.count(heading) == 1 else str(index + 1)


class _Section(NamedTuple):
    above: list[Row]  # These are the rows of words on top. The last one is the header.
    rows: list[Row]


def find_result_tables(
    document: Document, names: InstanceNames, named: NamedColumns
) -> list[ResultTable]:
    """Return the tables on every sheet, or those of the delimiter that fits a text best."""
    if document.size > _MAX_BYTES:
        raise JsspError(f"the file exceeds the limit of {_MAX_BYTES // 2**20} MB")
    splitter = _Splitter(names, named.get("instance", [""])[0], document.source.suffix == ".csv")
    is_json = re.match(r"\s*(\[\s*[{\[]|\{\s*\")", document.text)
    found = best_grids([_json_grid(document.data)] if is_json else document.grids, splitter.search)
    sections = ((section, grid) for grid, sections in found for section in sections)
    return [table for section, grid in sections for table in splitter.tables(section, grid)]


def _json_grid(data: Any) -> Grid:
    """Convert a list of records, or a mapping from each instance to its record or makespan."""
    lists = (
        [one for one in data.values() if isinstance(one, list)] if isinstance(data, dict) else []
    )
    records = []
    for (key,), item in flatten(lists[0] if len(lists) == 1 else data, _child):
        name = {"": key} if isinstance(key, str) else {}
        records.append(name | (item if isinstance(item, dict) else {"makespan": item}))
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    return Grid(list(enumerate([keys, *(list(map(one.get, keys)) for one in records)])), "record")


def _child(path: KeyPath, value: Any) -> Any:
    return ("" if value is None else value) if path else None


@dataclass(frozen=True)
class _Splitter:
    """Splits a grid into tables. A row that names a known instance is a result."""

    names: InstanceNames
    named_heading: str  # This is the instance column's heading, if the user has given it.
    is_csv: bool

    def _is_instance_heading(self, cell: str) -> bool:
        return cell.casefold() == self.named_heading.casefold() != "" or means(cell, "instance")

    def _instances_in(self, row: Row) -> list[int]:
        return [at for at, cell in enumerate(row.cells) if self.names.find(cell)]

    def _is_result(self, row: Row) -> bool:
        return bool(self._instances_in(row)) and any(map(leading_number, row.cells))

    def search(self, grid: Grid) -> Finding[list[_Section]] | None:
        """Rate a grid by the results that it yields, and by how many fit their header."""
        try:
            sections = self._sections(grid.rows())
        except JsspError:  # Running text may have an unclosed quote.
            if self.is_csv and grid.delimiter in ",;":
                raise
            return None
        widths = [
            (len(row.cells), len(above[-1].cells) if above else 0)
            for above, rows in sections
            for row in filter(self._is_result, rows)
        ]
        is_certain = grid.delimiter not in SPACES and any(header for _, header in widths)
        score = len(widths), sum(row == header for row, header in widths), len(sections)
        return Finding(is_certain, score, sections)

    def _sections(self, rows: Iterable[Row]) -> list[_Section]:
        """Start a section at each row of words, and keep those that look like tables of results."""
        sections = [_Section([], [])]
        for location, cells in rows:
            row = Row(location, list(map(strip_markup, cells)))
            filled = [cell for cell in row.cells if cell]
            if all(map(_RULE_CELL.fullmatch, filled)):
                continue
            instances = {self.names.find(cell) for cell in filled} - {None}
            has_numbers = any(map(leading_number, filled))
            has_results = has_numbers or any(map(replaces_makespan, filled))
            is_data = has_results or all(map(is_empty, filled[1:]))
            if instances:  # Such a row is a header only if it has a column for each instance.
                is_header = len(instances) >= max(2, len(filled) / 2) and not has_numbers
            else:
                is_header = not is_data or any(map(self._is_instance_heading, filled))
            if is_header:
                if len(filled) > 1:
                    sections += [_Section([], [])] if sections[-1].rows else []
                    sections[-1].above.append(row)
            elif len(filled) > 1 or (sections[-1].above and (instances or has_numbers)):
                sections[-1].rows.append(row)
            elif not row.cells[0] and not sections[-1].rows:
                sections[-1].above.append(row)  # This heading spans several columns.
        found = []
        for above, body in sections:
            header = above[-1] if above else Row("", [])
            is_headed = any(map(self._is_instance_heading, header.cells))
            if len(self._instances_in(header)) > 1:
                found.append(_transpose([header, *body]))
            elif is_headed or any(map(self._is_result, body)):
                found.append(_Section(above, body))
        return found

    def tables(self, section: _Section, grid: Grid) -> Iterator[ResultTable]:
        """Yield the table of a section, or several if they are printed side by side."""
        rows, delimiter = section.rows, grid.delimiter
        counts = Counter(at for row in rows for at in self._instances_in(row))
        first = min((at for at in counts if 2 * counts[at] >= max(counts.values())), default=0)
        header = self._header(section, first, delimiter)
        width = len(header.cells)
        margin = int(delimiter == "|" and not any(row.cells[0] for row in (header, *rows)))
        padded = []
        for row in rows:
            if len(row.cells) > width or (delimiter in SPACES and 1 < len(row.cells) < width):
                if self._instances_in(row) or (delimiter == "," and header.location):
                    raise _width_error(row, width, delimiter, margin)
            else:
                padded.append(Row(row.location, [*row.cells, *[""] * width][margin:width]))
        if margin <= first < width:
            headings = list(header.cells[margin:])
            table = ResultTable(headings, padded, first - margin, grid.title, delimiter != ";")
            yield from self._split_side_by_side(table)

    def _header(self, section: _Section, instance: int, delimiter: str) -> Row:
        """Return one heading for each column, also if the file has two rows of them, or none."""
        widths = Counter(len(row.cells) for row in section.rows)
        usual = max(widths, key=widths.__getitem__, default=0)
        if not section.above:
            return Row("", [""] * (usual if delimiter in SPACES else max(widths)))
        *above, (location, cells) = section.above
        lower, is_instance = list(cells), self._is_instance_heading
        lacks_one = len(lower) == usual - 1 and not any(map(is_instance, lower[instance:][:1]))
        if delimiter.isspace() and lacks_one:
            lower.insert(0, "")  # pandas prints no heading above its index.
        upper = list(above[-1].cells) if above and delimiter not in SPACES else []
        if len(upper) > instance + 1 and (not upper[instance] or is_instance(upper[instance])):
            lower = list(_join_header_rows(upper, lower))
        is_last_unnamed = instance == len(lower) and not any(map(is_instance, lower))
        # After a comma or a space, a surplus cell may be half of a value, and is refused.
        if is_last_unnamed or delimiter not in (",", *SPACES):
            lower += [""] * (max(widths, default=0) - len(lower))
        return Row(location, lower)

    def _split_side_by_side(self, table: ResultTable) -> Iterator[ResultTable]:
        headings, instance_column = table.headings, table.instance
        found = [list(map(self.names.find, table.column(at))) for at in range(len(headings))]
        headed = [at for at, heading in enumerate(headings) if self._is_instance_heading(heading)]
        if self.named_heading:
            instance_column = (resolve_column(self.named_heading, headings) or [instance_column])[0]
        elif headed and not any(found[instance_column]):
            instance_column = headed[0]
        else:
            instance_column = next((at for at in headed if any(found[at])), instance_column)
        starts = [instance_column]
        for at in range(instance_column + 1, len(found)):
            is_other = (
                any(found[at])
                and found[at] != found[instance_column]
                and at > starts[-1] + instance_column
            )
            if is_other and not any(map(looks_numeric, table.column(at))):
                starts.append(at)
        for first, last in pairwise([*(start - instance_column for start in starts), len(found)]):
            rows = [row.select(slice(first, last)) for row in table.rows]
            rows = [
                r
                for r in rows
                if self.names.find(r.cells[instance_column]) or not _is_summary(r, instance_column)
            ]
            yield replace(table, headings=headings[first:last], rows=rows, instance=instance_column)


def _transpose(rows: list[Row]) -> _Section:
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""), start=1)
    transposed = [Row(f"column {number}", list(cells)) for number, cells in columns if any(cells)]
    return _Section(transposed[:1], transposed[1:])


def _is_summary(row: Row, instance: int) -> bool:
    """Return whether a row is empty, or holds the mean or total of the others."""
    cells = [row.cells[instance]] if row.cells[instance] else row.cells
    return not any(cells) or any(map(_SUMMARY.match, cells))


def _width_error(row: Row, width: int, delimiter: str, margin: int) -> JsspError:
    advice = "a value with a comma needs quotes" if delimiter == "," else "give each a heading"
    if delimiter in SPACES:
        advice = "separate the columns with tabs or commas"
    cells, headings = len(row.cells) - margin, width - margin
    return row.error(f"{cells} cells under a header of {headings}; {advice}")


def _join_header_rows(upper: list[str], lower: list[str]) -> Iterator[str]:
    """Join two rows of headings. "GA" above "Best" also covers an empty cell above "Mean"."""
    group = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        is_grouped = bottom and not (parse_heading(bottom).method and parse_heading(group).method)
        group = top or (group if is_grouped or (bottom and lower.count(bottom) > 1) else "")
        yield f"{group} {bottom}".strip() if group != bottom else bottom
