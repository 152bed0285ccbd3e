"""Reads a schedule from JSON or a Python literal, as the whole file or under a key.

{"makespan": 6, "start_times": [[0, 4], [0, 4]]}
[{"job": 0, "machine": 0, "start": 0}, ...]
{"ops": [[job, operation, machine, start, duration], ...]}
[[machine, start], ...]
"""

from itertools import chain
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch, first_match
from jssp_exp.io.instances.formats import INSTANCE_FORMATS
from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.cells import Column, first_true, locator_of
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import role_rank, simplify, warn_ignored
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.nested import (
    containers_in,
    flatten,
    matrix_rows,
    records_table,
    row_of,
    transpose_columns,
)
from jssp_exp.io.schedules.context import Context, ParsedSchedule, title_rank
from jssp_exp.io.schedules.number_rows import check_same_instance, parse_number_rows
from jssp_exp.io.schedules.operation_rows import is_schedule_header, parse_table
from jssp_exp.problem.schedule import InfeasibleSchedule, describe_operation, format_time

_METADATA_KEYS = ("instance", "metadata")


def read(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    return NoMatch() if document.data is None else _parse(document.data, context)


def _parse(value: Any, context: Context) -> list[ParsedSchedule]:
    if isinstance(value, dict):
        return _parse_mapping(value, context)
    if not isinstance(value, list) or not value:
        raise JsspError("no schedule was found in the data")
    rows = value if all(isinstance(item, list) for item in value) else [value]
    if all(isinstance(cell, list) and len(cell) > 1 for row in rows for cell in row):
        # Each operation has a list of numbers, grouped by job or by machine.
        rows = list(chain.from_iterable(rows))
    if any(row and isinstance(row[0], dict) for row in rows):
        return _parse_records(value, context)
    return parse_number_rows([row for row in matrix_rows(rows) if row.cells], context)


def _parse_records(data: Any, context: Context) -> list[ParsedSchedule]:
    """Parse a record for each operation. If they lack the job, it is the key of their list."""
    found = list(flatten(data, lambda path, one: one if path and isinstance(one, dict) else None))
    source, records = context.source, [record for _, record in found]
    has_job = any(role_rank("job", key, source) for key in records[0])
    if not has_job and all(len(path) == 2 for path, _ in found):
        heading = dict(source.options.columns).get("job", "job")
        records = [{heading: path[0]} | record for path, record in found]
    return parse_table(records_table(records, source, SCHEDULE_ROLES), context)


def _parse_mapping(fields: dict[str, Any], context: Context) -> list[ParsedSchedule]:
    source = context.source
    _read_metadata(fields, context)
    entries = containers_in(fields)
    entries = {k: item for k, item in entries.items() if simplify(k) not in _METADATA_KEYS}
    if is_schedule_header(list(entries), source) and (records := transpose_columns(entries)):
        return _parse_records(records, context)
    ranks = {key: rank for key in entries if (rank := title_rank(key)) is not None}
    if (named := dict(source.options.columns).get("start")) in entries:
        ranks = {str(named): 0}
        source.matched_roles.add("start")
    are_lists = len(entries) > 1 and all(isinstance(item, list) for item in entries.values())
    if not ranks and are_lists and len({isinstance(one[0], list) for one in entries.values()}) == 1:
        # The keys name jobs or machines.
        if all(isinstance(item[0], dict) for item in entries.values()):
            return _parse_records(entries, context)
        rows = [row_of(f"'{key}'", [key, *item]) for key, item in entries.items()]
        return parse_number_rows(rows, context)
    keys = [key for key in ranks if ranks[key] == min(ranks.values())] or list(entries)
    if len(keys) != 1:
        raise JsspError(
            f"it is unclear which of the keys {join_names(fields)} holds the schedule; name it "
            f"with {source.options.key('columns.start', 'KEY')}"
        )
    end_keys = [k for k in entries if role_rank("end", simplify(k).removesuffix("s"))]
    if not ranks and keys[0] in end_keys:
        raise JsspError(f"'{keys[0]}' holds end times, and not start times")
    context.restrict_by_title(keys[0])
    found = _parse(entries.pop(keys[0]), context)
    for key in entries.keys() & end_keys:
        found = [_check_end_times(parsed, key, entries[key], context) for parsed in found]
    warn_ignored("key", [key for key in entries if key not in end_keys], source)
    return found


def _read_metadata(fields: dict[str, Any], context: Context) -> None:
    """Record the makespan that the file states, and check the instance that it contains."""
    for key, item in fields.items():
        name = simplify(key)
        if name in ("makespan", "cmax") and item is not None:
            context.makespan = context.tick(row_of(key, [item]).cells[0], "makespan", key)
        elif name == "metadata" and isinstance(item, dict):
            _read_metadata(item, context)
        elif name == "instance" and isinstance(item, dict):
            embedded = Document(context.source.tentative(), value=item)
            try:
                parsed, *_ = first_match(INSTANCE_FORMATS, "instance", embedded)
            except JsspError:
                continue  # The value only describes the instance.
            check_same_instance(parsed, context)


def _check_end_times(
    parsed: ParsedSchedule, key: str, ends: Any, context: Context
) -> ParsedSchedule:
    """Add a violation if the end times, in the layout of the start times, disagree with those."""
    instance = context.instance
    if parsed.start_times is None or parsed.violation:
        return parsed
    ends = ends if isinstance(ends, list) else [[]]
    rows = matrix_rows(ends if isinstance(ends[0], list) else [ends], key)
    cells = Column.of_rows(rows)
    if len(cells.codes) != instance.operations:
        raise JsspError(f"'{key}' does not list the end times of {instance.operations} operations")
    stated = context.ticks(cells, "end", locator_of(rows))
    if parsed.layout == "by_machine" and instance.jobs * instance.machines == len(stated):
        stated = stated[instance.job * instance.machines + instance.machine]
    expected = parsed.start_times + instance.duration
    if (operation := first_true(stated != expected)) is None:
        return parsed
    end, wrong = (format_time(instance, times[operation]) for times in (expected, stated))
    cause = f"{key}: {describe_operation(instance, operation)} has the end {end}, not {wrong}"
    return parsed._replace(violation=InfeasibleSchedule(cause))
