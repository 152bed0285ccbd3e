"""Reads a schedule that has a row for each operation, with or without a header.

A role is the meaning of a column: job, operation, machine, start, end or duration. Without a
header, the usual column orders are tried, and those that agree best with the instance are kept.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.cells import Column, Locator, Row, columns_of, first_true, locator_of
from jssp_exp.io.parse.headings import find_columns, simplify, unique_columns
from jssp_exp.io.parse.names import join_names, label_number, normalize
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.tables import DataTable
from jssp_exp.io.schedules.context import Context, ParsedSchedule
from jssp_exp.io.schedules.labels import UNKNOWN, Indexes, match_in_order, match_names, matchings
from jssp_exp.problem.schedule import InfeasibleSchedule, describe_operation, format_time

# These are the column orders of files without a header, written as the initials of the roles.
_COLUMN_ORDERS = (
    *("jos", "jms", "joms", "jose", "josd", "jods", "jmse", "jmsd", "jmds"),
    *("jomse", "jomsd", "jomds", "jomsde", "jomsed", "jomdse"),
)
# In these orders, the job is not in the file, but is implied by the position.
_TUPLE_ORDERS = ("jms", "jsm", "jse", "jmse", "jmsd", "jmds")
_NAME_ROLES, _TIME_ROLES = SCHEDULE_ROLES[:3], SCHEDULE_ROLES[3:]


def is_schedule_header(headings: Sequence[Any], source: Source) -> bool:
    found = find_columns(headings, source, SCHEDULE_ROLES)
    return "job" in found and ("start" in found or "end" in found)


def check_header(header: Row, source: Source) -> None:
    """Refuse a header that lacks the job, or both the start and the end."""
    found = find_columns(header.cells, source, SCHEDULE_ROLES)
    missing = {} if "job" in found else {"job": "job"}
    missing |= {} if found.keys() & {"start", "end"} else {"start": "start or end"}
    if missing:
        raise header.error(
            f"no column is named {', nor '.join(missing.values())} among {join_names(header.cells)}"
            f"; name the right one with {source.options.column_keys(missing, 'HEADING')}"
        )


def parse_table(table: DataTable, context: Context) -> list[ParsedSchedule]:
    source = context.source
    check_header(table.header, source)
    roles = unique_columns(table.header, source, SCHEDULE_ROLES)
    stated = [at for at, cell in enumerate(table.header.cells) if simplify(cell) == "makespan"]
    used = [*roles.values(), *stated]
    table = table.data_rows(used, [roles[role] for role in _NAME_ROLES if role in roles], source)
    context.assumes_decimal_point = table.delimiter != ";"
    for role in roles.keys() & _TIME_ROLES:
        table.check_decimal_commas(roles[role], used, source)
    parsed, _ = _OperationRows(table.columns, table.locate, context).parse(roles)
    if stated and parsed.start_times is not None:
        end = int((parsed.start_times + context.instance.duration).max())
        cells = [cell for cell in table.columns[stated[0]].values if cell != ""]
        makespans = (context.tick(cell, "makespan", table.header.location) for cell in cells)
        parsed = parsed._replace(makespan=next((one for one in makespans if one != end), None))
    return [parsed]


def parse_without_header(rows: Sequence[Row], context: Context) -> list[ParsedSchedule]:
    """Try the columns that the user has numbered, or else the usual column orders."""
    columns, source = columns_of(rows, range(3, 13)), context.source
    table = _OperationRows(columns, lambda index: rows[index].location, context)
    numbers = {role: whole_number(name) or 0 for role, name in source.options.columns}
    is_named = "job" in numbers and numbers.keys() & {"start", "end"}
    if is_named and all(0 < number <= len(columns) for number in numbers.values()):
        source.matched_roles.update(numbers)
        return [table.parse({role: number - 1 for role, number in numbers.items()})[0]]
    orders = [
        order
        for order in _COLUMN_ORDERS
        if ("by_operation" if "o" in order else "by_machine") in context.layouts
    ]
    if found := table.best_fits([order for order in orders if len(order) == len(columns)]):
        return found
    # Further columns are ignored only after a duration or an end, which the instance confirms.
    for width in range(min(len(columns) - 1, 6), 3, -1):
        if found := table.best_fits([o for o in orders if len(o) == width and {"d", "e"} & set(o)]):
            source.warnings.append(f"ignored: what follows the first {width} numbers of a row")
            return found
    return []


def parse_tuples(rows: Sequence[Row], context: Context) -> list[ParsedSchedule]:
    """Try two or three numbers for each operation, job by job, such as its machine and start."""
    instance, cells = context.instance, Column.of_rows(rows)
    width, rest = divmod(len(cells.codes), instance.operations)
    if rest or width not in (2, 3) or "by_operation" not in context.layouts:
        return []
    columns = [cells.take(np.arange(at, len(cells.codes), width)) for at in range(width)]
    if width == 2 and np.array_equal(columns[-1].array(whole_number, object), instance.duration):
        orders = ["jsd"]  # With machines in front, this would be the instance itself.
    else:
        orders = [order for order in _TUPLE_ORDERS if len(order) == width + 1]
    jobs, locate = Column(list(instance.job_names), instance.job), locator_of(rows)
    table = _OperationRows(
        [jobs, *columns], lambda at: locate(at * width), context, is_ordered=True
    )
    return table.best_fits(orders)


class _OperationRows:
    """Parses the same columns under different assignments of roles."""

    def __init__(
        self, columns: Sequence[Column], locate: Locator, context: Context, is_ordered: bool = False
    ) -> None:
        self._columns, self._locate, self._instance = columns, locate, context.instance
        # With `is_ordered`, each job's rows are in the order of its operations.
        self._context, self._is_ordered = context, is_ordered
        self._ticks = cache(lambda index, role: context.ticks(columns[index], role, locate))
        self._jobs, self._by_label = cache(self._match_jobs), cache(self._match_labels)

    def best_fits(self, orders: Sequence[str]) -> list[ParsedSchedule]:
        """Return the schedules of the column orders that disagree least with the instance."""
        role_of = {role[0]: role for role in SCHEDULE_ROLES}
        found = []
        for order in orders:
            with suppress(JsspError):
                found.append(self.parse({role_of[initial]: at for at, initial in enumerate(order)}))
        fewest = min((mismatches for _, mismatches in found), default=0)
        if fewest > self._instance.operations / 2:
            return []
        return [
            parsed._replace(is_guessed=True) for parsed, mismatches in found if mismatches == fewest
        ]

    def parse(self, roles: Mapping[str, int]) -> tuple[ParsedSchedule, int]:
        """Return the schedule, and the number of cells that disagree with the instance."""
        instance = self._instance
        times = {role: self._ticks(roles[role], role) for role in _TIME_ROLES if role in roles}
        layout, operation = self._match_operations(roles, times)
        counts = np.bincount(operation[operation != UNKNOWN], minlength=instance.operations)
        if mismatches := int((counts != 1).sum() + (operation == UNKNOWN).sum()):
            error = self._count_error(operation, counts, roles)
            return ParsedSchedule(layout, None, 0, error), mismatches
        duration = instance.duration[operation]
        start = times["start"] if "start" in times else times["end"] - duration
        causes = {}
        if "machine" in roles:
            machine = instance.machine[operation]
            differences = (one != machine for one in self._machines(roles["machine"]))
            is_wrong = min(differences, key=np.count_nonzero)
            if (row := first_true(is_wrong)) is not None:
                mismatches += int(is_wrong.sum())
                right = instance.machine_names[machine[row]]
                stated = normalize(self._columns[roles["machine"]].cell(row))
                causes[row] = f"runs on machine {right}, not on {stated}"
        for role, expected in (("duration", duration), ("end", start + duration)):
            if role in times and (row := first_true(times[role] != expected)) is not None:
                mismatches += int((times[role] != expected).sum())
                right, stated = (format_time(instance, one[row]) for one in (expected, times[role]))
                causes[row] = f"has the {role} {right}, not {stated}"
        start_times = np.empty(instance.operations, np.int64)
        start_times[operation] = start
        parsed = ParsedSchedule.of_times(layout, start_times, instance)
        if causes:
            row = min(causes)
            name = describe_operation(instance, operation[row])
            cause = f"{self._locate(row)}: {name} {causes[row]}"
            parsed = parsed._replace(violation=InfeasibleSchedule(cause))
        return parsed, mismatches

    def _match_jobs(self, index: int) -> Indexes:
        column, instance = self._columns[index], self._instance
        job = matchings(column.values, instance.job_names)[0][column.codes]
        if (row := first_true(job == UNKNOWN)) is not None:
            raise JsspError(
                f"{self._locate(row)}: {instance.name} has no job '{normalize(column.cell(row))}'; "
                f"its jobs are {join_names(instance.job_names, 6)}"
            )
        return job

    def _machines(self, index: int) -> list[Indexes]:
        values, codes = self._columns[index]
        return [one[codes] for one in matchings(values, self._instance.machine_names)]

    def _match_operations(
        self, roles: Mapping[str, int], times: Mapping[str, Indexes]
    ) -> tuple[str, Indexes]:
        """Identify each row's operation by its label, else by its machine, else by its position."""
        instance, job = self._instance, self._jobs(roles["job"])
        if "operation" in roles:
            found = self._by_label(roles["job"], roles["operation"])
            if "machine" not in roles or (found != UNKNOWN).any():
                return "by_operation", found
            warning = "the operations' names are unknown, so they are identified by their machines"
            self._context.source.warnings.append(warning)
        if "machine" not in roles or self._is_ordered:
            return "by_operation", match_in_order(job, instance.job)
        visits = instance.job.astype(np.int64) * instance.machines + instance.machine
        by_time = [times[role] for role in ("duration", "end", "start") if role in times]
        matches = []
        for machine in self._machines(roles["machine"]):
            keys = np.where(machine == UNKNOWN, UNKNOWN, job * instance.machines + machine)
            matches.append(match_in_order(keys, visits, *by_time))
            if UNKNOWN not in matches[-1]:
                break
        return "by_machine", max(matches, key=_count_distinct)

    def _match_labels(self, job_index: int, index: int) -> Indexes:
        """Match names, or numbers from 0 or 1 that count within a job or through all jobs."""
        instance, job, column = self._instance, self._jobs(job_index), self._columns[index]
        first, last = instance.first_operation[job], instance.first_operation[job + 1]
        matches = []
        if instance.operation_names:
            names = Column.of(instance.operation_names)
            name = match_names(column.values, names.values)[column.codes]
            known = instance.job.astype(np.int64) * len(names.values) + names.codes
            keys = np.where(name == UNKNOWN, UNKNOWN, job * len(names.values) + name)
            order = np.argsort(known)
            found = order[np.searchsorted(known[order], keys).clip(max=len(known) - 1)]
            matches.append(np.where(known[found] == keys, found, UNKNOWN))
        numbers = [label_number(value) for value in column.values]
        number = np.array([-2 if one is None else one for one in numbers], np.int64)[column.codes]
        for found in (first + number, first + number - 1, number, number - 1):
            matches.append(np.where((first <= found) & (found < last), found, UNKNOWN))
        return max(matches, key=_count_distinct)

    def _count_error(
        self, operation: Indexes, counts: Indexes, roles: Mapping[str, int]
    ) -> InfeasibleSchedule:
        """Describe the first operation that is unknown, repeated or missing."""
        if (row := first_true(operation == UNKNOWN)) is not None:
            cells = {role: normalize(self._columns[at].cell(row)) for role, at in roles.items()}
            lacks = "no further operation"
            if "operation" in cells:
                lacks = f"no operation '{cells['operation']}'"
            elif "machine" in cells:
                lacks += f" on machine {cells['machine']}"
            return InfeasibleSchedule(f"{self._locate(row)}: job {cells['job']} has {lacks}")
        if (duplicate := first_true(counts > 1)) is not None:
            first, second = map(self._locate, np.flatnonzero(operation == duplicate)[:2].tolist())
            name = describe_operation(self._instance, duplicate)
            return InfeasibleSchedule(f"{second}: {name} is listed twice, first in {first}")
        name = describe_operation(self._instance, int(counts.argmin()))
        return InfeasibleSchedule(f"{name} is missing")


def _count_distinct(operation: Indexes) -> int:
    return int(np.count_nonzero(np.bincount(operation[operation != UNKNOWN])))
