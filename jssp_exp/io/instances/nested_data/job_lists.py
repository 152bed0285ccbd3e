"""A shop as a list of jobs, each a list of pairs or of records."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import pairs_unless_rivalled
from jssp_exp.io.instances.common.draft import Draft, from_matrices, with_numbered_machines
from jssp_exp.io.instances.common.layouts import both_orders
from jssp_exp.io.instances.common.shop_table import read_table
from jssp_exp.io.parse.headings import (
    find_columns,
    is_beside_the_shop,
    matrix_titles,
    note_left_out,
    plain_name,
    rank,
)
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.nested_values import are_pairs, matrix_rows, records_table, row_of
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Column, Row
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import check_size
from jssp_exp.words import natural_key


class _Job(NamedTuple):
    name: str | None
    steps: list[Any]
    other_keys: Sequence[str] = ()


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
    flat = {k: len(item[k]) for k in keys if _is_series(item[k]) and k not in used}
    if len(used) == 1:
        steps = _steps(item[used[0]], source)
    elif not used and (titles := matrix_titles(flat, source.on_trial())):
        times, route = (item[title] for title in titles)
        times = along_route(times, route)
        if not times or isinstance(times[0], list) or not isinstance(route, list):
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


def _is_series(value: Any) -> bool:
    is_keyed = isinstance(value, dict) and all(map(looks_numeric, value.values()))
    return is_keyed or isinstance(value, list)


def along_route(times: Any, route: Any) -> list[Any]:
    """A job's durations in routing order, where the file may have them by machine."""
    return [times.get(str(machine)) for machine in route] if isinstance(times, dict) else times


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
        routes.append(row_of(where, machines))
        times.append(row_of(where, durations))
    readings: dict[str, Callable[[], Draft]] = {
        "pairs": lambda: read_matrices(routes, times, source),
        "reversed_pairs": lambda: read_matrices(times, routes, source),
    }
    if len(jobs) == 2:  # or two matrices with two columns
        readings |= both_orders(*(matrix_rows(job, "row {}") for job in jobs))
    layout = source.options.layout if source.options.layout in readings else None
    draft = readings[layout]() if layout else pairs_unless_rivalled(readings, source)
    if layout in (None, "pairs", "reversed_pairs"):
        draft.job_names = tuple(names[index] for index in order) if names else None
    return draft


def read_matrices(routes: Sequence[Row], times: Sequence[Row], source: Source) -> Draft:
    """Machines are numbers from 0 or 1, or else names."""
    if all(looks_numeric(cell) or cell == "" for cell in Column.of_rows(routes).values):
        return with_numbered_machines(routes, times)
    own = source.on_trial()
    draft = from_matrices(routes, times, own)
    draft.doubts = own.doubts
    return draft
