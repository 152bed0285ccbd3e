"""Provides a parser for each layout of rows of numbers (see `layouts.py`).

Each takes the rows and the number of machines in the header, if there is one, and raises an error
if the rows do not fit. A pair is an operation's machine and duration.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

from jssp_exp.io.errors import FLEXIBLE, NotJobShopError
from jssp_exp.io.instances.parsed import ParsedInstance, from_machine_numbers
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.names import normalize
from jssp_exp.io.parse.numbers import is_enumeration, whole_number

_MAX_EXTRAS = 4  # A job may have this many further numbers, such as a due date and a weight.
_JOB_LABEL = re.compile(r"j(ob)?[ _]?\d+", re.IGNORECASE)


def has_terminator(row: Row) -> bool:
    """Return whether a row ends in `-1 -1`, with which some files mark the end of a job."""
    return [whole_number(cell) for cell in row.cells[-2:]] == [-1, -1]


def have_job_labels(rows: Sequence[Row]) -> bool:
    return all(_JOB_LABEL.fullmatch(str(row.cells[0])) for row in rows)


def _pairs(rows: Sequence[Row], machines: int | None, is_reversed: bool = False) -> ParsedInstance:
    is_terminated = any(map(has_terminator, rows))
    routes, times = [], []
    for row in rows:
        if is_terminated and not has_terminator(row):
            raise row.error("the job is truncated: it does not end in -1 -1 as the others do")
        cells = row.cells[:-2] if is_terminated else row.cells
        if len(cells) % 2:
            raise row.error(
                f"the job is truncated or a duration is missing: {len(cells)} numbers do not form "
                "pairs of machine and duration"
            )
        routes.append(Row(row.location, cells[is_reversed::2]))
        times.append(Row(row.location, cells[not is_reversed :: 2]))
    return from_machine_numbers(routes, times, machines)


def _numbered_pairs(rows: Sequence[Row], machines: int | None) -> ParsedInstance:
    """Parse rows that start with the job's number or label, or with its number of operations."""
    firsts = [row.cells[0] for row in rows]
    are_names = is_enumeration(firsts) or (have_job_labels(rows) and len(set(firsts)) == len(rows))
    if not are_names and any(whole_number(row.cells[0]) != len(row.cells) // 2 for row in rows):
        raise rows[0].error("the first numbers of the rows do not number the jobs")
    parsed = _pairs([row.select(slice(1, None)) for row in rows], machines)
    parsed.job_names = tuple(map(normalize, firsts)) if are_names else None
    return parsed


def _pairs_and_extras(rows: Sequence[Row], machines: int | None, are_last: bool) -> ParsedInstance:
    """Parse rows with one pair for each machine, and a few further numbers that are ignored."""
    width = 2 * (machines or 0)
    extras = len(rows[0].cells) - width
    if not 0 < extras <= _MAX_EXTRAS or any(len(row.cells) != width + extras for row in rows):
        raise rows[0].error("the rows do not all have the same few numbers next to their pairs")
    kept = slice(width) if are_last else slice(extras, None)
    parsed = _pairs([row.select(kept) for row in rows], machines)
    if not parsed.is_classic:
        raise rows[0].error("without the other numbers, the jobs do not visit every machine once")
    sample = rows[0].cells[width:] if are_last else rows[0].cells[:extras]
    parsed.warnings.append(
        f"ignored: the numbers {'after' if are_last else 'before'} each job's {machines} pairs, "
        f"such as {' '.join(map(str, sample))} in {rows[0].location}"
    )
    return parsed


def _two_matrices(rows: Sequence[Row], machines: int | None, times_first: bool) -> ParsedInstance:
    first, second = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    routes, times = (second, first) if times_first else (first, second)
    parsed = from_machine_numbers(routes, times, machines)
    parsed.assumes_routing_order = True
    return parsed


def _fjs(rows: Sequence[Row], declared: int | None) -> ParsedInstance:
    """Parse the flexible job shop format, and refuse operations with alternative machines."""
    routes, times = [], []
    flexible = None
    for row in rows:
        cells, position = row.cells, 1
        machines, durations = [], []
        for _ in range(min(whole_number(cells[0]) or 0, len(cells))):
            alternatives = whole_number(cells[position]) if position < len(cells) else None
            if not alternatives or alternatives < 0 or position + 2 * alternatives >= len(cells):
                raise row.error("the job is truncated: it has fewer numbers than its counts say")
            flexible = flexible or (row if alternatives > 1 else None)
            machines.append(cells[position + 1])
            durations.append(cells[position + 2])
            position += 1 + 2 * alternatives
        if position != len(cells):
            raise row.error("the job has more numbers than its counts say")
        routes.append(Row(row.location, machines))
        times.append(Row(row.location, durations))
    parsed = from_machine_numbers(routes, times, declared)
    if flexible:
        raise flexible.error(FLEXIBLE, NotJobShopError)
    return parsed


ROW_PARSERS: dict[str, Callable[[Sequence[Row], int | None], ParsedInstance]] = {
    "pairs": _pairs,
    "bare_pairs": _pairs,
    "reversed_pairs": partial(_pairs, is_reversed=True),
    "numbered_pairs": _numbered_pairs,
    "fjs": _fjs,
    "times_first": partial(_two_matrices, times_first=True),
    "machines_first": partial(_two_matrices, times_first=False),
    "extras_last": partial(_pairs_and_extras, are_last=True),
    "extras_first": partial(_pairs_and_extras, are_last=False),
}
