"""Reads a schedule from rows of numbers: start times, machine orders, or one sequence.

A machine order lists the jobs or operations on one machine. A sequence lists all operations, as a
chromosome does. Both are decoded by starting each operation as early as possible. All
interpretations that fit are returned, and `choose.py` selects one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.row_parsers import ROW_PARSERS, has_terminator
from jssp_exp.io.layouts import ORDERS, TIMES
from jssp_exp.io.parse.cells import Column, Row, first_true, locator_of
from jssp_exp.io.parse.names import normalize
from jssp_exp.io.parse.numbers import is_enumeration, looks_numeric, whole_number
from jssp_exp.io.schedules.context import ALMOST_ORDERS, CERTAINLY_ORDERS, Context, ParsedSchedule
from jssp_exp.io.schedules.labels import UNKNOWN, Indexes, count_unknown, match_in_order, matchings
from jssp_exp.io.schedules.operation_rows import parse_tuples, parse_without_header
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, describe_operation, earliest_starts
from jssp_exp.words import counted

# A body is the schedule's rows, and the row with its makespan if there is one.
_Body = tuple[Sequence[Row], Row | None]
_Parser = Callable[[Sequence[Row], Context], list[ParsedSchedule]]


def parse_number_rows(rows: Sequence[Row], context: Context) -> list[ParsedSchedule]:
    """Return every schedule that the rows could be.

    The rows may have labels, follow the instance or `jobs machines`, and include a makespan.
    """
    instance, count = context.instance, context.instance.operations
    rows = _sort_by_label(_skip_instance(rows, context), context)
    bodies = list(_possible_bodies(rows, instance))
    complete = [one for one in bodies if sum(len(row.cells) for row in one[0]) == count]
    # Incomplete rows are tried too, so that a missing number is reported as a violation.
    found = _parse_all(complete, _parse_body, context) or _parse_all(bodies, _parse_body, context)
    for body in bodies:
        found = found or _parse_all([body], parse_tuples, context)
    if found:
        return found
    key = context.source.options.key
    example = f"{key('columns.job', '2')} {key('columns.start', '4')}"
    advice = f"; if each row is an operation, number its columns, as in {example}"
    raise JsspError(
        f"{sum(len(row.cells) for row in rows):,} numbers in {counted(len(rows), 'row')} are not a "
        f"schedule of {instance.name}, which has {count:,} operations in {instance.jobs:,} jobs on "
        f"{instance.machines:,} machines" + (advice if len(rows) == count else "")
    )


def _parse_all(bodies: list[_Body], parse: _Parser, context: Context) -> list[ParsedSchedule]:
    found = []
    for rows, stated in bodies:
        for parsed in parse(rows, context):
            makespan = stated and context.tick(stated.cells[0], "makespan", stated.location)
            found.append(parsed._replace(makespan=makespan))
    return found


def check_same_instance(parsed: ParsedInstance, context: Context) -> None:
    embedded, instance = parsed.build("", context.source.tentative()), context.instance
    if (embedded.fingerprint, embedded.ticks_per_unit) != (
        instance.fingerprint,
        instance.ticks_per_unit,
    ):
        raise JsspError(f"the file also holds an instance, which is not {instance.name}")


def _is_size_header(row: Row, instance: Instance) -> bool:
    return list(map(whole_number, row.cells[:3])) == [instance.jobs, instance.machines]


def _skip_instance(rows: Sequence[Row], context: Context) -> Sequence[Row]:
    """Drop an instance that precedes the schedule, after checking that it is the right one."""
    instance = context.instance
    jobs, rest = rows[1 : instance.jobs + 1], rows[instance.jobs + 1 :]
    if not rows or not _is_size_header(rows[0], instance):
        return rows
    widths = [len(row.cells) - 2 * has_terminator(row) for row in jobs]
    if widths != (2 * np.diff(instance.first_operation)).tolist():
        return rows
    if not rest:
        raise JsspError("the file holds an instance, but no schedule")
    if sum(len(row.cells) for row in rest) == 2 * instance.operations:
        return rows  # The file has a row of four numbers for each operation.
    check_same_instance(ROW_PARSERS["pairs"](jobs, instance.machines), context)
    return rest


def _sort_by_label(rows: Sequence[Row], context: Context) -> Sequence[Row]:
    """Sort the rows by their labels, and remove the labels.

    Labels of jobs imply start times, and labels of machines imply machine orders.
    """
    labelled = [row for row in rows if not looks_numeric(row.cells[0])]
    if not labelled or len(labelled) < len(rows) - 2:
        return rows
    labels, instance = [normalize(row.cells[0]) for row in labelled], context.instance
    fits = {}
    for layouts, names in (TIMES, instance.job_names), (ORDERS, instance.machine_names):
        indexes = matchings(labels, names)[0]
        other_initial = "m" if layouts == TIMES else "j"
        is_other = labels[0][:1].casefold() == other_initial and labels[0] not in names
        if UNKNOWN not in indexes and len(set(indexes)) == len(labels) and not is_other:
            fits[layouts] = indexes
    if not fits or (len(fits) == 2 and not np.array_equal(fits[TIMES], fits[ORDERS])):
        return rows
    context.restrict([layout for layouts in fits for layout in layouts])
    body = [labelled[at].select(slice(1, None)) for at in np.argsort(next(iter(fits.values())))]
    return [*(row for row in rows if looks_numeric(row.cells[0])), *(r for r in body if r.cells)]


def _possible_bodies(rows: Sequence[Row], instance: Instance) -> Iterator[_Body]:
    """Yield the rows with and without each of a header, a makespan and row numbers."""
    for has_header, makespan_at in product((False, True), (None, 0, -1)):
        body, makespan = rows, None
        if has_header:
            if not rows or not (
                _is_size_header(rows[0], instance) or is_enumeration(rows[0].cells)
            ):
                continue
            body = body[1:]
        if makespan_at is not None:
            if not body or len(body[makespan_at].cells) != 1:
                continue
            body, makespan = body[1:] if makespan_at == 0 else body[:-1], body[makespan_at]
        if body:
            yield body, makespan
            if is_enumeration([row.cells[0] for row in body]) and all(r.cells[1:] for r in body):
                yield [row.select(slice(1, None)) for row in body], makespan


def _parse_body(rows: Sequence[Row], context: Context) -> list[ParsedSchedule]:
    cells = Column.of_rows(rows)
    found = _start_times(rows, cells, context) + _machine_orders(rows, cells, context)
    return (found or parse_without_header(rows, context)) + _sequence(rows, cells, context)


def _start_times(rows: Sequence[Row], cells: Column, context: Context) -> list[ParsedSchedule]:
    instance, layouts = context.instance, context.layouts
    if len(cells.codes) != instance.operations or not set(TIMES) & set(layouts):
        return []
    is_by_job = [len(row.cells) for row in rows] == np.diff(instance.first_operation).tolist()
    if not is_by_job and len(rows) not in (1, instance.operations):
        return []
    if "job_orders" in layouts and not any(map(looks_numeric, cells.values)):
        return []  # These are the names of jobs.
    times = context.ticks(cells, "start time", locator_of(rows))
    found = {"by_operation": times} if "by_operation" in layouts else {}
    # A flat list is read by machine only if that is the only layout left.
    if "by_machine" in layouts and (is_by_job or not found):
        cell = instance.job.astype(np.int64) * instance.machines + instance.machine
        if instance.jobs * instance.machines == len(cell) == len(np.unique(cell)):
            found["by_machine"] = times[cell]
    parsed = (ParsedSchedule.of_times(layout, found[layout], instance) for layout in found)
    return [one._replace(is_guessed=True) for one in parsed]


def _machine_orders(rows: Sequence[Row], cells: Column, context: Context) -> list[ParsedSchedule]:
    instance = context.instance
    machines = np.flatnonzero(np.bincount(instance.machine))
    if len(rows) != len(machines):
        return []
    machine = np.repeat(machines, [len(row.cells) for row in rows])
    matches: dict[str, list[Indexes]] = {}
    if "job_orders" in context.layouts and len(cells.values) <= 2 * instance.jobs:
        visits = instance.machine.astype(np.int64) * instance.jobs + instance.job
        for job in (one[cells.codes] for one in matchings(cells.values, instance.job_names)):
            keys = np.where(job == UNKNOWN, UNKNOWN, machine * instance.jobs + job)
            matches.setdefault("job_orders", []).append(match_in_order(keys, visits))
            if UNKNOWN not in matches["job_orders"][-1]:
                break
    if "operation_orders" in context.layouts:
        with suppress(TypeError, OverflowError):  # Some cells may not be integers.
            numbers = cells.array(whole_number, np.int64)
            from_0_and_1 = [_on_machine(numbers - first, machine, instance) for first in (0, 1)]
            matches["operation_orders"] = from_0_and_1
    best = {layout: min(found, key=count_unknown) for layout, found in matches.items()}
    return [one for pair in best.items() for one in _from_orders(*pair, machine, rows, context)]


def _on_machine(numbers: Indexes, machine: Indexes, instance: Instance) -> Indexes:
    """Return the operation numbers, with UNKNOWN for repeats and for those of other machines."""
    within = numbers.clip(0, instance.operations - 1)
    valid = np.flatnonzero((within == numbers) & (instance.machine[within] == machine))
    _, firsts = np.unique(numbers[valid], return_index=True)
    operation = np.full(len(numbers), UNKNOWN)
    operation[valid[firsts]] = numbers[valid[firsts]]
    return operation


def _from_orders(
    layout: str, operation: Indexes, machine: Indexes, rows: Sequence[Row], context: Context
) -> list[ParsedSchedule]:
    """Decode the orders, or report their first error if most rows list the right operations."""
    instance, is_unknown = context.instance, operation == UNKNOWN
    is_missing = np.bincount(operation[~is_unknown], minlength=instance.operations) == 0
    wrong_rows = len(np.union1d(machine[is_unknown], instance.machine[is_missing]))
    if not wrong_rows:
        try:
            times = earliest_starts(instance, [operation])
        except InfeasibleSchedule as cycle:
            return [ParsedSchedule(layout, None, CERTAINLY_ORDERS, cycle)]
        return [ParsedSchedule(layout, times, CERTAINLY_ORDERS)]
    if 2 * wrong_rows >= len(rows) and set(TIMES) & set(context.layouts):
        return []
    if (at := first_true(is_unknown)) is not None:
        cell = normalize(Column.of_rows(rows).cell(at))
        cause = (
            f"{locator_of(rows)(at)}: machine {instance.machine_names[machine[at]]} lists "
            f"{layout.removesuffix('_orders')} {cell}, which it does not run, or not that often"
        )
    else:
        missing = int(is_missing.argmax())
        name = instance.machine_names[instance.machine[missing]]
        described = describe_operation(instance, missing)
        cause = f"{described} is missing from the order of machine {name}"
    confidence = ALMOST_ORDERS + float(np.mean(~is_unknown)) / 2
    return [ParsedSchedule(layout, None, confidence, InfeasibleSchedule(cause))]


def _sequence(rows: Sequence[Row], cells: Column, context: Context) -> list[ParsedSchedule]:
    """Decode a permutation of the jobs with repetitions, or of the operations' numbers."""
    instance, order = context.instance, None
    if len(cells.codes) != instance.operations:
        return []
    if (layout := "job_sequence") in context.layouts and len(cells.values) == instance.jobs:
        jobs = (one[cells.codes] for one in matchings(cells.values, instance.job_names))
        job = next((one for one in jobs if np.array_equal(np.sort(one), instance.job)), None)
        order = None if job is None else match_in_order(job, instance.job)
    elif (layout := "operation_sequence") in context.layouts and _is_permutation(cells):
        numbers = cells.array(whole_number, np.int64)
        keeps_routings = (np.diff(np.argsort(numbers)) > 0)[np.diff(instance.job) == 0].all()
        order = numbers - numbers.min() if keeps_routings else None
    if order is None:
        return []
    # A jobs-by-machines matrix may mean something else, unlike a list with arbitrary line breaks.
    sizes = {len(rows), len(rows[0].cells)}
    is_matrix = 1 not in sizes and sizes <= {instance.jobs, instance.machines}
    times = earliest_starts(instance, [order[np.argsort(instance.machine[order], kind="stable")]])
    return [ParsedSchedule(layout, times, 0, is_guessed=is_matrix)]


def _is_permutation(cells: Column) -> bool:
    if len(cells.values) != len(cells.codes):
        return False
    numbers = set(map(whole_number, cells.values))
    return any(numbers == set(range(first, first + len(cells.codes))) for first in (0, 1))
