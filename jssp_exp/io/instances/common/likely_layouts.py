"""Which layouts a block of numbers may have. A reading accounts for every number in it."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice, fitting, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import (
    are_labelled,
    beside_extras,
    columns_of,
    ends_with_mark,
    fjs,
    is_in_runs,
    numbered_pairs,
    operations,
    pairs,
    two_matrices,
)
from jssp_exp.io.instances.common.operation_rows import counted_steps
from jssp_exp.io.parse.numbers import counts_up, whole_number
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import OPEN_SHOP, Ambiguous, OtherProblem, UnknownForm
from jssp_exp.problem.instance import MAX_OPERATIONS, check_size

# With this many whole jobs beside it, one short job is likelier cut off than meant.
WHOLE_JOBS_THAT_CONVINCE = 4
_NAME_THE_COLUMNS = "A table needs the header job,operation,machine,duration"

_Layout = Callable[[Sequence[Row], int | None], Draft]
_Readings = dict[str, Callable[[], Draft]]
_MATRICES: dict[str, _Layout] = {
    "times_first": partial(two_matrices, times_first=True),
    "machines_first": partial(two_matrices, times_first=False),
}
_EXTRAS: dict[str, _Layout] = {
    "extras_last": partial(beside_extras, are_last=True),
    "extras_first": partial(beside_extras, are_last=False),
}


class Header(NamedTuple):
    row: Row
    jobs: int
    machines: int

    @classmethod
    def of(cls, row: Row, rows_below: int) -> "Header":
        jobs, machines = (whole_number(cell) or 0 for cell in row.cells[:2])
        if min(jobs, machines) < 1:
            raise row.error("the header must count jobs and machines")
        try:
            check_size(jobs, "jobs")
            check_size(machines, "machines")
            # Jobs may be short, so a large product alone proves nothing while all rows are there.
            if jobs * machines > MAX_OPERATIONS and rows_below < jobs:
                check_size(jobs * machines)
        except JsspError as error:
            raise row.error(f"the header's {error}") from None
        return cls(row, jobs, machines)

    def disagreement(self, rows: int) -> JsspError:
        return self.row.error(
            f"the header says {self.jobs} jobs, which disagrees with the {rows} rows that follow"
        )

    def read(self, layout: _Layout, rows: Sequence[Row], rows_per_job: int = 1) -> Draft:
        count = self.jobs * rows_per_job
        if not rows or (rows_per_job > 1 and len(rows) < count):
            raise self.disagreement(len(rows))
        draft = layout(rows[:count], self.machines)
        if len(rows) < count or (len(rows) > count and not note_solution(rows[count:], draft)):
            raise self.disagreement(len(rows))
        if len(self.row.cells) > 2 and layout is not fjs:
            extras = " ".join(map(str, self.row.cells[2:]))
            draft.doubts.append(f"left out: {extras} in the header, {self.row.where}")
        return draft


def note_solution(rows: Sequence[Row], draft: Draft) -> bool:
    """Whether rows after the jobs are a makespan or two, or have a number for each operation."""
    others = [row for row in rows if len(row.cells) > 1]
    in_all = sum(len(row.cells) for row in rows)
    for lone in range(min(2, len(rows) - len(others)) + 1):
        has_rows = len(rows) - lone in (len(draft.lengths), draft.machines_in_use)
        if len(rows) == lone or (has_rows and in_all - lone == len(draft.machine)):
            draft.doubts.append(
                f"left out: what follows the jobs from {rows[0].where}, as a makespan or a solution"
            )
            return True
    return False


def firm_header(rows: Sequence[Row], source: Source) -> Row | None:
    """The first row, if its shape is that of `jobs machines`."""
    top, *rest = rows
    if source.options.layout == "bare_pairs" or are_labelled([top]):
        return None
    # A third number belongs to .fjs, unless the row is like those below it.
    has_third = len(top.cells) == 3 and any(len(row.cells) != 3 for row in rest)
    is_first_job = len(rows) > 2 and counts_up([row.cells[0] for row in rows])
    return top if len(top.cells) == 2 or (has_third and not is_first_job) else None


def read_rows(rows: Sequence[Row], source: Source) -> Draft:
    if firm_header(rows, source) is None:
        _refuse_permutations(rows, source)
        return _below_column_numbers(rows, source) or _without_firm_header(rows, source)
    try:
        header = Header.of(rows[0], len(rows) - 1)
        readings = _readings(header, rows[1:], source)
        layout, draft = _settle_with_extras(readings, header, rows[1:], source)
    except (OtherProblem, Ambiguous):
        raise
    except JsspError as error:
        if _as_bare_pairs(rows, source):
            key = source.options.layout_keys(["bare_pairs"])
            raise Ambiguous(f"{error}; if {rows[0].where} is a job, say so with {key}") from None
        raise
    if layout == source.options.layout:
        return draft
    if draft.machines_in_use < header.machines and (bare := _as_bare_pairs(rows, source)):
        raise _header_or_job(header.row, {layout: draft, "bare_pairs": bare}, source)
    _check_shape(layout, draft, rows[1:], source)
    return draft


def _header_or_job(row: Row, drafts: dict[str, Draft], source: Source) -> JsspError:
    cells = " ".join(map(str, row.cells[:8]))
    return row.error(f"{cells} may be a header or a job; settle it with {advice(drafts, source)}")


def _as_bare_pairs(rows: Sequence[Row], source: Source) -> Draft | None:
    with suppress(JsspError):
        draft = pairs(rows, None)
        draft.ticks(source)
        if len(rows) > 1 and not draft.has_idle_machines:
            return draft
    return None


def _readings(header: Header, rows: Sequence[Row], source: Source) -> _Readings:
    """The layouts worth trying below a header, the likeliest first."""
    by_job: dict[str, _Layout] = {"pairs": pairs, "fjs": fjs}
    if source.suffix == ".fjs":
        del by_job["pairs"]
    elif len(header.row.cells) == 3:
        by_job = dict(reversed(by_job.items()))
    if rows and source.suffix != ".fjs":
        numbered: dict[str, _Layout] = {"numbered_pairs": numbered_pairs}
        by_job = numbered | by_job if are_labelled(rows) else by_job | numbered
    readings: _Readings = {name: partial(header.read, one, rows) for name, one in by_job.items()}
    widths = [len(row.cells) for row in rows]
    full_rows = widths.count(header.machines)
    if full_rows == len(rows) == header.jobs and len(header.row.cells) == 2:
        readings["open_shop"] = partial(_refuse_open_shop, header.row)
    if len(rows) > header.jobs and set(widths) in ({3}, {4}):
        table = partial(_counted_operations, header, rows, source)
        readings["operations"] = partial(_if_named, "operations", table, source)
    matrices: _Readings = {
        name: partial(header.read, one, rows, 2) for name, one in _MATRICES.items()
    }
    if source.options.layout in matrices or full_rows > max(header.jobs, len(rows) // 2):
        return matrices | readings
    if widths[: header.jobs] == widths[header.jobs : 2 * header.jobs] != []:
        # Rows of pairs under a header that counts half of them look like this too.
        if full_rows >= header.jobs or not _are_pairs(rows, header.machines):
            return matrices | readings
        return readings | {
            name: partial(_if_named, name, one, source) for name, one in matrices.items()
        }
    return readings


def _are_pairs(rows: Sequence[Row], machines: int) -> bool:
    with suppress(JsspError):
        return pairs(rows, machines).machines_in_use == machines
    return False


def _counted_operations(header: Header, rows: Sequence[Row], source: Source) -> Draft:
    draft = operations(rows, source)
    if len(draft.lengths) != header.jobs or len(draft.machine_names) > header.machines:
        raise header.row.error("the header's counts disagree with the operations that follow")
    return draft


def _if_named(layout: str, reading: Callable[[], Draft], source: Source) -> Draft:
    """For a reading that fits too easily to be taken unasked."""
    draft = reading()
    if source.options.layout != layout:
        keys = advice({layout: draft}, source)
        raise OtherProblem(f"the rows have no usual form; they could be read with {keys}")
    return draft


def _refuse_open_shop(row: Row) -> Draft:
    raise OtherProblem(f"{row.where}: {OPEN_SHOP}")


def _settle_with_extras(
    readings: _Readings, header: Header, rows: Sequence[Row], source: Source
) -> tuple[str, Draft]:
    """Numbers are left out only if no layout takes them all."""
    extras: _Readings = {name: partial(header.read, one, rows) for name, one in _EXTRAS.items()}
    if source.options.layout in extras:
        return one_layout(extras, source, has_header=True)
    try:
        return one_layout(readings, source, has_header=True)
    except (OtherProblem, Ambiguous):
        raise
    except JsspError:
        whole = _as_bare_pairs(rows, source)  # then it is the header that counts too few machines
        is_open = source.options.layout not in readings and not (whole and whole.is_classic)
        if is_open and min(header.jobs, header.machines) > 1:
            with suppress(JsspError):
                return one_layout(extras, source, has_header=True)
        raise


def _without_firm_header(rows: Sequence[Row], source: Source) -> Draft:
    readings: _Readings = {"bare_pairs": partial(pairs, rows, None)}
    numbered: _Readings = {"numbered_pairs": partial(numbered_pairs, rows, None)}
    readings = numbered | readings if are_labelled(rows) else readings | numbered
    if len(rows) % 2 == 0 and len({len(row.cells) for row in rows}) == 1:
        readings |= {name: partial(one, rows, None) for name, one in _MATRICES.items()}
    readings["operations"] = partial(operations, rows, source)
    headed = _below_long_header(rows, source)
    rivals = _by_chance(headed, rows, source)
    headed = {} if rivals else headed
    may_be_table = not source.options.layout and source.suffix in (".csv", ".tsv")
    try:
        layout, draft = one_layout(readings | headed, source, has_header=False)
    except JsspError as error:
        if may_be_table:
            raise JsspError(f"{error}. {_NAME_THE_COLUMNS}") from error
        is_odd = all(len(row.cells) % 2 for row in rows) and not are_labelled(rows)
        if is_odd and not isinstance(error, Ambiguous) and not source.options.layout:
            raise rows[0].error("these rows are in no known form", UnknownForm) from error
        raise
    if layout == source.options.layout:
        return draft
    if layout in headed and (bare := _as_bare_pairs(rows, source)):
        raise _header_or_job(rows[0], {layout: draft, "bare_pairs": bare}, source)
    is_plain = layout in headed or are_labelled(rows)
    if layout == "operations" or not (draft.is_classic or is_plain):
        is_table = may_be_table or _are_a_table(rows)
        if is_table or layout != "bare_pairs":
            raise rows[0].error(
                "without a header the form is uncertain; it could be read with "
                f"{advice({layout: draft}, source)}"
                + (f". {_NAME_THE_COLUMNS}" if is_table else "")
            )
        doubt = "there is no header, so each row is read as the pairs of one job"
        is_even = len({len(row.cells) for row in rows}) == 1
        if rivals:
            doubt += f"; if {rows[0].where} is one after all, say so with {advice(rivals, source)}"
        draft.doubts.append(f"{doubt}. {_NAME_THE_COLUMNS}" if is_even else doubt)
    _check_shape(layout, draft, rows[1:] if layout in headed else rows, source)
    return draft


def _by_chance(headed: _Readings, rows: Sequence[Row], source: Source) -> dict[str, Draft]:
    """The readings below a long header, if that row is likelier a job of an uneven shop."""
    if not headed or source.options.layout or not _as_bare_pairs(rows, source):
        return {}
    drafts = fitting(headed)
    return {} if any(draft.is_classic for draft in drafts.values()) else drafts


def _below_long_header(rows: Sequence[Row], source: Source) -> _Readings:
    """The readings in which the first row counts jobs and machines, and goes on with more."""
    jobs = whole_number(rows[0].cells[0])
    if jobs is None or not 1 < jobs < len(rows) or source.options.layout == "bare_pairs":
        return {}
    if len({len(row.cells) for row in rows}) == 1 and source.options.layout != "pairs":
        bare = _as_bare_pairs(rows, source)
        if (
            len(rows) - 1 not in (jobs, 2 * jobs)
            or len(rows[0].cells) % 2
            or (bare and bare.is_classic)
        ):
            return {}
    try:
        header = Header.of(rows[0], len(rows) - 1)
    except JsspError:
        return {}
    readings: _Readings = {"pairs": partial(header.read, pairs, rows[1:])}
    if len(rows) - 1 == 2 * jobs:
        readings |= {
            name: partial(header.read, one, rows[1:], 2) for name, one in _MATRICES.items()
        }
    return readings


def _are_a_table(rows: Sequence[Row]) -> bool:
    """Whether the rows start with jobs, and a column counts their steps or their machines."""
    columns = columns_of(rows[:10_000], range(3, 11))
    for (at, job), (other_at, other) in permutations(enumerate(columns), 2):
        if at > 1 or not 1 < len(job.values) <= len(job.codes) / 2:
            continue
        is_beside = other_at == at + 1
        if (is_beside or is_in_runs(job)) and counted_steps(job, other) is not None:
            return True
        visits = len(set(zip(job.codes, other.codes, strict=True)))
        if is_in_runs(job) and visits == len(job.codes) == len(job.values) * len(other.values) > 4:
            return True
    return False


def _refuse_permutations(rows: Sequence[Row], source: Source) -> None:
    """Solutions, and machines without their durations, fit pairs all too easily."""
    numbers = Counter(map(whole_number, rows[0].cells))
    is_range = any(numbers.keys() == set(range(n, n + len(numbers))) for n in (0, 1))
    if source.options.layout or not is_range or len(numbers) < 3 or len(rows) < 3:
        return
    if len(set(numbers.values())) > 1 or any(
        Counter(map(whole_number, row.cells)) != numbers for row in rows
    ):
        return
    if (bare := _as_bare_pairs(rows, source)) and bare.is_classic:
        return
    keys = " and ".join(source.options.key(f"columns.{r}", "FILE") for r in ("machine", "duration"))
    raise Ambiguous(
        f"each row has the same {len(rows[0].cells)} numbers in some order, so these are solutions "
        "or routings, and no instance. If a second file has the durations, give both files or "
        f"their folder, if need be with {keys}"
    )


def _below_column_numbers(rows: Sequence[Row], source: Source) -> Draft | None:
    """Spreadsheets and pandas write 0, 1, 2 and so on above the pairs."""
    top, *body = rows
    if source.options.layout == "bare_pairs" or len(body) < 2 or not counts_up(top.cells):
        return None
    whole = fitting({name: partial(one, rows, None) for name, one in _MATRICES.items()})
    if any(draft.is_classic for draft in whole.values()):
        return None
    layouts = {"pairs": partial(pairs, body, None), "numbered": partial(numbered_pairs, body, None)}
    for draft in fitting(layouts).values():
        is_likely = draft.is_classic or (len(top.cells) > 4 and not draft.has_idle_machines)
        if is_likely and len(top.cells) - 2 * draft.lengths.max() in (0, bool(draft.job_names)):
            draft.doubts.append(f"{top.where} numbers the columns, and is left out")
            return draft
    return None


def _check_shape(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    """Doubts about a shop that is nearly classic: it has one short job, or all are a bit long."""
    if layout in ("pairs", "bare_pairs") and not ends_with_mark(rows[0]):
        _check_lone_short_job(layout, draft, rows, source)
        _check_surplus(layout, draft, rows[: len(draft.lengths)], source)


def _check_lone_short_job(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    short = np.flatnonzero(~draft.is_complete)
    machines = len(draft.machine_names)
    if len(short) == 1 < len(draft.lengths) and (count := draft.lengths[short[0]]) < machines:
        doubt = (
            f"{rows[short[0]].where}: the job may be truncated, with {count} operations where all "
            f"others have {machines}; if it is whole, say so with {advice({layout: draft}, source)}"
        )
        if len(draft.lengths) > WHOLE_JOBS_THAT_CONVINCE:
            raise JsspError(doubt)
        draft.doubts.append(doubt)


def _check_surplus(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    machines = len(draft.machine_names)
    rivals = fitting({name: partial(one, rows, machines) for name, one in _EXTRAS.items()})
    if not rivals or machines == 1:
        return
    ticks = draft.ticks(source)[0].reshape(len(rows), -1)
    # A due date leaves time for all the work of its job, which a duration rarely does.
    is_due_date = (2 * ticks >= ticks.sum(axis=1, keepdims=True)).all(axis=0)
    name = next(iter(rivals))
    surplus = ticks.shape[1] - machines
    sample = (
        rows[0].cells[2 * machines :] if name == "extras_last" else rows[0].cells[: 2 * surplus]
    )
    keys = advice({layout: draft} | (rivals if layout == "pairs" else {}), source)
    numbers = " ".join(map(str, sample))
    doubt = (
        f"every job has numbers beyond a pair for each machine, such as {numbers} "
        f"in {rows[0].where}, which may be operations, or release and due dates"
    )
    is_extra = np.zeros_like(is_due_date)
    is_extra[machines:] = "extras_last" in rivals
    is_extra[:surplus] |= "extras_first" in rivals
    if len(rows) > 1 and (is_due_date & is_extra).any():
        raise JsspError(f"{doubt}; settle it with {keys}")
    draft.doubts.append(f"{doubt}; they are read as operations. To be sure, give {keys}")
