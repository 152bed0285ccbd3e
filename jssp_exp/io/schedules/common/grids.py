"""A schedule as rows of bare numbers: start times by job, or orders by machine."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import ends_with_mark, pairs
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.numbers import counts_up, looks_numeric, whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Row, first_of, place_in
from jssp_exp.io.schedules.common.labels import UNKNOWN, meanings, paired
from jssp_exp.io.schedules.common.listings import tuple_readings, unheaded_readings
from jssp_exp.io.schedules.common.reading import (
    NEARLY_ORDERS,
    ORDERS,
    PLAINLY_ORDERS,
    TIMES,
    Reading,
    Shop,
)
from jssp_exp.io.schedules.common.sequences import sequence_readings
from jssp_exp.problem.schedule import InfeasibleSchedule, earliest_starts, named
from jssp_exp.words import counted


def grid_readings(rows: Sequence[Row], shop: Shop) -> list[Reading]:
    """Beside the schedule there may be the instance, `jobs machines`, labels and a makespan."""
    rows = _in_label_order(_without_instance(rows, shop), shop)
    count = shop.instance.operations
    trimmings = list(_trimmings(rows, shop))
    whole = [one for one in trimmings if sum(len(row.cells) for row in one[0]) == count]
    for tried in (whole, trimmings):  # a file that lacks a number still has a form, and a fault
        readings = []
        for body, lone in tried:
            cells = Column.of_rows(body)
            found = _start_times(body, cells, shop) + _orders(body, cells, shop)
            found = found or unheaded_readings(body, shop)
            found += sequence_readings(body, cells, shop)
            makespan = shop.tick(lone.cells[0], "makespan", lone.where) if lone and found else None
            readings += [reading._replace(makespan=makespan) for reading in found]
        if readings:
            return readings
    for body, lone in trimmings:
        if readings := tuple_readings(body, shop):
            makespan = shop.tick(lone.cells[0], "makespan", lone.where) if lone else None
            return [reading._replace(makespan=makespan) for reading in readings]
    key = shop.source.options.key
    example = f"{key('columns.job', '2')} {key('columns.start', '4')}"
    remedy = f"; if each row is an operation, number its columns, as in {example}"
    raise JsspError(
        f"{sum(len(row.cells) for row in rows):,} numbers in {counted(len(rows), 'row')} are no "
        f"schedule of {shop.instance.name}, which has {count:,} operations in "
        f"{shop.instance.jobs:,} jobs on {shop.instance.machines:,} machines"
        + (remedy if len(rows) == count else "")
    )


def check_same_instance(draft: Draft, shop: Shop) -> None:
    own, instance = draft.instance("", shop.source.on_trial()), shop.instance
    is_same = own.fingerprint == instance.fingerprint
    if not is_same or own.ticks_per_unit != instance.ticks_per_unit:
        raise JsspError(f"the file holds an instance too, which is not {instance.name}")


def _is_size(row: Row, shop: Shop) -> bool:
    size = [shop.instance.jobs, shop.instance.machines]
    return len(row.cells) == 2 and list(map(whole_number, row.cells)) == size


def _without_instance(rows: Sequence[Row], shop: Shop) -> Sequence[Row]:
    instance = shop.instance
    jobs, rest = rows[1 : instance.jobs + 1], rows[instance.jobs + 1 :]
    if not rows or not _is_size(rows[0], shop):
        return rows
    widths = [len(row.cells) - 2 * ends_with_mark(row) for row in jobs]
    if widths != (2 * np.diff(instance.first_operation)).tolist():
        return rows
    if not rest:
        raise JsspError("the file holds an instance, but no schedule")
    if sum(len(row.cells) for row in rest) == 2 * instance.operations:
        return rows  # a row of four for each operation
    check_same_instance(pairs(jobs, instance.machines), shop)
    return rest


def _in_label_order(rows: Sequence[Row], shop: Shop) -> Sequence[Row]:
    """Rows that start with the names of jobs hold times, and those of machines hold orders."""
    labelled = [row for row in rows if not looks_numeric(row.cells[0])]
    if not labelled or len(labelled) < len(rows) - 2:
        return rows
    labels = [tidy(row.cells[0]) for row in labelled]
    kinds = {TIMES: shop.instance.job_names, ORDERS: shop.instance.machine_names}
    initial = labels[0][:1].casefold()
    fits = {}
    for kind, names in kinds.items():
        indexes = meanings(labels, names)[0]
        is_other = initial == ("m" if kind == TIMES else "j") and labels[0] not in names
        if UNKNOWN not in indexes and len(set(indexes)) == len(labels) and not is_other:
            fits[kind] = indexes
    if not fits or (len(fits) == 2 and not np.array_equal(fits[TIMES], fits[ORDERS])):
        return rows
    shop.narrow([layout for kind in fits for layout in kind])
    order = np.argsort(next(iter(fits.values())))
    body = [Row(labelled[at].where, labelled[at].cells[1:]) for at in order]
    others = [row for row in rows if looks_numeric(row.cells[0])]
    return [*others, *(row for row in body if row.cells)]


def _trimmings(rows: Sequence[Row], shop: Shop) -> Iterator[tuple[Sequence[Row], Row | None]]:
    """The rows without each thing that may be no part of them, and with the makespan's row."""
    for has_heading, lone_at in product((False, True), (None, 0, -1)):
        body, lone = rows, None
        if has_heading:
            if not rows or not (_is_size(rows[0], shop) or counts_up(rows[0].cells)):
                continue
            body = body[1:]
        if lone_at is not None:
            if not body or len(body[lone_at].cells) != 1:
                continue
            body, lone = body[1:] if lone_at == 0 else body[:-1], body[lone_at]
        if body:
            yield body, lone
            if counts_up([row.cells[0] for row in body]) and all(row.cells[1:] for row in body):
                yield [Row(row.where, row.cells[1:]) for row in body], lone


def _start_times(rows: Sequence[Row], cells: Column, shop: Shop) -> list[Reading]:
    instance = shop.instance
    if len(cells.codes) != instance.operations or not set(TIMES) & set(shop.layouts):
        return []
    is_by_job = [len(row.cells) for row in rows] == np.diff(instance.first_operation).tolist()
    if not is_by_job and len(rows) not in (1, instance.operations):
        return []
    if "job_orders" in shop.layouts and not any(map(looks_numeric, cells.values)):
        return []  # the names of jobs
    times = shop.ticks(cells, "start time", place_in(rows))
    readings = []
    if "by_operation" in shop.layouts:
        readings.append(Reading.of_times("by_operation", times, shop))
    # A flat list is by machine only if the user says so.
    if "by_machine" in shop.layouts and (is_by_job or not readings):
        cell = instance.job.astype(np.int64) * instance.machines + instance.machine
        is_classic = instance.jobs * instance.machines == len(cell) == len(np.unique(cell))
        if is_classic:
            readings.append(Reading.of_times("by_machine", times[cell], shop))
    return [reading._replace(is_guessed=True) for reading in readings]


def _orders(rows: Sequence[Row], cells: Column, shop: Shop) -> list[Reading]:
    instance = shop.instance
    machines = np.flatnonzero(np.bincount(instance.machine))
    if len(rows) != len(machines):
        return []
    machine = np.repeat(machines, [len(row.cells) for row in rows])
    readings = []
    if "job_orders" in shop.layouts and len(cells.values) <= 2 * instance.jobs:
        visits = instance.machine.astype(np.int64) * instance.jobs + instance.job
        ways = []
        for job in (way[cells.codes] for way in meanings(cells.values, instance.job_names)):
            keys = np.where(job == UNKNOWN, UNKNOWN, machine * instance.jobs + job)
            ways.append(paired(keys, np.argsort(keys, kind="stable"), visits))
            if UNKNOWN not in ways[-1]:
                break
        readings += _likeliest("job_orders", ways, machine, rows, shop)
    if "operation_orders" in shop.layouts:
        with suppress(TypeError, OverflowError):  # cells that are no whole numbers
            numbers = cells.each(whole_number, np.int64)
            ways = [_own_operations(numbers - first, machine, shop) for first in (0, 1)]
            readings += _likeliest("operation_orders", ways, machine, rows, shop)
    return readings


def _own_operations(numbers: NDArray[Any], machine: NDArray[Any], shop: Shop) -> NDArray[Any]:
    """UNKNOWN for a number that is no operation of its row's machine, or is repeated."""
    within = numbers.clip(0, shop.instance.operations - 1)
    own = np.flatnonzero((within == numbers) & (shop.instance.machine[within] == machine))
    _, firsts = np.unique(numbers[own], return_index=True)
    operation = np.full(len(numbers), UNKNOWN)
    operation[own[firsts]] = numbers[own[firsts]]
    return operation


def _likeliest(
    layout: str, ways: list[NDArray[Any]], machine: NDArray[Any], rows: Sequence[Row], shop: Shop
) -> list[Reading]:
    """The reading as orders, if most rows hold just what their machines must do."""
    instance = shop.instance
    operation = min(ways, key=lambda way: int((way == UNKNOWN).sum()))
    is_stray = operation == UNKNOWN
    is_missing = np.bincount(operation[~is_stray], minlength=instance.operations) == 0
    wrong_rows = len(np.union1d(machine[is_stray], instance.machine[is_missing]))
    if not wrong_rows:
        try:
            return [Reading(layout, earliest_starts(instance, [operation]), PLAINLY_ORDERS)]
        except InfeasibleSchedule as cycle:
            return [Reading(layout, None, PLAINLY_ORDERS, cycle)]
    is_only_form = not set(TIMES) & set(shop.layouts)
    if 2 * wrong_rows >= len(rows) and not is_only_form:
        return []
    if (at := first_of(is_stray)) is not None:
        cell = tidy(Column.of_rows(rows).cell(at))
        cause = (
            f"{place_in(rows)(at)}: machine {instance.machine_names[machine[at]]} lists "
            f"{layout.removesuffix('_orders')} {cell}, which it does not run, or not that often"
        )
    else:
        lacking = int(is_missing.argmax())
        name = instance.machine_names[instance.machine[lacking]]
        cause = f"{named(instance, lacking)} is missing from the order of machine {name}"
    return [
        Reading(
            layout, None, NEARLY_ORDERS + float(np.mean(~is_stray)) / 2, InfeasibleSchedule(cause)
        )
    ]
