"""A matrix of durations and one of machines, with or without headings and job names."""

import re
from collections import Counter
from functools import partial
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import Layouts
from jssp_exp.io.instances.common.draft import Draft, from_matrices
from jssp_exp.io.parse.headed_table import HEADER_WITHIN
from jssp_exp.io.parse.headings import is_unmodelled, note_left_out, rank
from jssp_exp.io.parse.names import numbering, says_total, tidy
from jssp_exp.io.parse.numbers import counts_up, looks_numeric
from jssp_exp.io.parse.rows_and_columns import Column, Row, without_empty_end
from jssp_exp.io.parse.source import Source


class _Grid(NamedTuple):
    heading: list[Any]
    labels: list[str] | None
    rows: list[Row]


def either_way(one: list[Row], other: list[Row], source: Source) -> Layouts:
    return {
        "times_first": partial(_on_trial, one, other, source),
        "machines_first": partial(_on_trial, other, one, source),
    }


def _on_trial(times: list[Row], machines: list[Row], source: Source) -> Draft:
    own = source.on_trial()
    draft = read_framed(times, machines, own)
    draft.ticks(own)  # names of machines cannot be the durations
    draft.doubts += own.doubts
    return draft


def read_framed(time_rows: list[Row], machine_rows: list[Row], source: Source) -> Draft:
    time_rows, machine_rows = (
        _with_jobs_first(_without_margins(rows), source) for rows in (time_rows, machine_rows)
    )
    for rows, other in ((time_rows, machine_rows), (machine_rows, time_rows)):
        if len(rows) == len(other) + 1 and says_total(rows[-1].cells[0]):
            source.doubts.append(f"{rows.pop().where}: a row of totals is left out")
    has_heading, has_labels = _frame(time_rows, machine_rows, source)
    one, two = (_grid(rows, has_heading, has_labels) for rows in (time_rows, machine_rows))
    times, machines = _without_extras(one, two, source), _without_extras(two, one, source)
    if len(times.rows) != len(machines.rows) or not times.rows:
        raise time_rows[-1].error(
            f"{len(times.rows)} jobs have durations, but {len(machines.rows)} have machines"
        )
    headings = [[tidy(cell) for cell in grid.heading] for grid in (times, machines)]
    if headings[0] != headings[1] and sorted(headings[0]) == sorted(headings[1]):
        raise time_rows[0].error("the two sheets have their columns in different order")
    names = None
    if times.labels and machines.labels:
        names, _ = numbering(Column.of(times.labels), "job", source)
        times, machines = (_in_order_of(names, grid) for grid in (times, machines))
    durations = times.rows
    if column_of := _machine_columns(times.heading, machines.rows, source):
        durations = [
            _in_routing_order(*rows, column_of)
            for rows in zip(durations, machines.rows, strict=True)
        ]
    elif source.options.layout != "by_operation":
        _check_odd_columns(times.heading, machines.rows, source)
    draft = from_matrices(machines.rows, durations, source)
    draft.job_names = names
    return draft


def _check_odd_columns(heading: list[Any], routings: list[Row], source: Source) -> None:
    """Such a column is no operation if the jobs all visit the same machines without it."""
    if not (odd := _odd_columns(heading)):
        return
    doubt = f"the column '{heading[odd[0]]}' is named unlike the others"
    visits = {
        tuple(sorted(tidy(cell) for at, cell in enumerate(row.cells) if at not in odd))
        for row in routings
    }
    if len(visits) == 1:
        key = source.options.key("layout", "by_operation")
        raise JsspError(f"{doubt}; remove it, or say that it is an operation with {key}")
    source.doubts.append(f"{doubt}, and is read as an operation")


def _with_jobs_first(rows: list[Row], source: Source) -> list[Row]:
    """The column headed Job may stand anywhere, also behind one that numbers the rows."""
    heading = rows[0].cells
    fits = [rank("job", cell, source) for cell in heading]
    job = next((at for at, fit in enumerate(fits) if fit and fit[0] <= 0), 0)
    if not job or "" in heading[job:]:
        return rows
    padded = [[*row.cells, *[""] * (len(heading) - len(row.cells))] for row in rows]
    counting = [at for at in range(job) if counts_up([cells[at] for cells in padded[1:]])]
    indexes = [at for at in counting if not re.search(r"\d", str(heading[at]))]
    return [
        Row(
            row.where, [cells[job], *(c for at, c in enumerate(cells) if at not in (job, *indexes))]
        )
        for row, cells in zip(rows, padded, strict=True)
    ]


def _in_routing_order(durations: Row, routing: Row, column_of: dict[str, int]) -> Row:
    cells = durations.cells
    places = [column_of.get(_machine_key(cell), len(cells)) for cell in routing.cells]
    if any(cell not in ("", "-", 0) for place, cell in enumerate(cells) if place not in places):
        raise durations.error("there is a duration for a machine that the job does not visit")
    return Row(durations.where, [cells[place] if place < len(cells) else "" for place in places])


def _without_extras(grid: _Grid, other: _Grid, source: Source) -> _Grid:
    """Without totals, due dates and the like, and odd columns that the other sheet lacks."""
    extra = [i for i, cell in enumerate(grid.heading) if says_total(cell) or is_unmodelled(cell)]
    odd = [
        index for index in _odd_columns(grid.heading) if grid.heading[index] not in other.heading
    ]
    if [cell for index, cell in enumerate(grid.heading) if index not in odd] == other.heading:
        extra = sorted({*extra, *odd})
    note_left_out("column", [grid.heading[index] for index in extra], source)

    def kept(cells: Any) -> list[Any]:
        return without_empty_end(cell for index, cell in enumerate(cells) if index not in extra)

    return _Grid(kept(grid.heading), grid.labels, [Row(r.where, kept(r.cells)) for r in grid.rows])


def _odd_columns(heading: list[Any]) -> list[int]:
    """Beside O1, O2 and O3, a column named otherwise may be no operation."""
    patterns = [re.sub(r"\d+(st|nd|rd|th)?|[\W_]", "", tidy(cell).casefold()) for cell in heading]
    usual = [pattern for pattern, count in Counter(patterns).most_common(1) if count > 1]
    return [index for index, pattern in enumerate(patterns) if usual and pattern not in usual]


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
    has_heading = bool(rank("job", corner, source)) or not any(map(looks_numeric, top or [corner]))
    has_heading |= (
        not looks_numeric(corner) and _counts_up(top) and _counts_up(machines[0].cells[1:])
    )
    if not has_heading and _counts_up(times[0].cells) and times[0].cells == machines[0].cells:
        source.doubts.append("the first row of both sheets counts up, so it is read as a heading")
        has_heading = True
    edges = [[row.cells[0] for row in rows[has_heading:]] for rows in (times, machines)]
    has_labels = not any(map(looks_numeric, edges[0])) or (
        has_heading and bool(rank("job", corner, source))
    )
    if not has_labels and edges[0] == edges[1] and _counts_up(edges[0]):
        source.doubts.append("the first column of both sheets counts up, so it names the jobs")
        has_labels = True
    return has_heading, has_labels


def _counts_up(cells: Any) -> bool:
    return len(cells) > 2 and counts_up(cells)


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
    layout, key = source.options.layout, partial(source.options.key, "layout")
    columns = {_machine_key(cell): place for place, cell in enumerate(heading)}
    if layout == "by_machine":
        if len(columns) < max(1, len(heading)):
            raise JsspError(f"{key('by_machine')} needs each machine once above the durations")
        return columns
    used = {_machine_key(cell) for routing in routings for cell in routing.cells}
    names_machines = used & columns.keys() and not all(map(looks_numeric, heading))
    if names_machines and layout != "by_operation":
        raise JsspError(
            "the durations are headed by machines, and may stand by machine or in routing order; "
            f"settle it with {key('by_machine')} or {key('by_operation')}"
        )
    return {}
