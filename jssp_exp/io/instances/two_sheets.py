"""Reads an instance from a workbook with a sheet of durations and a sheet of machines.

Both have a row for each job, with or without headings and job names. Their titles tell them apart,
or else their content.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch
from jssp_exp.io.instances import blocks
from jssp_exp.io.instances.choose import (
    Parsers,
    all_that_fit,
    both_orders,
    choose_layout,
    matrix_layout,
)
from jssp_exp.io.instances.parsed import ParsedInstance, from_machine_names
from jssp_exp.io.parse.cells import Column, Row, strip_trailing_empty
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.grids import HEAD_ROWS
from jssp_exp.io.parse.headings import is_unsupported, matrix_titles, role_rank, warn_ignored
from jssp_exp.io.parse.names import index_names, is_total, normalize
from jssp_exp.io.parse.numbers import is_enumeration, looks_numeric
from jssp_exp.io.parse.source import Source


class _Matrix(NamedTuple):
    headings: list[Any]
    jobs: list[str]  # It is empty if the rows have no job names.
    rows: list[Row]


def read(document: Document) -> list[ParsedInstance] | NoMatch:
    source, sheets = document.source, document.sheets
    titles: Sequence[str] | None = matrix_titles(document.sheet_shapes, source)
    if titles:
        parsed = _combine(sheets[titles[1]].rows(), sheets[titles[0]].rows(), source)
        parsed.layout = matrix_layout(list(sheets), *titles)
    elif len(titles := list(document.data_sheets)) == 2:
        first, second = (sheets[title].rows() for title in titles)
        parsers = labelled_matrix_parsers(first, second, source)
        fits = all_that_fit(parsers)
        if source.options.layout not in parsers and not any(p.is_classic for p in fits.values()):
            if not fits:
                return NoMatch()
            with suppress(JsspError):  # The sheets may be two instances of the same size.
                return blocks.read(document)
        parsed = choose_layout(parsers, source, has_header=True)
    else:
        return NoMatch()
    warn_ignored("sheet", [title for title in sheets if title not in titles], source)
    return [parsed]


def labelled_matrix_parsers(first: list[Row], second: list[Row], source: Source) -> Parsers:
    """Return the parsers for two matrices that may have headings and job names."""
    return both_orders(first, second, partial(_combine, source=source))


def _combine(route_rows: Sequence[Row], time_rows: Sequence[Row], source: Source) -> ParsedInstance:
    """Align the rows and columns of the two matrices, and return their instance."""
    source = source.tentative()
    time_rows = _move_job_column_first(_strip_margins(time_rows), source)
    route_rows = _move_job_column_first(_strip_margins(route_rows), source)
    for rows, other in ((time_rows, route_rows), (route_rows, time_rows)):
        if len(rows) == len(other) + 1 and is_total(rows[-1].cells[0]):
            source.warnings.append(f"{rows.pop().location}: a row of totals is ignored")
    one, two = _split_labels(time_rows, route_rows, source)
    times, routes = _drop_extra_columns(one, two, source), _drop_extra_columns(two, one, source)
    if len(times.rows) != len(routes.rows) or not times.rows:
        cause = f"{len(times.rows)} jobs have durations, but {len(routes.rows)} have machines"
        raise time_rows[-1].error(cause)
    headings = [list(map(normalize, matrix.headings)) for matrix in (times, routes)]
    if headings[0] != headings[1] and sorted(headings[0]) == sorted(headings[1]):
        raise time_rows[0].error("the two sheets have their columns in different order")
    names = index_names(Column.of(times.jobs), "job", source)[0] if times.jobs else None
    durations, machines = (_sort_by_job(names, m) if names else m.rows for m in (times, routes))
    if column_of := _machine_columns(times.headings, machines, source):
        both = zip(durations, machines, strict=True)
        durations = [_in_routing_order(*rows, column_of) for rows in both]
    elif source.options.layout != "by_operation":
        _check_irregular_columns(times.headings, machines, source)
    parsed = from_machine_names(machines, durations, source)
    parsed.ticks(source)  # This fails if machine names were taken for the durations.
    parsed.job_names, parsed.durations_were_by_machine = names, bool(column_of)
    parsed.warnings += source.warnings
    return parsed


def _strip_margins(rows: Sequence[Row]) -> list[Row]:
    """Remove the titles above a matrix, and the empty columns to its left."""
    filled = [sum(cell != "" for cell in row.cells) for row in rows]
    first = 0
    while filled[first] == 1 < max(filled[first : first + HEAD_ROWS]):
        if looks_numeric(rows[first].cells[-1]):
            break
        first += 1
    indent = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows[first:])
    return [row.select(slice(indent, None)) for row in rows[first:]]


def _move_job_column_first(rows: list[Row], source: Source) -> list[Row]:
    """Move a column headed "Job" to the front, and drop any row numbers before it."""
    headings = rows[0].cells
    ranks = [role_rank("job", cell, source) for cell in headings]
    job = next((index for index, rank in enumerate(ranks) if rank and rank[0] <= 0), 0)
    if not job or "" in headings[job:]:
        return rows
    padded = [[*row.cells, *[""] * (len(headings) - len(row.cells))] for row in rows]
    counters = [
        index for index in range(job) if is_enumeration([cells[index] for cells in padded[1:]])
    ]
    moved = [job, *(index for index in counters if not re.search(r"\d", str(headings[index])))]
    return [
        Row(row.location, [cells[job], *(c for index, c in enumerate(cells) if index not in moved)])
        for row, cells in zip(rows, padded, strict=True)
    ]


def _split_labels(times: list[Row], routes: list[Row], source: Source) -> list[_Matrix]:
    """Separate both matrices from their row of headings and their column of job names, if any."""
    corner, *top = times[0].cells
    is_job_corner = corner == "" or bool(role_rank("job", corner, source))
    has_headings = is_job_corner or not any(map(looks_numeric, top or [corner]))
    has_headings |= (
        not looks_numeric(corner) and _is_numbering(top) and _is_numbering(routes[0].cells[1:])
    )
    if not has_headings and _is_numbering(times[0].cells) and times[0].cells == routes[0].cells:
        source.warnings.append("the first row of both sheets is read as column numbers")
        has_headings = True
    first_columns = [[row.cells[0] for row in rows[has_headings:]] for rows in (times, routes)]
    has_jobs = is_job_corner or not any(map(looks_numeric, first_columns[0]))
    if not has_jobs and first_columns[0] == first_columns[1] and _is_numbering(first_columns[0]):
        source.warnings.append("the first column of both sheets is read as job numbers")
        has_jobs = True
    return [
        _Matrix(
            list(rows[0].cells[has_jobs:]) if has_headings else [],
            list(map(normalize, first_column)) if has_jobs else [],
            [row.select(slice(has_jobs, None)) for row in rows[has_headings:]],
        )
        for rows, first_column in zip((times, routes), first_columns, strict=True)
    ]


def _is_numbering(cells: Sequence[Any]) -> bool:
    return len(cells) > 2 and is_enumeration(cells)


def _drop_extra_columns(matrix: _Matrix, other: _Matrix, source: Source) -> _Matrix:
    """Remove totals, due dates and the like, and irregular columns that the other matrix lacks."""
    headings = matrix.headings
    extra = [index for index, cell in enumerate(headings) if is_total(cell) or is_unsupported(cell)]
    irregular = [
        index for index in _irregular_columns(headings) if headings[index] not in other.headings
    ]
    if [cell for index, cell in enumerate(headings) if index not in irregular] == other.headings:
        extra = sorted({*extra, *irregular})
    warn_ignored("column", [headings[index] for index in extra], source)

    def kept(cells: Sequence[Any]) -> list[Any]:
        return strip_trailing_empty(cell for index, cell in enumerate(cells) if index not in extra)

    rows = [Row(row.location, kept(row.cells)) for row in matrix.rows]
    return _Matrix(kept(headings), matrix.jobs, rows)


def _irregular_columns(headings: list[Any]) -> list[int]:
    """Return the columns that break the pattern of the headings, like "Note" after O1 and O2."""
    stems = [re.sub(r"\d+(st|nd|rd|th)?|[\W_]", "", normalize(h).casefold()) for h in headings]
    usual = [stem for stem, count in Counter(stems).most_common(1) if count > 1]
    return [index for index, stem in enumerate(stems) if usual and stem not in usual]


def _check_irregular_columns(headings: list[Any], routes: list[Row], source: Source) -> None:
    """Refuse an irregular column if, without it, all jobs visit the same machines."""
    if not (irregular := _irregular_columns(headings)):
        return
    message = f"the column '{headings[irregular[0]]}' is named unlike the others"
    visits = {
        tuple(
            sorted(
                normalize(cell) for index, cell in enumerate(row.cells) if index not in irregular
            )
        )
        for row in routes
    }
    if len(visits) == 1:
        key = source.options.key("layout", "by_operation")
        raise JsspError(f"{message}; remove it, or confirm that it is an operation with {key}")
    source.warnings.append(f"{message}, and is read as an operation")


def _sort_by_job(names: tuple[str, ...], matrix: _Matrix) -> list[Row]:
    rows: dict[str, Row] = {}
    known = set(names)
    for job, row in zip(matrix.jobs, matrix.rows, strict=True):
        if job in rows or job not in known:
            raise row.error(f"job '{job}' is listed twice, or on one sheet only")
        rows[job] = row
    return [rows[name] for name in names]


def _machine_key(cell: Any) -> str:
    """Return the same key for `3`, `M03` and `Machine 3`."""
    return re.sub(r"^(?:m|machine)? ?0*(\d+)$", r"\1", normalize(cell).casefold())


def _machine_columns(headings: list[Any], routes: list[Row], source: Source) -> dict[str, int]:
    """Return the column of each machine's durations, if the headings and the user say so."""
    layout, key = source.options.layout, partial(source.options.key, "layout")
    columns = {_machine_key(cell): index for index, cell in enumerate(headings)}
    if not columns.keys() & {_machine_key(cell) for route in routes for cell in route.cells}:
        return {}
    if layout in ("by_machine", "durations_by_machine"):
        if len(columns) < len(headings):
            raise JsspError(f"{key(layout)} needs each machine once above the durations")
        return columns
    if layout != "by_operation" and not all(map(looks_numeric, headings)):
        raise JsspError(
            "the durations are headed by machines, and may be listed by machine or in routing "
            f"order; choose with {key('by_machine')} or {key('by_operation')}"
        )
    return {}


def _in_routing_order(durations: Row, route: Row, column_of: dict[str, int]) -> Row:
    cells = durations.cells
    columns = [column_of.get(_machine_key(cell), len(cells)) for cell in route.cells]
    if any(cell not in ("", "-", 0) for index, cell in enumerate(cells) if index not in columns):
        raise durations.error("there is a duration for a machine that the job does not visit")
    return Row(
        durations.location, [cells[index] if index < len(cells) else "" for index in columns]
    )
