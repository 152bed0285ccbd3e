"""Reads an instance from a table with headings, in a text, on a worksheet or in a DataFrame.

Long, with a row for each operation:        Wide, with a row for each job:

    job,operation,machine,duration              job,machine 1,time 1,machine 2,time 2
    Frame,10,Saw,1.5                            Frame,Saw,1.5,Weld,4

A column's role is its meaning: job, operation, machine or duration.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import FLEXIBLE, NoMatch
from jssp_exp.io.instances.operations import from_operations, step_numbers
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.options import INSTANCE_ROLES
from jssp_exp.io.parse.cells import Column, Row, first_true
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import (
    column_series,
    find_columns,
    is_other_data,
    is_unsupported,
    matrix_titles,
    means,
    role_rank,
    step_columns,
    unique_columns,
    warn_ignored,
)
from jssp_exp.io.parse.names import join_names, normalize
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.tables import DataTable, TableFinder

NO_OPERATION_COLUMN = ("operation", "none")  # With this, the row order is the routing.
_UNPAIRED = "the columns of machines and those of durations do not pair up"


def read(document: Document) -> list[ParsedInstance] | NoMatch:
    source, sheets = document.source, document.sheets
    if document.frame:
        return [read_table(document.frame, source)]
    finder = TableFinder(is_instance_header, INSTANCE_ROLES, source)
    tables = finder.find(grid for grid in document.grids if not is_other_data(grid.title))
    # A table on a sheet such as "Setup" is the instance only if nothing else is.
    if sheets and not tables and not matrix_titles(document.sheet_shapes, source.tentative()):
        tables = finder.find(document.grids)
    if not tables:
        return NoMatch("no header names the columns job, machine and duration")
    found = [replace(read_table(table, source), name=title) for title, table in tables.items()]
    warn_ignored("sheet", [title for title in sheets if title not in tables], source)
    return found


def is_instance_header(headings: Sequence[Any], source: Source) -> bool:
    return not _missing_roles(headings, source)


def _missing_roles(headings: Sequence[Any], source: Source) -> list[str]:
    found = find_columns(headings, source)
    named = [role for role, name in source.options.columns if (role, name) != NO_OPERATION_COLUMN]
    if step_columns(headings, source):
        return ["job"] if "job" in named and "job" not in found else []
    needed = dict.fromkeys(["job", "machine", "duration", *named])
    return [role for role in needed if role in INSTANCE_ROLES and role not in found]


def missing_columns_error(header: Row, source: Source, has_jobs: bool = False) -> JsspError:
    """Say which columns a header lacks, which it has, and how to name them."""
    named, headings = dict(source.options.columns), header.cells
    missing = [role for role in _missing_roles(headings, source) if role != "job" or not has_jobs]
    wanted = " or ".join(f"'{named[role]}'" if role in named else role for role in missing)
    cause = f"no column is named {wanted} among {join_names(headings)}"
    unrecognized = len(headings) - len(find_columns(headings, source))
    by_machine = column_series(headings, "machine", source) and "duration" in missing
    if by_machine and column_series(headings, "duration", source):
        return header.error(f"{_UNPAIRED}: {join_names(headings)}")
    if by_machine or (unrecognized < len(missing) and missing == ["machine"]):
        return header.error(f"{cause}; durations without routings are an open shop")
    if unrecognized < len(missing):
        return header.error(cause)
    if "job" in missing and "operation" not in missing and unrecognized > len(missing):
        missing.insert(1, "operation")
    keys = source.options.column_keys(missing, "HEADING")
    return header.error(f"{cause}; name the right one with {keys}")


def read_table(table: DataTable, source: Source, jobs: Column | None = None) -> ParsedInstance:
    """Read a long or wide table. `jobs` gives each row's job if the table has no such column."""
    missing = _missing_roles(table.header.cells, source)
    if missing and (jobs is None or missing != ["job"]):
        raise missing_columns_error(table.header, source, has_jobs=jobs is not None)
    source.has_known_format = True
    steps = step_columns(table.header.cells, source)
    if steps and jobs is not None:
        raise table.header.error(FLEXIBLE)
    parsed = _read_wide(table, steps, source) if steps else _read_long(table, jobs, source)
    parsed.assumes_decimal_point = table.delimiter != ";"
    return parsed


def _read_long(all_rows: DataTable, jobs: Column | None, source: Source) -> ParsedInstance:
    header = all_rows.header
    columns = unique_columns(header, source)
    used = list(columns.values())
    table = all_rows.data_rows(
        used, [columns[role] for role in columns if role != "duration"], source
    )
    table.check_decimal_commas(columns["duration"], used, source)
    cells = {role: table.columns[index] for role, index in columns.items()}
    if jobs is not None:
        cells["job"] = jobs.take(np.isin(all_rows.row_numbers, table.row_numbers))
    job = cells["job"].map(normalize)
    if len(job.values) == len(job.codes) and column_series(header.cells, "machine", source):
        raise header.error(f"{_UNPAIRED}: {join_names(header.cells)}")
    _check_constant_columns(table, columns, job, source)
    if "operation" not in columns and NO_OPERATION_COLUMN not in source.options.columns:
        _check_row_order(table, used, job, source)
        if jobs is None:
            source.warnings.append(
                f"none of the columns {join_names(header.cells)} is named operation or step, so "
                "the rows give the order of operations"
            )
    return from_operations(cells, table.locate, source)


def _check_row_order(table: DataTable, used: list[int], job: Column, source: Source) -> None:
    """Refuse an unknown column that numbers the operations in another order than the rows."""
    by_job = np.argsort(job.codes, kind="stable")
    is_same_job = np.diff(job.codes[by_job]) == 0
    for index, heading in enumerate(table.header.cells):
        is_unused = index not in used and not is_unsupported(heading)
        steps = step_numbers(job, table.columns[index]) if is_unused else None
        if steps is not None and (np.diff(steps[by_job]) < 0)[is_same_job].any():
            key = partial(source.options.key, "columns.operation")
            advice = key(str(heading)) if heading else "the heading operation"
            raise table.header.error(
                f"the column '{heading}' may number the operations, in another order than the "
                f"rows; choose with {advice} or {key('none')}"
            )


def _check_constant_columns(
    table: DataTable, columns: dict[str, int], job: Column, source: Source
) -> None:
    """Refuse an unused column that shows mixed units, several instances, or another job key."""
    headings = table.header.cells
    job_rank = role_rank("job", headings[columns["job"]], source) if "job" in columns else None
    for index, heading in enumerate(headings):
        group = np.zeros_like(job.codes)
        if index in columns.values():
            continue
        if means(heading, "unit"):
            cause = "the durations have different units; convert them to one"
        elif means(heading, "instance id"):
            cause = f"the column '{heading}' names several instances; give each a file or a sheet"
        elif job_rank and job_rank[0] > 0 and role_rank("job", heading):
            group = job.codes
            cause = (
                f"'{headings[columns['job']]}' and '{heading}' could each be the job; name one "
                f"with {source.options.key('columns.job')}"
            )
        else:
            continue
        column = table.columns[index].map(lambda cell: normalize(cell).casefold())
        rows = np.flatnonzero(column.array(bool))
        _, firsts, inverse = np.unique(group[rows], return_index=True, return_inverse=True)
        codes = column.codes[rows]
        if (changed := first_true(codes != codes[firsts][inverse])) is not None:
            raise JsspError(f"{table.locate(rows[changed])}: {cause}")


def _read_wide(table: DataTable, steps: list[tuple[int, int]], source: Source) -> ParsedInstance:
    columns = unique_columns(table.header, source, ["job"])
    used = [*columns.values(), *(index for step in steps for index in step)]
    table = table.data_rows(used, [*columns.values(), steps[0][0]], source)
    for _, index in steps:
        table.check_decimal_commas(index, used, source)
    count = len(table.row_numbers)
    job = table.columns[columns["job"]].map(normalize) if columns else Column.of(range(count))
    _check_constant_columns(table, columns, Column.of(range(count)), source)
    # Without job names, the rows might as well be operations with their alternative machines.
    may_be_operations = not columns and find_columns(table.header.cells, source, ["operation"])
    if len(job.values) < count or may_be_operations:
        duplicate = first_true(np.diff(np.maximum.accumulate(job.codes), prepend=-1) == 0) or 0
        raise JsspError(
            f"{table.locate(duplicate)}: job '{job.cell(duplicate)}' has several rows with several "
            f"machines; if those are alternatives, {FLEXIBLE}"
        )
    machine, duration = (_interleave([table.columns[s[side]] for s in steps]) for side in (0, 1))
    is_step = np.any([c.array(lambda cell: cell not in ("", "-")) for c in (machine, duration)], 0)
    if (empty := first_true(~is_step.reshape(count, -1).any(axis=1))) is not None:
        raise JsspError(f"{table.locate(empty)}: a job has no operations")
    row = np.flatnonzero(is_step) // len(steps)
    cells = {"machine": machine.take(is_step), "duration": duration.take(is_step)}
    parsed = from_operations({"job": job.take(row)} | cells, lambda i: table.locate(row[i]), source)
    return replace(parsed, layout="pairs", job_names=parsed.job_names if columns else None)


def _interleave(columns: list[Column]) -> Column:
    """Return the cells of these columns row by row, as one column."""
    merged = Column.of(value for column in columns for value in column.values)
    offsets = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = [merged.codes[c.codes + offset] for c, offset in zip(columns, offsets, strict=False)]
    return Column(merged.values, np.column_stack(codes).ravel())
