"""A shop in a table: a row for each operation, or a row for each job with its steps across."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.operation_rows import counted_steps, from_operations
from jssp_exp.io.options import COLUMN_ROLES
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.headings import (
    find_columns,
    is_unmodelled,
    plain_name,
    rank,
    series,
    single_columns,
    step_columns,
)
from jssp_exp.io.parse.names import listed, tidy
from jssp_exp.io.parse.rows_and_columns import Column, Row, first_of
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE

_NEEDED = ("job", "machine", "duration")
_NO_COLUMN = ("operation", "none")  # read.columns.operation=none: the rows give the order
_UNPAIRED = "the columns of machines and those of durations do not pair up"
_UNIT = re.compile(r"(time|duration|zeit)?(units?|uom|einheit)")
_INSTANCE = re.compile(r"(instance|problem|scenario)(id|no|name)?")


def is_shop_header(headings: Sequence[Any], source: Source) -> bool:
    return not _lacking(headings, source)


def _lacking(headings: Sequence[Any], source: Source) -> list[str]:
    found = set(find_columns(headings, source))
    named = [role for role, name in source.options.columns if (role, name) != _NO_COLUMN]
    named = [role for role in named if role in COLUMN_ROLES]
    if step_columns(headings, source):
        return ["job"] if "job" in named and "job" not in found else []
    return [role for role in dict.fromkeys([*_NEEDED, *named]) if role not in found]


def lacking_shop_columns(header: Row, source: Source, has_jobs: bool = False) -> JsspError:
    """The refusal of a header: what it lacks, what it has, and the keys that mend it."""
    named = dict(source.options.columns)
    lacking = [role for role in _lacking(header.cells, source) if role != "job" or not has_jobs]
    wanted = " or ".join(f"'{named[role]}'" if role in named else role for role in lacking)
    cause = f"no column is named {wanted} among {listed(header.cells)}"
    spare = len(header.cells) - len(find_columns(header.cells, source))
    by_machine = series(header.cells, "machine", source) and "duration" in lacking
    if by_machine and series(header.cells, "duration", source):
        return header.error(f"{_UNPAIRED}: {listed(header.cells)}")
    if by_machine or (spare < len(lacking) and lacking == ["machine"]):
        return header.error(f"{cause}; durations without routings are an open shop")
    if spare < len(lacking):
        return header.error(cause)
    if "job" in lacking and "operation" not in lacking and spare > len(lacking):
        lacking.insert(1, "operation")
    keys = " ".join(source.options.key(f"columns.{role}", "HEADING") for role in lacking)
    return header.error(f"{cause}; name the right one with {keys}")


def read_table(table: Table, source: Source, jobs: Column | None = None) -> Draft:
    """`jobs` is each row's job, where the file says it outside the table."""
    lacking = _lacking(table.header.cells, source)
    if lacking and (jobs is None or lacking != ["job"]):
        raise lacking_shop_columns(table.header, source, has_jobs=jobs is not None)
    steps = step_columns(table.header.cells, source)
    if steps and jobs is not None:
        raise table.header.error(FLEXIBLE)
    draft = _wide(table, steps, source) if steps else _long(table, jobs, source)
    draft.point_is_usual = table.delimiter != ";"
    return draft


def _long(whole: Table, jobs: Column | None, source: Source) -> Draft:
    header = whole.header
    columns = single_columns(header, source)
    used = list(columns.values())
    names = [index for role, index in columns.items() if role != "duration"]
    table = whole.body(used, names, source)
    table.check_decimal_commas(columns["duration"], used, source)
    cells = {role: table.columns[index] for role, index in columns.items()}
    if jobs is not None:
        cells["job"] = jobs.take(np.isin(whole.numbers, table.numbers))
    job = cells["job"].mapped(tidy)
    if len(job.values) == len(job.codes) and series(header.cells, "machine", source):
        raise header.error(f"{_UNPAIRED}: {listed(header.cells)}")
    _check_steady_columns(table, columns, job, source)
    if "operation" not in columns and _NO_COLUMN not in source.options.columns:
        _check_row_order(table, used, job, source)
        if jobs is None:
            source.doubts.append(
                f"none of the columns {listed(header.cells)} is named operation or step, so the "
                "rows give the order of operations"
            )
    return from_operations(cells, table.place, source)


def _check_row_order(table: Table, used: list[int], job: Column, source: Source) -> None:
    by_job = np.argsort(job.codes, kind="stable")
    is_same_job = np.diff(job.codes[by_job]) == 0
    for index, heading in enumerate(table.header.cells):
        is_spare = index not in used and not is_unmodelled(heading)
        steps = counted_steps(job, table.columns[index]) if is_spare else None
        if steps is not None and (np.diff(steps[by_job]) < 0)[is_same_job].any():
            key = partial(source.options.key, "columns.operation")
            remedy = key(str(heading)) if heading else "the heading operation"
            raise table.header.error(
                f"the column '{heading}' may number the operations, in another order than the "
                f"rows; settle it with {remedy} or {key('none')}"
            )


def _check_steady_columns(
    table: Table, columns: dict[str, int], job: Column, source: Source
) -> None:
    """Some unused columns must not change, in a job or at all, or the table would be misread."""
    headings = table.header.cells
    fit = rank("job", headings[columns["job"]], source) if "job" in columns else None
    is_job_vague = fit is not None and fit[0] > 0
    for index, heading in enumerate(headings):
        group = np.zeros_like(job.codes)
        if index in columns.values():
            continue
        if _UNIT.fullmatch(plain_name(heading)):
            cause = "the durations have different units; convert them to one"
        elif _INSTANCE.fullmatch(plain_name(heading)):
            cause = f"the column '{heading}' names several instances; give each a file or a sheet"
        elif is_job_vague and rank("job", heading):
            group = job.codes
            cause = (
                f"'{headings[columns['job']]}' and '{heading}' could each be the job; name one "
                f"with {source.options.key('columns.job')}"
            )
        else:
            continue
        column = table.columns[index].mapped(lambda cell: tidy(cell).casefold())
        rows = np.flatnonzero(column.each(bool))
        _, firsts, own = np.unique(group[rows], return_index=True, return_inverse=True)
        codes = column.codes[rows]
        if (changed := first_of(codes != codes[firsts][own])) is not None:
            raise JsspError(f"{table.place(rows[changed])}: {cause}")


def _wide(table: Table, steps: list[tuple[int, int]], source: Source) -> Draft:
    columns = single_columns(table.header, source, ["job"])
    used = [*columns.values(), *(index for step in steps for index in step)]
    table = table.body(used, [*columns.values(), steps[0][0]], source)
    for _, index in steps:
        table.check_decimal_commas(index, used, source)
    count = len(table.numbers)
    job = table.columns[columns["job"]].mapped(tidy) if columns else Column.of(range(count))
    _check_steady_columns(table, columns, Column.of(range(count)), source)
    # Without names, such rows might as well be operations with their alternative machines.
    if len(job.values) < count or (
        not columns and find_columns(table.header.cells, source, ["operation"])
    ):
        twice = first_of(np.diff(np.maximum.accumulate(job.codes), prepend=-1) == 0) or 0
        raise JsspError(
            f"{table.place(twice)}: job '{job.cell(twice)}' has several rows with several "
            f"machines; if those are alternatives, {FLEXIBLE}"
        )
    machine, duration = (_across([table.columns[s[side]] for s in steps]) for side in (0, 1))
    is_step = machine.each(_is_filled) | duration.each(_is_filled)
    if (idle := first_of(~is_step.reshape(count, -1).any(axis=1))) is not None:
        raise JsspError(f"{table.place(idle)}: a job has no operations")
    row = np.flatnonzero(is_step) // len(steps)
    cells = {
        "job": job.take(row),
        "machine": machine.take(is_step),
        "duration": duration.take(is_step),
    }
    draft = from_operations(cells, lambda index: table.place(row[index]), source)
    if not columns:
        draft.job_names = None
    return draft


def _is_filled(cell: Any) -> bool:
    return cell not in ("", "-")


def _across(columns: list[Column]) -> Column:
    """The cells of these columns, row by row."""
    merged = Column.of(value for column in columns for value in column.values)
    offsets = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = [merged.codes[c.codes + offset] for c, offset in zip(columns, offsets, strict=False)]
    return Column(merged.values, np.column_stack(codes).ravel())
