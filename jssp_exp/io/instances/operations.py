"""Converts columns of job, operation, machine and duration into an instance.

Each row is one operation. A job's operations are sorted by the operation column if that numbers
them, and otherwise keep the order of the rows.
"""

import re
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import FLEXIBLE
from jssp_exp.io.instances.parsed import ParsedInstance, index_machines
from jssp_exp.io.parse.cells import Column, Locator, first_true
from jssp_exp.io.parse.headings import role_rank
from jssp_exp.io.parse.names import index_names, is_missing, is_total, normalize
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.words import natural_key

_NUMBER = re.compile(r"-?\d{1,18}([.,]\d{1,18})?")


def from_operations(cells: dict[str, Column], locate: Locator, source: Source) -> ParsedInstance:
    """Build an instance from `cells`, which has a column for each role, such as "machine"."""
    source = source.tentative()
    names = {role: cells[role].map(normalize) for role in cells if role != "duration"}
    for role, column in names.items():
        if (row := first_true(column.array(is_missing))) is not None:
            lacks_all = len(names) > 1 and all(is_missing(one.cell(row)) for one in names.values())
            hint = "; if this is a row of totals or units, remove it" if lacks_all else ""
            raise JsspError(f"{locate(row)}: the {role} is missing{hint}")
    job_names, job = index_names(names["job"], "job", source)
    if 0 < sum(name.startswith("#") for name in job_names) < len(job_names):
        source.warnings.append("rows that start with # are read as jobs, not as comments")
    if "operation" in names:
        order = _routing_order(job, names, locate, source)
        operation_names = tuple(names["operation"].array(str, object)[order])
    else:
        order, operation_names = np.argsort(job, kind="stable"), None
    machine_names, machine = index_machines(names["machine"], locate, source)
    parsed = ParsedInstance(
        np.bincount(job),
        machine[order],
        cells["duration"].take(order),
        lambda index: locate(int(order[index])),
        machine_names,
        job_names,
        operation_names,
        warnings=source.warnings,
    )
    says_total = np.logical_or.reduce([column.array(is_total) for column in names.values()])[order]
    if says_total.any():  # "Total" may be a real name, unless its duration is the sum of others.
        ticks, job = parsed.ticks(source)[0], job[order]
        others = np.where(says_total, 0, ticks).astype(float)
        is_sum = (ticks == others.sum()) | (ticks == np.bincount(job, others)[job])
        if (row := first_true(says_total & is_sum & (ticks > 0))) is not None:
            raise JsspError(f"{parsed.locate(row)}: this is a row of totals; remove it")
    return parsed


def step_numbers(job: Column, step: Column) -> NDArray[np.int64] | None:
    """Return the values of `step` if they number each job's operations as 1, 2, 3 or 10, 20, 30."""
    numbers = [whole_number(value) for value in step.values]
    if not all(number is not None and 0 <= number < 2**62 for number in numbers):
        return None
    steps = np.array(numbers, np.int64)[step.codes]
    order = np.lexsort((steps, job.codes))
    is_first = np.diff(job.codes[order], prepend=-1) != 0
    gaps = set(np.unique(np.diff(steps[order], prepend=0)[~is_first]).tolist())
    firsts = set(np.unique(steps[order][is_first]).tolist())
    is_global = len(numbers) == len(steps) == np.ptp(steps) + 1 and min(firsts) <= 1
    by_ones = gaps == {1} and (firsts in ({0}, {1}) or is_global)
    return steps if by_ones or gaps == firsts == {10} else None


def _routing_order(
    job: NDArray[Any], names: dict[str, Column], locate: Locator, source: Source
) -> NDArray[np.intp]:
    """Sort the rows by job and operation, and refuse an operation that is listed twice."""
    operation, machine = names["operation"], names["machine"]
    ranks = _global_ranks(operation)
    if ranks is None:
        ranks = _ranks_within_jobs(job, operation, source)
    order = np.lexsort((ranks, job))
    is_repeated = (np.diff(job[order]) == 0) & (np.diff(ranks[order]) == 0)
    if (position := first_true(is_repeated)) is not None:
        first, second = order[position : position + 2].tolist()
        is_flexible = machine.cell(first) != machine.cell(second)
        raise JsspError(
            f"{locate(second)}: operation {operation.cell(second)} of job "
            f"{names['job'].cell(second)} is listed twice, first in {locate(first)}"
            + (f"; with another machine, {FLEXIBLE}" if is_flexible else "")
        )
    return order


def _global_ranks(operation: Column) -> NDArray[Any] | None:
    """Rank the operation names of all jobs at once, or return None if their patterns differ."""
    names = operation.values
    if all(name.isdecimal() and len(name) <= 18 for name in names):
        return operation.array(int, np.int64)
    ranks = None if any(map(_NUMBER.fullmatch, names)) else _rank_names(names)
    return None if ranks is None else np.array(ranks)[operation.codes]


def _ranks_within_jobs(job: NDArray[Any], operation: Column, source: Source) -> NDArray[Any]:
    @cache
    def ranks_of(codes: tuple[int, ...]) -> list[int]:
        if (ranks := _rank_names([operation.values[code] for code in codes])) is not None:
            return ranks
        source.warnings.append("the operations are not numbered, so the rows give their order")
        return Column.of(codes).codes.tolist()

    ranks = np.empty(len(job), np.int64)
    for rows in np.split(np.argsort(job, kind="stable"), np.cumsum(np.bincount(job))[:-1]):
        ranks[rows] = ranks_of(tuple(operation.codes[rows].tolist()))
    return ranks


def _rank_names(names: list[str]) -> list[int] | None:
    if (keys := _sort_keys(names)) is None:
        return None
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return [ranks[key] for key in keys]


def _sort_keys(names: list[str]) -> list[Any] | None:
    """Return sort keys for names such as 10, 10a, Op9 or J1-2, but None for Weld or Drill 12."""
    if all(_NUMBER.fullmatch(name) for name in names):
        numbers = [Decimal(name.replace(",", ".")) for name in names]
        if len(set(numbers)) == len(set(names)) or not all("." in name for name in names):
            return numbers  # Otherwise 1.10 occurs next to 1.1, and is a tenth step.
    patterns = {re.sub(r"\d+[a-z]?$|\d+", "0", name.casefold()) for name in names}
    words = re.findall(r"[^\W\d_]{3,}", names[0])
    are_labels = all(role_rank("job", word) or role_rank("operation", word) for word in words)
    if len(names) > 1 and not (len(patterns) == 1 and "0" in min(patterns) and are_labels):
        return None
    return [tuple(natural_key(name)[0]) for name in names]
