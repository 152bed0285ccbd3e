"""Excel workbooks: a table on each sheet, or one sheet of machines and one of durations."""

import io
import re
import warnings
from decimal import Decimal
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import check_size
from jssp_exp.problem.readers import layouts
from jssp_exp.problem.readers.columns import names_a_job, plain_name
from jssp_exp.problem.readers.draft import (
    Draft,
    Row,
    Source,
    is_blank,
    numbering,
    tidy,
    with_named_machines,
)
from jssp_exp.problem.readers.numbers import looks_numeric, whole_number
from jssp_exp.problem.readers.options import FORMS
from jssp_exp.problem.readers.tables import (
    HEADER_WITHIN,
    explain_near_header,
    has_header,
    read_table,
)

_TIMES = re.compile(r"time|duration|dauer|zeit")
_MACHINES = re.compile(r"machine|maschine|rout|sequence|order")


def read_workbook(content: bytes, source: Source) -> list[Draft]:
    sheets = _sheets(content)
    drafts = []
    for title, rows in sheets.items():
        if has_header(rows):
            drafts.append(read_table(rows, source))
            drafts[-1].name = title
    if drafts:
        return drafts
    times = [title for title in sheets if _TIMES.search(plain_name(title))]
    machines = [t for t in sheets if _MACHINES.search(plain_name(t)) and t not in times]
    if len(times) == len(machines) == 1:
        return [_two_sheets(sheets[times[0]], sheets[machines[0]], source)]
    explain_near_header(row for rows in sheets.values() for row in rows[:HEADER_WITHIN])
    if len(sheets) == 2:
        one, other = sheets.values()
        readings = {
            "times_first": lambda: _two_sheets(one, other, source),
            "machines_first": lambda: _two_sheets(other, one, source),
        }
        return [layouts.settle(readings, source, has_header=True)[1]]
    raise JsspError(f"no sheet holds an instance. {FORMS}")


def _sheets(content: bytes) -> dict[str, list[Row]]:
    """The rows that hold something, of the sheets that have any."""
    import openpyxl

    sheets: dict[str, list[Row]] = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # what a sheet claims of its size is often wrong
                for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    check_size(number - 1 - HEADER_WITHIN, "rows")
                    cells = [_cell(value) for value in values]
                    while cells and cells[-1] == "":
                        cells.pop()
                    if cells:
                        row = Row(f"sheet '{sheet.title}', row {number}", cells)
                        sheets.setdefault(sheet.title, []).append(row)
    except JsspError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise JsspError(f"this is no readable .xlsx workbook ({error}). {FORMS}") from error
    return sheets


def _cell(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Decimal(f"{value:.15g}")  # Excel's own precision: 0.1 + 0.2 is 0.3
    return "" if value is None else " ".join(str(value).split())


class _Grid(NamedTuple):
    heading: list[Any]
    labels: list[str] | None
    rows: list[Row]


def _two_sheets(time_rows: list[Row], machine_rows: list[Row], source: Source) -> Draft:
    time_rows, machine_rows = _without_margins(time_rows), _without_margins(machine_rows)
    has_heading, has_labels = _frame(time_rows, machine_rows, source)
    times, machines = (_grid(rows, has_heading, has_labels) for rows in (time_rows, machine_rows))
    if len(times.rows) != len(machines.rows) or not times.rows:
        raise time_rows[-1].error(
            f"{len(times.rows)} jobs have durations, but {len(machines.rows)} have machines"
        )
    headings = [[tidy(cell) for cell in grid.heading] for grid in (times, machines)]
    if headings[0] != headings[1] and sorted(headings[0]) == sorted(headings[1]):
        raise time_rows[0].error("the two sheets have their columns in different order")
    names = None
    if times.labels and machines.labels:
        names = tuple(numbering(times.labels, "job", source))
        times, machines = (_in_order_of(names, grid) for grid in (times, machines))
    column_of = _machine_columns(times.heading, machines.rows, source)
    jobs = []
    for durations, routing in zip(times.rows, machines.rows, strict=True):
        cells = list(durations.cells)
        if column_of:
            places = (column_of.get(_machine_key(cell), len(cells)) for cell in routing.cells)
            cells = [cells[place] if place < len(cells) else "" for place in places]
        if len(cells) != len(routing.cells):
            raise durations.error(
                f"the job is truncated: {len(cells)} durations for {len(routing.cells)} machines"
            )
        if any(is_blank(tidy(machine)) for machine in routing.cells):
            raise routing.error("a machine is missing")
        steps = zip(routing.cells, cells, strict=True)
        jobs.append([(tidy(machine), cell, durations.where) for machine, cell in steps])
    draft = with_named_machines(jobs, source)
    draft.job_names = names
    return draft


def _without_margins(rows: list[Row]) -> list[Row]:
    """Without titles above a matrix, and without the empty columns to its left."""
    filled = [sum(cell != "" for cell in row.cells) for row in rows]
    first = 0
    while filled[first] == 1 < max(filled[first : first + HEADER_WITHIN]):
        if looks_numeric(rows[first].cells[-1]):
            break
        first += 1
    indent = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows[first:])
    return [Row(row.where, row.cells[indent:]) for row in rows[first:]]


def _frame(times: list[Row], machines: list[Row], source: Source) -> tuple[bool, bool]:
    """Whether the sheets have a heading, and a column of job names. Durations are numbers."""
    corner, *top = times[0].cells
    if corner == "":
        return True, True
    has_heading = names_a_job(corner) or not any(map(looks_numeric, top or [corner]))
    has_heading |= (
        not looks_numeric(corner) and _counts_up(top) and _counts_up(machines[0].cells[1:])
    )
    if not has_heading and _counts_up(times[0].cells) and times[0].cells == machines[0].cells:
        source.doubts.append("the first row of both sheets counts up, so it is read as a heading")
        has_heading = True
    edges = [[row.cells[0] for row in rows[has_heading:]] for rows in (times, machines)]
    has_labels = not any(map(looks_numeric, edges[0])) or (has_heading and names_a_job(corner))
    if not has_labels and edges[0] == edges[1] and _counts_up(edges[0]):
        source.doubts.append("the first column of both sheets counts up, so it names the jobs")
        has_labels = True
    return has_heading, has_labels


def _counts_up(cells: Any) -> bool:
    numbers = [whole_number(cell) for cell in cells]
    return len(cells) > 2 and any(numbers == [*range(n, n + len(cells))] for n in (0, 1))


def _grid(rows: list[Row], has_heading: bool, has_labels: bool) -> _Grid:
    body = rows[has_heading:]
    return _Grid(
        list(rows[0].cells[has_labels:]) if has_heading else [],
        [tidy(row.cells[0]) for row in body] if has_labels else None,
        [Row(row.where, row.cells[has_labels:]) for row in body],
    )


def _in_order_of(names: tuple[str, ...], grid: _Grid) -> _Grid:
    rows: dict[str, Row] = {}
    known = set(names)
    for label, row in zip(grid.labels or [], grid.rows, strict=True):
        if label in rows or label not in known:
            raise row.error(f"job '{label}' is listed twice, or on one sheet only")
        rows[label] = row
    return _Grid(grid.heading, list(names), [rows[name] for name in names])


def _machine_key(cell: Any) -> str:
    """One key for `3`, `M03` and `Machine 3`."""
    return re.sub(r"^(?:m|machine)? ?0*(\d+)$", r"\1", tidy(cell).casefold())


def _machine_columns(heading: list[Any], routings: list[Row], source: Source) -> dict[str, int]:
    """Which column holds each machine's durations; nothing if they stand in routing order."""
    layout = source.options.layout
    columns = {_machine_key(cell): place for place, cell in enumerate(heading)}
    if layout == "by_machine":
        if len(columns) < max(1, len(heading)):
            raise JsspError("read.layout=by_machine needs each machine once above the durations")
        return columns
    used = {_machine_key(cell) for routing in routings for cell in routing.cells}
    names_machines = used & columns.keys() and not all(map(looks_numeric, heading))
    if names_machines and layout != "by_operation":
        raise JsspError(
            "the durations are headed by machines, and may stand by machine or in routing order; "
            "settle it with read.layout=by_machine or read.layout=by_operation"
        )
    return {}
