"""A shop as a list of jobs, each a list of pairs or of records."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.readers import layouts
from jssp_exp.io.readers.cells import Column, Row, Source
from jssp_exp.io.readers.draft import FLEXIBLE, Draft, from_matrices, with_numbered_machines
from jssp_exp.io.readers.headings import (
    Roles,
    find_columns,
    is_beside_the_shop,
    matrix_titles,
    note_left_out,
    plain_name,
    rank,
)
from jssp_exp.io.readers.names import tidy
from jssp_exp.io.readers.numbers import as_cell, looks_numeric
from jssp_exp.io.readers.options import COLUMN_ROLES
from jssp_exp.io.readers.shop_tables import read_table
from jssp_exp.io.readers.table import Table
from jssp_exp.problem.instance import check_size
from jssp_exp.words import natural_key


class _Job(NamedTuple):
    name: str | None
    steps: list[Any]
    other_keys: Sequence[str] = ()


def are_pairs(value: Any) -> bool:
    """Whether it is meant as a list of pairs; a faulty one among them is refused later."""
    if not isinstance(value, list) or not value or not isinstance(first := value[0], list):
        return False
    return len(first) == 2 and not any(isinstance(cell, list | dict) for cell in first)


def read_jobs(items: list[Any], names: list[str] | None, source: Source) -> Draft | None:
    """None if the items are no jobs."""
    found = [_job(item, source) for item in items]
    jobs = [job for job in found if job]
    check_size(sum(len(job.steps) for job in jobs))
    labels = [_label(job, source) for job in jobs]
    if not jobs or any(len(own) > 1 for own in labels):
        return None  # an item that holds several jobs is an instance
    if len(jobs) < len(items):
        may_be_matrices = len(items) == 2 and all(isinstance(one, list) and one for one in items)
        if names is None and not may_be_matrices:
            raise JsspError(f"job {found.index(None)}: this is no list of pairs or of operations")
        return None
    given = [own[0] if own else None for own in labels]
    if None in given:
        given = list(names or [])
    if twice := [name for name, count in Counter(map(tidy, given)).items() if count > 1]:
        raise JsspError(f"two jobs are named '{twice[0]}'")
    note_left_out("key", list(dict.fromkeys(k for job in jobs for k in job.other_keys)), source)
    if isinstance(jobs[0].steps[0], list):
        return _from_pairs([job.steps for job in jobs], list(map(tidy, given)), source)
    table = records_table([step for job in jobs for step in job.steps], source)
    owners = zip(given or range(len(jobs)), jobs, strict=True)
    draft = read_table(table, source, Column.of(name for name, job in owners for _ in job.steps))
    if not given:
        draft.job_names = None
    return draft


def _job(item: Any, source: Source) -> _Job | None:
    if steps := _steps(item, source):
        return _Job(None, steps)
    if not isinstance(item, dict):
        return None
    keys = [key for key in item if not is_beside_the_shop(key)]
    used = [key for key in keys if _steps(item[key], source)]
    flat = {k: len(item[k]) for k in keys if isinstance(item[k], list) and k not in used}
    if len(used) == 1:
        steps = _steps(item[used[0]], source)
    elif not used and (titles := matrix_titles(flat, replace(source, doubts=[]))):
        times, route = (item[title] for title in titles)
        if not times or isinstance(times[0], list):
            return None
        if len(times) != len(route):
            raise JsspError(f"a job has {len(route)} machines and {len(times)} durations")
        used, steps = list(titles), [list(pair) for pair in zip(route, times, strict=True)]
    else:
        return None
    names = [key for key in keys if key not in used and not isinstance(item[key], list | dict)]
    ranks = {key: rank("job", key, source) or _rank_as_own_name(key) for key in names}
    name_key = min(filter(ranks.get, names), key=lambda key: ranks[key] or (), default=None)
    name = None if name_key is None else tidy(item[name_key])
    return _Job(name, steps, [key for key in item if key not in (*used, name_key)])


def _rank_as_own_name(key: str) -> tuple[int, bool] | None:
    name = plain_name(key)
    return (1, name == "name") if name in ("id", "name") else None


def _steps(value: Any, source: Source) -> list[Any]:
    """The operations of one job, if the value is a list of them or has them by name."""
    if are_pairs(value):
        return value
    steps = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(steps, list) or not steps or not isinstance(steps[0], dict):
        return []
    columns = find_columns(list(steps[0]), source)
    if "machine" not in columns or "duration" not in columns:
        return []
    cells = list(steps[0].values())
    if isinstance(cells[columns["duration"][0]], list | dict):
        return []
    if (
        isinstance(value, dict)
        and "operation" not in columns
        and all(isinstance(s, dict) for s in steps)
    ):
        heading = dict(source.options.columns).get("operation", "operation")
        return [{heading: key} | step for key, step in value.items()]
    return steps


def _label(job: _Job, source: Source) -> list[str]:
    """The names that the job's operations give it, or else its own."""
    first = job.steps[0]
    columns = find_columns(list(first), source) if isinstance(first, dict) else {}
    if "job" in columns:
        key = list(first)[columns["job"][0]]
        return list({tidy(step.get(key)) for step in job.steps if isinstance(step, dict)})
    return [job.name] if job.name else []


def _from_pairs(jobs: list[list[Any]], names: list[str], source: Source) -> Draft:
    order = sorted(range(len(names)), key=lambda i: natural_key(names[i])) or range(len(jobs))
    routes, times = [], []
    for index in order:
        where = f"job {names[index] if names else index}"
        if any(not isinstance(step, list) or len(step) != 2 for step in jobs[index]):
            raise JsspError(f"{where}: an operation is no pair of machine and duration")
        machines, durations = zip(*jobs[index], strict=True)
        routes.append(_row(where, machines))
        times.append(_row(where, durations))
    readings: dict[str, Callable[[], Draft]] = {
        "pairs": lambda: read_matrices(routes, times, source),
        "reversed_pairs": lambda: read_matrices(times, routes, source),
    }
    if len(jobs) == 2:  # or two matrices with two columns
        readings |= layouts.both_orders(*(matrix_rows(job, "row {}") for job in jobs))
    layout = source.options.layout if source.options.layout in readings else None
    draft = readings[layout]() if layout else _unless_rivalled(readings, source)
    if layout in (None, "pairs", "reversed_pairs"):
        draft.job_names = tuple(names[index] for index in order) if names else None
    return draft


def _unless_rivalled(readings: dict[str, Callable[[], Draft]], source: Source) -> Draft:
    """Pairs are (machine, duration), unless that is an odd shop and another reading is not."""
    draft = readings.pop("pairs")()
    if draft.is_classic:
        return draft
    has_gaps = draft.machines_in_use < len(draft.machine_names)
    rivals = {}
    for layout, reading in readings.items():
        with suppress(JsspError):
            rival = reading()
            rival.ticks(source)
            is_dense = rival.machines_in_use == len(rival.machine_names)
            if rival.is_classic or (has_gaps and is_dense):
                rivals[layout] = rival
    if rivals:
        keys = layouts.advice({"pairs": draft} | rivals, source)
        raise JsspError(f"the numbers can be read in {len(rivals) + 1} ways; settle it with {keys}")
    layouts.check_machines_in_use(draft, "pairs", source)
    return draft


def read_matrices(routes: Sequence[Row], times: Sequence[Row], source: Source) -> Draft:
    """Machines are numbers from 0 or 1, or else names."""
    if all(looks_numeric(cell) or cell == "" for cell in Column.of_rows(routes).values):
        return with_numbered_machines(routes, times)
    own = replace(source, doubts=[])
    draft = from_matrices(routes, times, own)
    draft.doubts = own.doubts
    return draft


def matrix_rows(rows: list[Any], place: str) -> list[Row]:
    """`place` has {} for a row's number."""
    return [_row(place.replace("{}", str(n), 1), cells) for n, cells in enumerate(rows, start=1)]


def _row(where: str, values: Sequence[Any]) -> Row:
    try:
        return Row(where, [value if type(value) is int else _cell(value) for value in values])
    except JsspError as error:
        raise JsspError(f"{where}: {error}") from None


def _cell(value: Any) -> Any:
    if isinstance(value, list) and len(value) > 1:
        raise JsspError(FLEXIBLE)
    if isinstance(value, list) and value:
        value = value[0]
    if isinstance(value, list | dict | bool):
        raise JsspError("a field holds neither a name nor a number")
    return as_cell(value)


def records_table(records: list[Any], source: Source, roles: Roles = COLUMN_ROLES) -> Table:
    check_size(len(records))
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise JsspError(f"record {number}: this is no object")
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    used = {keys[i] for indexes in find_columns(keys, source, roles).values() for i in indexes}

    def values(record: dict[str, Any]) -> list[Any]:
        found = zip(keys, map(record.get, keys), strict=True)
        return [
            str(v) if key not in used and isinstance(v, list | dict | bool) else v
            for key, v in found
        ]

    rows = ((n, _row(f"record {n}", values(one)).cells) for n, one in enumerate(records, start=1))
    return Table.of(Row("record 1", keys), rows, "record")
