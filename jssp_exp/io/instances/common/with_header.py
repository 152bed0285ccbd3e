"""Rows of numbers below `jobs machines`. A reading accounts for every row and number."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import (
    EXTRAS,
    TWO_MATRICES,
    Layout,
    Readings,
    are_labelled,
    as_bare_pairs,
    fjs,
    numbered_pairs,
    operations,
    pairs,
)
from jssp_exp.io.instances.common.nearly_classic import check_shape
from jssp_exp.io.parse.numbers import counts_up, whole_number
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import OPEN_SHOP, Ambiguous, OtherProblem
from jssp_exp.problem.instance import MAX_OPERATIONS, check_size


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

    def read(self, layout: Layout, rows: Sequence[Row], rows_per_job: int = 1) -> Draft:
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


def read_with_header(rows: Sequence[Row], source: Source) -> Draft:
    try:
        header = Header.of(rows[0], len(rows) - 1)
        readings = _readings(header, rows[1:], source)
        layout, draft = _settle_with_extras(readings, header, rows[1:], source)
    except (OtherProblem, Ambiguous):
        raise
    except JsspError as error:
        if as_bare_pairs(rows, source):
            key = source.options.layout_keys(["bare_pairs"])
            raise Ambiguous(f"{error}; if {rows[0].where} is a job, say so with {key}") from None
        raise
    if layout == source.options.layout:
        return draft
    if draft.machines_in_use < header.machines and (bare := as_bare_pairs(rows, source)):
        raise header_or_job(header.row, {layout: draft, "bare_pairs": bare}, source)
    check_shape(layout, draft, rows[1:], source)
    return draft


def header_or_job(row: Row, drafts: dict[str, Draft], source: Source) -> JsspError:
    cells = " ".join(map(str, row.cells[:8]))
    return row.error(f"{cells} may be a header or a job; settle it with {advice(drafts, source)}")


def _readings(header: Header, rows: Sequence[Row], source: Source) -> Readings:
    """The layouts worth trying below a header, the likeliest first."""
    by_job: dict[str, Layout] = {"pairs": pairs, "fjs": fjs}
    if source.suffix == ".fjs":
        del by_job["pairs"]
    elif len(header.row.cells) == 3:
        by_job = dict(reversed(by_job.items()))
    if rows and source.suffix != ".fjs":
        numbered: dict[str, Layout] = {"numbered_pairs": numbered_pairs}
        by_job = numbered | by_job if are_labelled(rows) else by_job | numbered
    readings: Readings = {name: partial(header.read, one, rows) for name, one in by_job.items()}
    widths = [len(row.cells) for row in rows]
    full_rows = widths.count(header.machines)
    if full_rows == len(rows) == header.jobs and len(header.row.cells) == 2:
        readings["open_shop"] = partial(_refuse_open_shop, header.row)
    if len(rows) > header.jobs and set(widths) in ({3}, {4}):
        table = partial(_counted_operations, header, rows, source)
        readings["operations"] = partial(_if_named, "operations", table, source)
    matrices: Readings = {
        name: partial(header.read, one, rows, 2) for name, one in TWO_MATRICES.items()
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
    readings: Readings, header: Header, rows: Sequence[Row], source: Source
) -> tuple[str, Draft]:
    """Numbers are left out only if no layout takes them all."""
    extras: Readings = {name: partial(header.read, one, rows) for name, one in EXTRAS.items()}
    if source.options.layout in extras:
        return one_layout(extras, source, has_header=True)
    try:
        return one_layout(readings, source, has_header=True)
    except (OtherProblem, Ambiguous):
        raise
    except JsspError:
        whole = as_bare_pairs(rows, source)  # then it is the header that counts too few machines
        is_open = source.options.layout not in readings and not (whole and whole.is_classic)
        if is_open and min(header.jobs, header.machines) > 1:
            with suppress(JsspError):
                return one_layout(extras, source, has_header=True)
        raise
