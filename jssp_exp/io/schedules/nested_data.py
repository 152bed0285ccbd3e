"""A schedule in JSON or a Python literal: the whole file, or under a key that names it.

{"makespan": 6, "start_times": [[0, 4], [0, 4]]}
[{"job": 0, "machine": 0, "start": 0}, ...]
{"ops": [[job, operation, machine, start, duration], ...]}
[[machine, start], ...]
"""

from itertools import chain
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import first_fit
from jssp_exp.io.instances.formats import INSTANCE_FORMATS
from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import note_left_out, plain_name, rank
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.nested_values import matrix_rows, records_table
from jssp_exp.io.parse.rows_and_columns import Column, Row, first_of, place_in
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.grids import check_same_instance, grid_readings
from jssp_exp.io.schedules.common.listings import is_schedule_header, table_reading
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.io.schedules.common.statements import narrow_by_title, title_rank
from jssp_exp.problem.schedule import InfeasibleSchedule, named, shown


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    return Mismatch() if document.data is None else _readings(document.data, shop)


def _readings(value: Any, shop: Shop) -> list[Reading]:
    if isinstance(value, dict):
        return _in_mapping(value, shop)
    if not isinstance(value, list) or not value:
        raise JsspError("no schedule was found in the data")
    rows = value if all(isinstance(item, list) for item in value) else [value]
    if all(isinstance(cell, list) and len(cell) > 1 for row in rows for cell in row):
        rows = list(chain.from_iterable(rows))  # numbers for each operation, by job or by machine
    if any(row and isinstance(row[0], dict) for row in rows):
        return _in_records(dict(enumerate(rows)), rows is value, shop)
    return grid_readings([row for row in matrix_rows(rows, "row {}") if row.cells], shop)


def _in_records(groups: dict[Any, Any], may_be_jobs: bool, shop: Shop) -> list[Reading]:
    """Records without a job belong to the job whose list they stand in."""
    records = [record for group in groups.values() for record in group]
    has_job = not isinstance(records[0], dict) or any(
        rank("job", k, shop.source) for k in records[0]
    )
    if may_be_jobs and not has_job and all(isinstance(record, dict) for record in records):
        heading = dict(shop.source.options.columns).get("job", "job")
        records = [{heading: job} | record for job, group in groups.items() for record in group]
    return [table_reading(records_table(records, shop.source, SCHEDULE_ROLES), shop)]


def _in_mapping(fields: dict[str, Any], shop: Shop) -> list[Reading]:
    _take_statements(fields, shop)
    parts = {key: item for key, item in fields.items() if isinstance(item, list | dict) and item}
    parts = {key: parts[key] for key in parts if plain_name(key) not in ("instance", "metadata")}
    are_lists = bool(parts) and all(isinstance(item, list) for item in parts.values())
    if (
        are_lists
        and is_schedule_header(list(parts), shop.source)
        and len(set(map(len, parts.values()))) == 1
    ):
        records = [dict(zip(parts, row, strict=True)) for row in zip(*parts.values(), strict=True)]
        return _in_records({0: records}, False, shop)
    ranks = {key: at for key in parts if (at := title_rank(key)) is not None}
    if (own_key := dict(shop.source.options.columns).get("start")) in parts:
        ranks = {str(own_key): 0}
    is_by_name = len({isinstance(item[0], list) for item in parts.values() if are_lists}) == 1
    if not ranks and is_by_name and len(parts) > 1:  # jobs or machines by name
        if all(isinstance(item[0], dict) for item in parts.values()):
            return _in_records(parts, True, shop)
        rows = [
            Row(f"'{key}'", matrix_rows([[key, *item]], f"'{key}'")[0].cells)
            for key, item in parts.items()
        ]
        return grid_readings(rows, shop)
    keys = [key for key in ranks if ranks[key] == min(ranks.values())] or list(parts)
    if len(keys) != 1:
        raise JsspError(
            f"no one key holds the schedule among {listed(fields)}; name the right one with "
            f"{shop.source.options.key('columns.start', 'KEY')}"
        )
    if not ranks and rank("end", plain_name(keys[0]).removesuffix("s")):
        raise JsspError(f"'{keys[0]}' are no start times")
    narrow_by_title(keys[0], shop)
    readings = _readings(parts.pop(keys[0]), shop)
    for key in [key for key in parts if rank("end", plain_name(key).removesuffix("s"))]:
        ends = parts.pop(key)
        readings = [_with_ends(reading, key, ends, shop) for reading in readings]
    note_left_out("key", list(parts), shop.source)
    return readings


def _take_statements(fields: dict[str, Any], shop: Shop) -> None:
    """What the file says of its makespan and its instance."""
    for key, item in fields.items():
        name = plain_name(key)
        if name in ("makespan", "cmax") and item is not None:
            shop.makespan = shop.tick(matrix_rows([[item]], key)[0].cells[0], "makespan", key)
        elif name == "metadata" and isinstance(item, dict):
            _take_statements(item, shop)
        elif name == "instance" and isinstance(item, dict):
            embedded = Document(shop.source.on_trial(), value=item)
            try:
                draft, *_ = first_fit(INSTANCE_FORMATS, "instance", embedded)
            except JsspError:
                continue  # it only describes the instance
            check_same_instance(draft, shop)


def _with_ends(reading: Reading, key: str, ends: Any, shop: Shop) -> Reading:
    """End times must stand as the start times do."""
    instance = shop.instance
    if reading.start_times is None or reading.fault:
        return reading
    is_matrix = isinstance(ends, list) and isinstance(ends[0], list)
    rows = (
        matrix_rows(ends if is_matrix else [ends], f"row {{}} of {key}")
        if isinstance(ends, list)
        else []
    )
    cells = Column.of_rows(rows)
    if len(cells.codes) != instance.operations:
        raise JsspError(f"'{key}' is no list of the end times of {instance.operations} operations")
    stated = shop.ticks(cells, "end", place_in(rows))
    if reading.layout == "by_machine" and instance.jobs * instance.machines == len(stated):
        stated = stated[instance.job * instance.machines + instance.machine]
    right = reading.start_times + instance.duration
    if (at := first_of(stated != right)) is None:
        return reading
    cause = f"has the end {shown(instance, right[at])}, not {shown(instance, stated[at])}"
    return reading._replace(fault=InfeasibleSchedule(f"{key}: {named(instance, at)} {cause}"))
