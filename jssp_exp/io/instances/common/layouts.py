"""The ways in which rows of bare numbers can hold an instance."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft, with_numbered_machines
from jssp_exp.io.instances.common.operation_rows import counted_steps, from_operations
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.numbers import counts_up, whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE, OtherProblem

MOST_EXTRAS = 4  # numbers beside a job's pairs: its release, due date, weight and the like
_JOB_LABEL = re.compile(r"j(ob)?[ _]?\d+", re.IGNORECASE)


def pairs(rows: Sequence[Row], machines: int | None) -> Draft:
    is_terminated = any(map(ends_with_mark, rows))
    routes, times = [], []
    for row in rows:
        if is_terminated and not ends_with_mark(row):
            raise row.error("the job is truncated: it does not end in -1 -1 as the others do")
        cells = row.cells[:-2] if is_terminated else row.cells
        if len(cells) % 2:
            raise row.error(
                f"the job is truncated or a duration is missing: {len(cells)} numbers make no "
                "pairs of machine and duration"
            )
        routes.append(Row(row.where, cells[::2]))
        times.append(Row(row.where, cells[1::2]))
    return with_numbered_machines(routes, times, machines)


def ends_with_mark(row: Row) -> bool:
    return [whole_number(cell) for cell in row.cells[-2:]] == [-1, -1]


def are_labelled(rows: Sequence[Row]) -> bool:
    return all(_JOB_LABEL.fullmatch(str(row.cells[0])) for row in rows)


def numbered_pairs(rows: Sequence[Row], machines: int | None) -> Draft:
    """Each row starts with its job's number or label, or with the count of its operations."""
    firsts = [row.cells[0] for row in rows]
    are_names = counts_up(firsts) or (are_labelled(rows) and len(set(firsts)) == len(rows))
    if not are_names and any(whole_number(row.cells[0]) != len(row.cells) // 2 for row in rows):
        raise rows[0].error("the first numbers of the rows do not count the jobs")
    draft = pairs([Row(row.where, row.cells[1:]) for row in rows], machines)
    if are_names:
        draft.job_names = tuple(map(tidy, firsts))
    return draft


def beside_extras(rows: Sequence[Row], machines: int | None, are_last: bool) -> Draft:
    """Every job visits every machine once, and has the same count of other numbers."""
    width = 2 * (machines or 0)
    extras = len(rows[0].cells) - width
    if not 0 < extras <= MOST_EXTRAS or any(len(row.cells) != width + extras for row in rows):
        raise rows[0].error("the rows do not have the same few numbers beside their pairs")
    kept = slice(width) if are_last else slice(extras, None)
    draft = pairs([Row(row.where, row.cells[kept]) for row in rows], machines)
    if not draft.is_classic:
        raise rows[0].error("beside the other numbers, the jobs do not visit every machine once")
    sample = rows[0].cells[width:] if are_last else rows[0].cells[:extras]
    draft.doubts.append(
        f"left out: the numbers {'after' if are_last else 'before'} each job's {machines} pairs, "
        f"such as {' '.join(map(str, sample))} in {rows[0].where}"
    )
    return draft


def two_matrices(rows: Sequence[Row], machines: int | None, times_first: bool) -> Draft:
    one, other = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    routes, times = (other, one) if times_first else (one, other)
    return with_numbered_machines(routes, times, machines)


def both_orders(one: Sequence[Row], other: Sequence[Row]) -> dict[str, Callable[[], Draft]]:
    return {
        "times_first": lambda: with_numbered_machines(other, one),
        "machines_first": lambda: with_numbered_machines(one, other),
    }


def fjs(rows: Sequence[Row], declared: int | None) -> Draft:
    """Each row counts its operations, and each operation its machines."""
    routes, times = [], []
    flexible = None
    for row in rows:
        cells, at = row.cells, 1
        machines, durations = [], []
        for _ in range(min(whole_number(cells[0]) or 0, len(cells))):
            alternatives = whole_number(cells[at]) if at < len(cells) else None
            if not alternatives or alternatives < 0 or at + 2 * alternatives >= len(cells):
                raise row.error("the job is truncated: it has fewer numbers than its counts say")
            flexible = flexible or (row if alternatives > 1 else None)
            machines.append(cells[at + 1])
            durations.append(cells[at + 2])
            at += 1 + 2 * alternatives
        if at != len(cells):
            raise row.error("the job has more numbers than its counts say")
        routes.append(Row(row.where, machines))
        times.append(Row(row.where, durations))
    draft = with_numbered_machines(routes, times, declared)
    if flexible:
        raise OtherProblem(f"{flexible.where}: {FLEXIBLE}")
    return draft


def columns_of(rows: Sequence[Row], widths: range) -> list[Column]:
    """The columns of rows that all have one of these widths; otherwise none."""
    width = len(rows[0].cells) if rows else 0
    if width not in widths or any(len(row.cells) != width for row in rows):
        return []
    return [Column.of(row.cells[index] for row in rows) for index in range(width)]


def is_in_runs(column: Column) -> bool:
    """Whether equal cells stand together, two or more on average, as the jobs of a table do."""
    is_grouped = bool((np.diff(column.codes) >= 0).all())
    return is_grouped and 1 < len(column.values) <= len(column.codes) / 2


def operations(rows: Sequence[Row], source: Source) -> Draft:
    """A table without its header."""
    columns = columns_of(rows, range(3, 5))
    if not columns:
        raise JsspError("the rows do not all have 3 numbers, or all 4")
    roles = ["job", "machine", "duration"]
    if len(columns) == 4:
        roles.insert(1, "operation")
        is_likely = counted_steps(*columns[:2]) is not None
    else:
        is_likely = is_in_runs(columns[0])
    if not is_likely and source.options.layout != "operations":
        raise rows[0].error("the first columns are not those of jobs and operations")
    own = source.on_trial()
    cells = dict(zip(roles, columns, strict=True))
    draft = from_operations(cells, lambda index: rows[index].where, own)
    draft.doubts = own.doubts
    return draft


Layout = Callable[[Sequence[Row], int | None], Draft]
Readings = dict[str, Callable[[], Draft]]
TWO_MATRICES: dict[str, Layout] = {
    "times_first": partial(two_matrices, times_first=True),
    "machines_first": partial(two_matrices, times_first=False),
}
EXTRAS: dict[str, Layout] = {
    "extras_last": partial(beside_extras, are_last=True),
    "extras_first": partial(beside_extras, are_last=False),
}


def as_bare_pairs(rows: Sequence[Row], source: Source) -> Draft | None:
    with suppress(JsspError):
        draft = pairs(rows, None)
        draft.ticks(source)
        if len(rows) > 1 and not draft.has_idle_machines:
            return draft
    return None
