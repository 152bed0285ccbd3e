"""The ways in which rows of bare numbers can hold an instance, and the choice among them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.problem.readers.draft import FLEXIBLE, Draft, Row, Source, with_numbered_machines
from jssp_exp.problem.readers.numbers import whole_number

# With this many whole jobs beside it, one short job is likelier cut off than meant.
WHOLE_JOBS_THAT_CONVINCE = 4


class Header(NamedTuple):
    row: Row
    jobs: int
    machines: int

    def expect(self, rows: Sequence[Row], per_job: int = 1) -> None:
        if len(rows) != self.jobs * per_job:
            raise self.row.error(
                f"the header says {self.jobs} jobs, which disagrees with the {len(rows)} rows "
                "that follow"
            )


class OtherProblem(JsspError):
    """The rows fit a layout, but are no job shop."""


def pairs(rows: Sequence[Row], header: Header | None) -> Draft:
    is_terminated = any(map(_ends_with_mark, rows))
    jobs = []
    for row in rows:
        if is_terminated and not _ends_with_mark(row):
            raise row.error("the job is truncated: it does not end in -1 -1 as the others do")
        cells = row.cells[:-2] if is_terminated else row.cells
        if len(cells) % 2:
            raise row.error(
                f"the job is truncated or a duration is missing: {len(cells)} numbers make no "
                "pairs of machine and duration"
            )
        jobs.append((Row(row.where, cells[::2]), Row(row.where, cells[1::2])))
    if header:
        header.expect(rows)
    return with_numbered_machines(jobs, header.machines if header else None)


def _ends_with_mark(row: Row) -> bool:
    return [whole_number(cell) for cell in row.cells[-2:]] == [-1, -1]


def check_lone_short_job(draft: Draft, rows: Sequence[Row], layout: str, source: Source) -> None:
    short = np.flatnonzero(~draft.is_complete)
    if len(short) != 1 or len(draft.lengths) < 2 or _ends_with_mark(rows[0]):
        return
    count, machines = draft.lengths[short[0]], len(draft.machine_names)
    if count < machines:
        doubt = (
            f"{rows[short[0]].where}: the job may be truncated, with {count} operations where all "
            f"others have {machines}; if it is whole, say so with read.layout={layout}"
        )
        if len(draft.lengths) > WHOLE_JOBS_THAT_CONVINCE:
            raise JsspError(doubt)
        source.doubts.append(doubt)


def matrices(durations: Sequence[Row], machines: Sequence[Row], declared: int | None) -> Draft:
    if len(durations) != len(machines) or not machines:
        where = [*durations, *machines][-1].where if durations or machines else "the file"
        raise JsspError(
            f"{where}: {len(durations)} rows of durations, but {len(machines)} of machines"
        )
    return with_numbered_machines(list(zip(machines, durations, strict=True)), declared)


def both_orders(
    one: Sequence[Row], other: Sequence[Row], declared: int | None
) -> dict[str, Callable[[], Draft]]:
    return {
        "times_first": lambda: matrices(one, other, declared),
        "machines_first": lambda: matrices(other, one, declared),
    }


def fjs(rows: Sequence[Row], header: Header) -> Draft:
    """Each row counts its operations, and each operation its machines."""
    jobs = []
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
        jobs.append((Row(row.where, machines), Row(row.where, durations)))
    header.expect(rows)
    draft = with_numbered_machines(jobs, header.machines)
    if flexible:
        raise OtherProblem(f"{flexible.where}: {FLEXIBLE}")
    return draft


def settle(
    readings: Mapping[str, Callable[[], Draft]], source: Source, has_header: bool
) -> tuple[str, Draft]:
    """The one layout that fits. If none does, the error is that of the first, the likeliest."""
    if source.options.layout and source.options.layout in readings:
        return source.options.layout, readings[source.options.layout]()
    fitting: dict[str, Draft] = {}
    errors = []
    for layout, reading in readings.items():
        try:
            draft = reading()
            if not has_header:
                _check_machines_in_use(draft, layout)
        except JsspError as error:
            errors.append(error)
        else:
            if not any(draft.equals(other) for other in fitting.values()):
                fitting[layout] = draft
    best = {layout: draft for layout, draft in fitting.items() if draft.is_classic} or fitting
    other_problems = [error for error in errors if isinstance(error, OtherProblem)]
    if not best:
        raise (other_problems or errors)[0]
    keys = " or ".join(f"read.layout={layout}" for layout in best)
    if len(best) > 1:
        raise JsspError(f"the numbers can be read in {len(best)} ways; settle it with {keys}")
    layout, draft = best.popitem()
    if other_problems and not draft.is_classic:
        raise JsspError(f"{other_problems[0]}; if it is a job shop after all, say so with {keys}")
    return layout, draft


def _check_machines_in_use(draft: Draft, layout: str) -> None:
    """Without a header, gaps among the machine numbers are the sign of durations read as such."""
    if (used := draft.machines_in_use) < len(draft.machine_names):
        top = draft.place(int(draft.machine.argmax()))
        raise JsspError(
            f"{top}: machine {draft.machine_names[-1]} is named, but only {used} are in "
            f"use, so these may be durations; if not, say so with read.layout={layout}"
        )
