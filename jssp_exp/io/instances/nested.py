"""Reads instances from nested lists and dicts: JSON, Python, OPL and MiniZinc data.

    jobs_data = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]
    {"machines": [[0, 1], [1, 0]], "durations": [[3, 2], [4, 1]]}
    [{"job": "A", "machine": "Saw", "duration": 3}, ...]
    {"A": {"Saw": 3, "Weld": 2}, "B": {"Weld": 4, "Saw": 1}}

The data is searched at any depth for whole instances and for routings, which are the operations of
one job. Routings in the same list or dict form one instance, and a file may hold several instances.
A path is the tuple of keys and indexes that leads to a value.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch, UnknownFormatError
from jssp_exp.io.instances import nested_matrices
from jssp_exp.io.instances.keyed_operations import read_keyed_operations
from jssp_exp.io.instances.nested_items import (
    Item,
    Routing,
    WholeInstance,
    find_items,
    is_in_other_data,
    job_names_in,
)
from jssp_exp.io.instances.number_rows import read_number_rows
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.tables import missing_columns_error, read_table
from jssp_exp.io.parse.cells import Column, Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import (
    find_columns,
    is_other_data,
    means,
    mentions_other_data,
    role_rank,
    simplify,
    warn_ignored,
)
from jssp_exp.io.parse.names import join_names, normalize
from jssp_exp.io.parse.nested import (
    KeyPath,
    containers_in,
    is_container,
    is_matrix,
    is_pair_list,
    matrix_rows,
    records_table,
    value_at,
    warn_unused,
)
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import check_size

# This maps the path of a list or dict of jobs to the path of each job's routing, by the job's key.
_Groups = dict[KeyPath, dict[Any, KeyPath]]


class _Found(NamedTuple):
    """Holds an instance, the path of its list or dict, and the paths of the values it uses."""

    parsed: ParsedInstance
    path: KeyPath
    used: list[KeyPath]


def read(document: Document) -> list[ParsedInstance] | NoMatch:
    data, source = document.data, document.source
    if data is None:
        return NoMatch()
    if _are_python_routings(document) and source.options.layout in (None, "by_operation"):
        source = replace(source, options=replace(source.options, layout="pairs"))
    try:
        found = _read_flattened(data, source) or read_keyed_operations(data, source)
    except RecursionError as error:
        raise JsspError("the data is nested too deeply") from error
    if not found and is_matrix(data) and any(len(row) > 2 for row in data):
        return [read_number_rows(matrix_rows(data), source)]
    if not found:
        raise _nothing_found(data, source)
    are_jobs = all(len(parsed.lengths) == 1 for parsed in found)
    if len(found) > 1 and (are_jobs or all(parsed.machines_in_use == 1 for parsed in found)):
        raise JsspError(
            f"the data has {len(found)} groups of one {'job' if are_jobs else 'machine'} each, "
            "which may be one instance; list all operations together, or give each instance a file"
        )
    return found


def _are_python_routings(document: Document) -> bool:
    """Return whether a program gave routings, which are (machine, duration) by definition."""
    jobs = document.data
    if document.text or not isinstance(jobs, list) or not all(map(is_pair_list, jobs)):
        return False
    # Two NumPy arrays may instead be a matrix of durations and one of machines.
    return not (len(jobs) == 2 and isinstance(document.value[0], np.ndarray))


def _read_flattened(data: Any, source: Source) -> list[ParsedInstance]:
    """Find the instances by their keys, or else by guessing matrices from their content."""
    for may_guess in (False, True):
        if found := list(_instances(data, find_items(data, source, may_guess), source)):
            # A schedule lists operations too, so it counts only if the file has nothing else.
            found = [one for one in found if not _is_schedule(one.path)] or found
            used = [path for one in found for path in one.used]
            warn_unused(data, used + _read_metadata(data, found, may_guess), source)
            return [one.parsed for one in found]
    return []


def _is_schedule(path: KeyPath) -> bool:
    return bool(path) and simplify(path[-1]) in ("schedule", "solution")


def _instances(data: Any, items: dict[KeyPath, Item], source: Source) -> Iterator[_Found]:
    """Yield the instances in the order of the file."""
    groups = _complete_groups(data, items)
    jobs = {(*parent, key) for parent, group in groups.items() for key in group}
    for path, item in items.items():
        job = next((path[:n] for n in range(len(path) + 1) if path[:n] in jobs), None)
        if job and (group := groups.pop(job[:-1], None)):
            yield _read_jobs(data, job[:-1], {k: (p, items[p]) for k, p in group.items()}, source)
        elif not job and not is_in_other_data(path):
            used = [(*path, key) for key in item.entries] or [path]
            if isinstance(item, WholeInstance):
                yield _Found(item.parse(), path, used)
            elif _is_table(item, value_at(data, path), source):
                yield _Found(read_table(records_table(item.operations, source), source), path, used)


def _is_table(routing: Routing, value: Any, source: Source) -> bool:
    """Return whether a routing outside any group of jobs is a table by itself."""
    are_listed_records = isinstance(value, list) and isinstance(value[0], dict)
    return are_listed_records or bool(job_names_in(routing.operations, source))


def _group_by_parent(items: dict[KeyPath, Item]) -> _Groups:
    """Group the routings by the list or mapping that holds their jobs."""
    routings = [path for path, item in items.items() if path and isinstance(item, Routing)]
    siblings = Counter(path[:-1] for path in routings if not is_in_other_data(path[-1:]))
    groups: _Groups = {}
    for path in routings:
        # A routing is either the job itself, or the only routing among the job's attributes.
        is_attribute = len(path) > 1 and isinstance(path[-1], str) and siblings[path[:-1]] == 1
        if not is_attribute or items[path].entries or means(path[-2], "job list"):
            groups.setdefault(path[:-1], {})[path[-1]] = path
        elif not is_in_other_data(path[-1:]):
            groups.setdefault(path[:-2], {})[path[-2]] = path
    return groups


def _complete_groups(data: Any, items: dict[KeyPath, Item]) -> _Groups:
    """Keep the outermost groups whose list or mapping consists only of jobs."""
    groups = _group_by_parent(items)
    complete: _Groups = {}
    for parent in sorted(groups, key=len):
        value = value_at(data, parent)
        if is_in_other_data(parent) or any(parent[:n] in complete for n in range(len(parent))):
            continue
        if isinstance(value, dict):
            keys: list[Any] = [key for key in containers_in(value) if not is_other_data(key)]
            if any(means(key, "job list") or means(key, "matrix") for key in keys):
                continue
        else:
            keys = list(range(len(value)))
        others = [key for key in keys if key not in groups[parent]]
        instance_paths = (path for path, item in items.items() if isinstance(item, WholeInstance))
        if not others:
            complete[parent] = groups[parent]
        elif isinstance(value, list) and not any(
            p[: len(parent)] == parent for p in instance_paths
        ):
            raise JsspError(f"job {others[0]}: this is not a list of pairs or of operations")
    return complete


def _read_jobs(data: Any, parent: KeyPath, jobs: dict[Any, Any], source: Source) -> _Found:
    """Read one instance. `jobs` has the path and the routing of each job under its key."""
    routings, names, used, ignored = [], [], [], []
    for key, (path, routing) in jobs.items():
        is_mapping = routing.entries or len(path) > len(parent) + 1
        attributes = value_at(data, (*parent, key)) if is_mapping else {}
        name_key = _name_key(attributes, source)
        names_in_records = job_names_in(routing.operations, source)
        names.append(
            names_in_records.pop() if names_in_records else normalize(attributes.get(name_key))
        )
        routings.append(routing.operations)
        used += [(*path, entry) for entry in routing.entries] or [path]
        scalars = [k for k, item in attributes.items() if not is_container(item)]
        used += [(*parent, key, scalar) for scalar in scalars]
        ignored += [scalar for scalar in scalars if scalar != name_key]
    warn_ignored("key", list(dict.fromkeys(ignored)), source)
    check_size(sum(map(len, routings)))
    if "" in names:
        names = [normalize(key) for key in jobs if isinstance(key, str)]
    if duplicates := [name for name, count in Counter(names).items() if count > 1]:
        raise JsspError(f"two jobs are named '{duplicates[0]}'")
    if isinstance(routings[0][0], list):
        return _Found(nested_matrices.read_pairs(routings, names, source), parent, used)
    table = records_table([record for routing in routings for record in routing], source)
    owners = zip(names or range(len(jobs)), routings, strict=True)
    parsed = read_table(table, source, Column.of(job for job, routing in owners for _ in routing))
    return _Found(replace(parsed, job_names=parsed.job_names if names else None), parent, used)


def _name_key(attributes: dict[str, Any], source: Source) -> str | None:
    """Return the key of a job's attributes that holds its name."""
    ranks = {}
    for key, item in attributes.items():
        plain = (1, simplify(key) == "name") if simplify(key) in ("id", "name") else None
        rank = role_rank("job", key, source) or plain
        if rank and not is_container(item) and not mentions_other_data(key):
            ranks[key] = rank
    return min(ranks, key=ranks.__getitem__, default=None)


def _read_metadata(data: Any, found: list[_Found], is_guessed: bool) -> list[KeyPath]:
    """Set each instance's name and check its size from the dicts around it.

    Return the paths of the counts that were checked.
    """
    below = Counter(one.path[:n] for one in found for n in range(len(one.path) + 1))
    used = []
    for parsed, own_path, _ in found:
        outwards = (own_path[:length] for length in range(len(own_path), -1, -1))
        for path in (path for path in outwards if below[path] == 1):
            value = value_at(data, path)
            fields = {simplify(key): value[key] for key in value} if isinstance(value, dict) else {}
            name = fields.get("name", fields.get("instance"))
            if isinstance(name, str):
                parsed.name = name
            elif path == own_path or (fields and isinstance(value[own_path[len(path)]], list)):
                parsed.name = path[-1] if path and isinstance(path[-1], str) else None
            if fields:
                used += [(*path, key) for key in _check_counts(value, parsed, is_guessed)]
    return used


def _check_counts(fields: dict[str, Any], parsed: ParsedInstance, is_guessed: bool) -> list[str]:
    """Check the keys that count jobs or machines, and return them.

    If the instance was recognized by its content alone, the keys `n` and `m` are counts too.
    """
    jobs, machines = len(parsed.lengths), len(parsed.machine_names)
    keys = []
    for key, item in fields.items():
        name = {"n": "jobs", "m": "machines"}.get(key, key) if is_guessed else key
        counts_jobs = means(name, "job count")
        count = None if is_container(item) else whole_number(item)
        if count is not None and (counts_jobs or means(name, "machine count")):
            check_size(count, "jobs" if counts_jobs else "machines")
            if count != jobs if counts_jobs else 0 < count < machines:
                raise JsspError(
                    f"{key} is {count}, which disagrees with the operations: they have {jobs} "
                    f"jobs on {machines} machines"
                )
            keys.append(key)
    return keys


def _nothing_found(data: Any, source: Source) -> JsspError:
    inner = data
    while is_container(inner) and inner:
        children = inner.values() if isinstance(inner, dict) else inner
        deeper = [child for child in children if is_container(child) and child]
        is_record = not deeper and isinstance(inner, dict) and inner is not data
        if is_record and not find_columns(list(inner), source).keys() >= {"machine", "duration"}:
            return missing_columns_error(Row("the innermost record", list(inner)), source, True)
        inner = max(deeper, key=len, default=None)
    keys = f" under the keys {join_names(data)}" if isinstance(data, dict) and data else ""
    return UnknownFormatError(
        f"no jobs were found{keys}: a job is a list of (machine, duration) pairs or of records"
    )
