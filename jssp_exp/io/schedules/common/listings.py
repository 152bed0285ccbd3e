"""A schedule with a row for each operation, under a header or without one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.layouts import columns_of
from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.headings import find_columns, plain_name, single_columns
from jssp_exp.io.parse.names import listed, tidy
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Place, Row, first_of, place_in
from jssp_exp.io.parse.source import Source
from jssp_exp.io.schedules.common.labels import UNKNOWN, by_name, label_number, meanings, paired
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.problem.schedule import InfeasibleSchedule, named, shown

# The orders of columns that files without a header have, by the first letters of their roles.
_UNHEADED = (
    *("jos", "jms", "joms", "jose", "josd", "jods", "jmse", "jmsd", "jmds"),
    *("jomse", "jomsd", "jomds", "jomsde", "jomsed", "jomdse"),
)
_TUPLES = ("jms", "jsm", "jse", "jmse", "jmsd", "jmds")  # where the job goes without saying

Indexes = NDArray[np.int64]


def is_schedule_header(headings: Sequence[Any], source: Source) -> bool:
    found = find_columns(headings, source, SCHEDULE_ROLES)
    return "job" in found and ("start" in found or "end" in found)


def lacking_schedule_columns(header: Row, source: Source) -> JsspError:
    found = find_columns(header.cells, source, SCHEDULE_ROLES)
    lacking = {} if "job" in found else {"job": "job"}
    lacking |= {} if found.keys() & {"start", "end"} else {"start": "start or end"}
    keys = " ".join(source.options.key(f"columns.{role}", "HEADING") for role in lacking)
    return header.error(
        f"no column is named {', nor '.join(lacking.values())} among {listed(header.cells)}; name "
        f"the right one with {keys}"
    )


def table_reading(table: Table, shop: Shop) -> Reading:
    if not is_schedule_header(table.header.cells, shop.source):
        raise lacking_schedule_columns(table.header, shop.source)
    roles = single_columns(table.header, shop.source, SCHEDULE_ROLES)
    stated = [i for i, cell in enumerate(table.header.cells) if plain_name(cell) == "makespan"]
    used = [*roles.values(), *stated]
    table = table.body(
        used, [roles[role] for role in SCHEDULE_ROLES[:3] if role in roles], shop.source
    )
    shop.point_is_usual = table.delimiter != ";"
    for role in roles.keys() & SCHEDULE_ROLES[3:]:
        table.check_decimal_commas(roles[role], used, shop.source)
    reading, _ = _Listing(table.columns, table.place, shop).read(roles)
    if stated and reading.start_times is not None:
        end = int((reading.start_times + shop.instance.duration).max())
        cells = [cell for cell in table.columns[stated[0]].values if cell != ""]
        makespans = (shop.tick(cell, "makespan", table.header.where) for cell in cells)
        reading = reading._replace(makespan=next((one for one in makespans if one != end), None))
    return reading


def unheaded_readings(rows: Sequence[Row], shop: Shop) -> list[Reading]:
    """Those orders of columns with which the fewest cells disagree with the shop."""
    columns, place = columns_of(rows, range(3, 13)), lambda index: rows[index].where
    numbers = {role: whole_number(name) or 0 for role, name in shop.source.options.columns}
    is_named = "job" in numbers and numbers.keys() & {"start", "end"}
    if is_named and all(0 < number <= len(columns) for number in numbers.values()):
        roles = {role: number - 1 for role, number in numbers.items()}
        return [_Listing(columns, place, shop).read(roles)[0]]
    orders = [one for one in _UNHEADED if _layout_of(one) in shop.layouts]
    listing = _Listing(columns, place, shop)
    if readings := _best(listing, [one for one in orders if len(one) == len(columns)], shop):
        return readings
    # Further columns are left out only behind ones that the shop confirms.
    for width in range(min(len(columns) - 1, 6), 3, -1):
        confirmed = [one for one in orders if len(one) == width and {"d", "e"} & set(one)]
        if readings := _best(listing, confirmed, shop):
            shop.source.doubts.append(f"left out: what follows the first {width} numbers of a row")
            return readings
    return []


def tuple_readings(rows: Sequence[Row], shop: Shop) -> list[Reading]:
    """Two or three numbers for each operation, job by job, such as its machine and its start."""
    instance, cells = shop.instance, Column.of_rows(rows)
    width, rest = divmod(len(cells.codes), instance.operations)
    if rest or width not in (2, 3) or "by_operation" not in shop.layouts:
        return []
    columns = [cells.take(np.arange(at, len(cells.codes), width)) for at in range(width)]
    if np.array_equal(columns[-1].each(whole_number, object), instance.duration) and width == 2:
        orders = ["jsd"]  # with machines in front, this would be the instance itself
    else:
        orders = [one for one in _TUPLES if len(one) == width + 1]
    jobs, place = Column(list(instance.job_names), instance.job), place_in(rows)
    listing = _Listing([jobs, *columns], lambda index: place(index * width), shop, are_in_turn=True)
    return _best(listing, orders, shop)


def _layout_of(letters: str) -> str:
    return "by_operation" if "o" in letters else "by_machine"


def _best(listing: "_Listing", orders: Sequence[str], shop: Shop) -> list[Reading]:
    by_letter = {role[0]: role for role in SCHEDULE_ROLES}
    found = []
    for letters in orders:
        with suppress(JsspError):
            found.append(listing.read({by_letter[x]: at for at, x in enumerate(letters)}))
    fewest = min((faults for _, faults in found), default=0)
    is_likely = fewest <= shop.instance.operations / 2
    return [
        one._replace(is_guessed=True) for one, faults in found if faults == fewest and is_likely
    ]


class _Listing:
    def __init__(
        self, columns: Sequence[Column], place: Place, shop: Shop, are_in_turn: bool = False
    ) -> None:
        self._are_in_turn = are_in_turn
        self._columns, self._place, self._shop, self._instance = columns, place, shop, shop.instance
        # Without a header, each column is tried in several roles.
        self._ticks, self._jobs = cache(self._ticks_in), cache(self._jobs_in)
        self._by_step = cache(self._operations_by_step)

    def read(self, roles: Mapping[str, int]) -> tuple[Reading, int]:
        """The reading, and how many of its cells disagree with the shop."""
        instance = self._instance
        times = {
            role: self._ticks(roles[role], role) for role in SCHEDULE_ROLES[3:] if role in roles
        }
        layout, operation = self._operations(roles, times)
        counts = np.bincount(operation[operation != UNKNOWN], minlength=instance.operations)
        if wrong := int((counts != 1).sum() + (operation == UNKNOWN).sum()):
            return Reading(layout, None, 0, self._miscount(operation, counts, roles)), wrong
        duration = instance.duration[operation]
        start = times["start"] if "start" in times else times["end"] - duration
        faults = {}
        if "machine" in roles:
            machine = instance.machine[operation]
            ways = self._machines(roles["machine"])
            is_wrong = min((way != machine for way in ways), key=np.count_nonzero)
            if (row := first_of(is_wrong)) is not None:
                wrong += int(is_wrong.sum())
                stated = tidy(self._columns[roles["machine"]].cell(row))
                faults[row] = (
                    f"runs on machine {instance.machine_names[machine[row]]}, not on {stated}"
                )
        for role, right in (("duration", duration), ("end", start + duration)):
            if role in times and (row := first_of(times[role] != right)) is not None:
                wrong += int((times[role] != right).sum())
                faults[row] = (
                    f"has the {role} {shown(instance, right[row])}, not "
                    f"{shown(instance, times[role][row])}"
                )
        start_times = np.empty(instance.operations, np.int64)
        start_times[operation] = start
        reading = Reading.of_times(layout, start_times, self._shop)
        if faults:
            row = min(faults)
            cause = f"{self._place(row)}: {named(instance, operation[row])} {faults[row]}"
            reading = reading._replace(fault=InfeasibleSchedule(cause))
        return reading, wrong

    def _ticks_in(self, index: int, role: str) -> Indexes:
        return self._shop.ticks(self._columns[index], role, self._place)

    def _jobs_in(self, index: int) -> Indexes:
        column = self._columns[index]
        job = meanings(column.values, self._instance.job_names)[0][column.codes]
        if (row := first_of(job == UNKNOWN)) is not None:
            raise JsspError(
                f"{self._place(row)}: {self._instance.name} has no job '{tidy(column.cell(row))}'; "
                f"its jobs are {listed(self._instance.job_names, 6)}"
            )
        return job

    def _machines(self, index: int) -> list[Indexes]:
        column = self._columns[index]
        return [way[column.codes] for way in meanings(column.values, self._instance.machine_names)]

    def _operations(
        self, roles: Mapping[str, int], times: Mapping[str, Indexes]
    ) -> tuple[str, Indexes]:
        """Each row's operation: by its name or number, else by its machine, else by its turn."""
        job = self._jobs(roles["job"])
        if "operation" in roles:
            found = self._by_step(roles["job"], roles["operation"])
            if "machine" not in roles or (found != UNKNOWN).any():
                return "by_operation", found
            self._shop.source.doubts.append(
                "the operations' names are unknown, so their machines tell them apart"
            )
        instance = self._instance
        if "machine" not in roles or self._are_in_turn:
            return "by_operation", paired(job, np.argsort(job, kind="stable"), instance.job)
        visits = instance.job.astype(np.int64) * instance.machines + instance.machine
        in_time = [times[role] for role in ("duration", "end", "start") if role in times]
        ways = []
        for machine in self._machines(roles["machine"]):
            keys = np.where(machine == UNKNOWN, UNKNOWN, job * instance.machines + machine)
            ways.append(paired(keys, np.lexsort((*in_time, keys)), visits))
            if (ways[-1] != UNKNOWN).all():
                break
        return "by_machine", max(ways, key=_count_found)

    def _operations_by_step(self, job_index: int, index: int) -> Indexes:
        instance, job, column = self._instance, self._jobs(job_index), self._columns[index]
        first, last = instance.first_operation[job], instance.first_operation[job + 1]
        ways = []
        if instance.operation_names:
            names = Column.of(instance.operation_names)
            name = by_name(column.values, names.values)[column.codes]
            known = instance.job.astype(np.int64) * len(names.values) + names.codes
            keys = np.where(name == UNKNOWN, UNKNOWN, job * len(names.values) + name)
            order = np.argsort(known)
            found = order[np.searchsorted(known[order], keys).clip(max=len(known) - 1)]
            ways.append(np.where(known[found] == keys, found, UNKNOWN))
        numbers = [label_number(value) for value in column.values]
        number = np.array([-2 if one is None else one for one in numbers], np.int64)[column.codes]
        for found in (first + number, first + number - 1, number, number - 1):
            ways.append(np.where((first <= found) & (found < last), found, UNKNOWN))
        return max(ways, key=_count_found)

    def _miscount(
        self, operation: Indexes, counts: Indexes, roles: Mapping[str, int]
    ) -> InfeasibleSchedule:
        if (row := first_of(operation == UNKNOWN)) is not None:
            cells = {role: tidy(self._columns[index].cell(row)) for role, index in roles.items()}
            lacks = "no further operation"
            if "operation" in cells:
                lacks = f"no operation '{cells['operation']}'"
            elif "machine" in cells:
                lacks += f" on machine {cells['machine']}"
            return InfeasibleSchedule(f"{self._place(row)}: job {cells['job']} has {lacks}")
        if (twice := first_of(counts > 1)) is not None:
            first, second = np.flatnonzero(operation == twice)[:2].tolist()
            return InfeasibleSchedule(
                f"{self._place(second)}: {named(self._instance, twice)} is listed twice, first in "
                f"{self._place(first)}"
            )
        return InfeasibleSchedule(f"{named(self._instance, int(counts.argmin()))} is missing")


def _count_found(operation: Indexes) -> int:
    return int(np.count_nonzero(np.bincount(operation[operation != UNKNOWN])))
