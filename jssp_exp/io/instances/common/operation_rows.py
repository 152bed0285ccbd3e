"""From cells that say each operation's job, step, machine and duration, to routings."""

import re
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft, with_named_machines
from jssp_exp.io.parse.headings import rank
from jssp_exp.io.parse.names import is_blank, numbering, says_total, tidy
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Place, first_of
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE
from jssp_exp.words import natural_key

_NUMBER = re.compile(r"-?\d{1,18}([.,]\d{1,18})?")


def from_operations(cells: dict[str, Column], place: Place, source: Source) -> Draft:
    """`cells` has a column for each role. Without the operation, the cells give the order."""
    names = {role: cells[role].mapped(tidy) for role in cells if role != "duration"}
    for role, column in names.items():
        if (blank := first_of(column.each(is_blank))) is not None:
            is_bare = len(names) > 1 and all(is_blank(one.cell(blank)) for one in names.values())
            hint = "; if this is a row of totals or units, remove it" if is_bare else ""
            raise JsspError(f"{place(blank)}: the {role} is missing{hint}")
    job_names, job = numbering(names["job"], "job", source)
    if 0 < sum(name.startswith("#") for name in job_names) < len(job_names):
        source.doubts.append("rows that start with # are read as jobs, not as comments")
    if "operation" in names:
        order = _routing_order(job, names, place, source)
    else:
        order = np.argsort(job, kind="stable")
    machines, durations = names["machine"].take(order), cells["duration"].take(order)
    draft = with_named_machines(
        np.bincount(job), machines, durations, lambda index: place(int(order[index])), source
    )
    draft.job_names = job_names
    if "operation" in names:
        draft.operation_names = tuple(names["operation"].each(str, object)[order])
    is_total = np.logical_or.reduce([column.each(says_total) for column in names.values()])
    if is_total.any():
        _refuse_totals(draft, is_total[order], job[order], source)
    return draft


def _refuse_totals(draft: Draft, is_total: NDArray[Any], job: NDArray[Any], source: Source) -> None:
    """Total may be a name, but not if its duration is the sum of others."""
    ticks, _ = draft.ticks(source)
    others = np.where(is_total, 0, ticks).astype(float)
    is_sum = (ticks == others.sum()) | (ticks == np.bincount(job, others)[job])
    if (total := first_of(is_total & is_sum & (ticks > 0))) is not None:
        raise JsspError(f"{draft.place(total)}: this is a row of totals; remove it")


def counted_steps(job: Column, step: Column) -> NDArray[np.int64] | None:
    """The numbers in `step`, if they count each job's operations as 1, 2, 3 or 10, 20, 30 do."""
    numbers = [whole_number(value) for value in step.values]
    if not all(number is not None and 0 <= number < 2**62 for number in numbers):
        return None
    steps = np.array(numbers, np.int64)[step.codes]
    order = np.lexsort((steps, job.codes))
    is_first = np.diff(job.codes[order], prepend=-1) != 0
    gaps = set(np.unique(np.diff(steps[order], prepend=0)[~is_first]).tolist())
    firsts = set(np.unique(steps[order][is_first]).tolist())
    counts_through = len(numbers) == len(steps) == np.ptp(steps) + 1 and min(firsts) <= 1
    by_ones = gaps == {1} and (firsts in ({0}, {1}) or counts_through)
    return steps if by_ones or gaps == firsts == {10} else None


def _routing_order(
    job: NDArray[Any], names: dict[str, Column], place: Place, source: Source
) -> NDArray[np.intp]:
    operation, machine = names["operation"], names["machine"]
    ranks = _ranks_in_all_jobs(operation)
    if ranks is None:
        ranks = _ranks_job_by_job(job, operation, source)
    order = np.lexsort((ranks, job))
    is_repeated = (np.diff(job[order]) == 0) & (np.diff(ranks[order]) == 0)
    if (at := first_of(is_repeated)) is not None:
        first, second = order[at : at + 2].tolist()
        is_flexible = machine.cell(first) != machine.cell(second)
        raise JsspError(
            f"{place(second)}: operation {operation.cell(second)} of job "
            f"{names['job'].cell(second)} is listed twice, first in {place(first)}"
            + (f"; with another machine, {FLEXIBLE}" if is_flexible else "")
        )
    return order


def _ranks_in_all_jobs(operation: Column) -> NDArray[Any] | None:
    """The quick way, for names that sort alike in every job."""
    names = operation.values
    if all(name.isdecimal() and len(name) <= 18 for name in names):
        return operation.each(int, np.int64)
    keys = None if any(map(_NUMBER.fullmatch, names)) else _step_keys(names)
    return None if keys is None else np.array(_ranked(keys))[operation.codes]


def _ranks_job_by_job(job: NDArray[Any], operation: Column, source: Source) -> NDArray[Any]:
    @cache
    def ranks_of(codes: tuple[int, ...]) -> list[int]:
        keys = _step_keys([operation.values[code] for code in codes])
        if keys is not None:
            return _ranked(keys)
        source.doubts.append("the operations' names are no numbers, so the rows give their order")
        return Column.of(codes).codes.tolist()

    by_job = np.argsort(job, kind="stable")
    ranks = np.empty(len(job), np.int64)
    for rows in np.split(by_job, np.cumsum(np.bincount(job))[:-1]):
        ranks[rows] = ranks_of(tuple(operation.codes[rows].tolist()))
    return ranks


def _ranked(keys: list[Any]) -> list[int]:
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return [places[key] for key in keys]


def _step_keys(names: list[str]) -> list[Any] | None:
    """Keys that sort 10, 10a, Op9 or J1-2; None for names such as Weld or Drill 12."""
    if all(_NUMBER.fullmatch(name) for name in names):
        numbers = [Decimal(name.replace(",", ".")) for name in names]
        if len(set(numbers)) == len(set(names)) or not all("." in name for name in names):
            return numbers  # but beside 1.1, 1.10 is a tenth step
    patterns = {re.sub(r"\d+[a-z]?$|\d+", "0", name.casefold()) for name in names}
    words = re.findall(r"[^\W\d_]{3,}", names[0])
    is_counted = "0" in min(patterns) and all(rank("job", w) or rank("operation", w) for w in words)
    if len(names) > 1 and not (len(patterns) == 1 and is_counted):
        return None
    return [tuple(natural_key(name)[0]) for name in names]
