"""Rows of numbers with no plain `jobs machines` on top. Only their shape says what they are."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import permutations

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice, fitting, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import (
    TWO_MATRICES,
    Readings,
    are_labelled,
    as_bare_pairs,
    columns_of,
    is_in_runs,
    numbered_pairs,
    operations,
    pairs,
)
from jssp_exp.io.instances.common.nearly_classic import check_shape
from jssp_exp.io.instances.common.operation_rows import counted_steps
from jssp_exp.io.instances.common.with_header import Header, header_or_job
from jssp_exp.io.parse.numbers import counts_up, whole_number
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import Ambiguous, UnknownForm

_NAME_THE_COLUMNS = "A table needs the header job,operation,machine,duration"


def read_without_header(rows: Sequence[Row], source: Source) -> Draft:
    _refuse_permutations(rows, source)
    return _below_column_numbers(rows, source) or _by_layout(rows, source)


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
    if (bare := as_bare_pairs(rows, source)) and bare.is_classic:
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
    whole = fitting({name: partial(one, rows, None) for name, one in TWO_MATRICES.items()})
    if any(draft.is_classic for draft in whole.values()):
        return None
    layouts = {"pairs": partial(pairs, body, None), "numbered": partial(numbered_pairs, body, None)}
    for draft in fitting(layouts).values():
        is_likely = draft.is_classic or (len(top.cells) > 4 and not draft.has_idle_machines)
        if is_likely and len(top.cells) - 2 * draft.lengths.max() in (0, bool(draft.job_names)):
            draft.doubts.append(f"{top.where} numbers the columns, and is left out")
            return draft
    return None


def _by_layout(rows: Sequence[Row], source: Source) -> Draft:
    readings: Readings = {"bare_pairs": partial(pairs, rows, None)}
    numbered: Readings = {"numbered_pairs": partial(numbered_pairs, rows, None)}
    readings = numbered | readings if are_labelled(rows) else readings | numbered
    if len(rows) % 2 == 0 and len({len(row.cells) for row in rows}) == 1:
        readings |= {name: partial(one, rows, None) for name, one in TWO_MATRICES.items()}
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
    if layout in headed and (bare := as_bare_pairs(rows, source)):
        raise header_or_job(rows[0], {layout: draft, "bare_pairs": bare}, source)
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
    check_shape(layout, draft, rows[1:] if layout in headed else rows, source)
    return draft


def _below_long_header(rows: Sequence[Row], source: Source) -> Readings:
    """The readings in which the first row counts jobs and machines, and goes on with more."""
    jobs = whole_number(rows[0].cells[0])
    if jobs is None or not 1 < jobs < len(rows) or source.options.layout == "bare_pairs":
        return {}
    if len({len(row.cells) for row in rows}) == 1 and source.options.layout != "pairs":
        bare = as_bare_pairs(rows, source)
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
    readings: Readings = {"pairs": partial(header.read, pairs, rows[1:])}
    if len(rows) - 1 == 2 * jobs:
        readings |= {
            name: partial(header.read, one, rows[1:], 2) for name, one in TWO_MATRICES.items()
        }
    return readings


def _by_chance(headed: Readings, rows: Sequence[Row], source: Source) -> dict[str, Draft]:
    """The readings below a long header, if that row is likelier a job of an uneven shop."""
    if not headed or source.options.layout or not as_bare_pairs(rows, source):
        return {}
    drafts = fitting(headed)
    return {} if any(draft.is_classic for draft in drafts.values()) else drafts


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
