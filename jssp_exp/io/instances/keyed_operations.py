"""Reads operations under keys that name them, such as {"J1": {"M2": 3, "M1": 5}, "J2": ...}.

The data is flattened into a record for each operation, and each level of keys becomes a column.

A column's role is its meaning: job, operation, machine or duration.
"""

from functools import partial
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import OPEN_SHOP, AmbiguousLayoutError
from jssp_exp.io.instances.operations import from_operations
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.parse.cells import Column
from jssp_exp.io.parse.headings import find_columns, means, mentions_other_data
from jssp_exp.io.parse.nested import (
    KeyPath,
    flatten,
    is_container,
    is_pair,
    row_of,
    value_at,
    warn_unused,
)
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import check_size

_LEVEL_ROLES = ("job", "operation", "machine")  # They are listed from the outermost level.


def read_keyed_operations(data: Any, source: Source) -> list[ParsedInstance]:
    """Return the instance, or none if the levels of keys do not form one."""
    found = flatten(data, partial(_recognize, source), _keys_to_search)
    # Any other list within a job may be its routing, so its empty record must not be dropped.
    records = {path: record for path, record in found if record or len(path) > 1}
    shapes = {(len(path), tuple(record)) for path, record in records.items()}
    if len(shapes) != 1 or min(shapes)[0] < 2:
        return []
    check_size(len(records))
    fields = next(iter(records.values()))
    levels = [keys for keys in zip(*records, strict=True) if len(set(keys)) > 1]
    if (roles := _level_roles(levels, list(fields))) is None:
        return []
    used = [(*path, *key) for path, record in records.items() for key in record.values()]
    cells = {role: [value_at(data, (*p, *r[role])) for p, r in records.items()] for role in fields}
    cells |= {role: list(keys) for role, keys in zip(roles, levels, strict=True)}
    columns = {role: Column.of(row_of(role, values).cells) for role, values in cells.items()}
    locations = [" > ".join(map(str, path)) for path in records]
    parsed = from_operations(columns, locations.__getitem__, source)
    has_numbers = any(map(looks_numeric, parsed.durations.values))
    if not has_numbers or parsed.machines_in_use == len(parsed.machine):
        return []  # Without durations or any shared machine, this is not an instance.
    if "operation" not in columns:
        _check_order_of_keys(parsed, roles, source)
    warn_unused(data, used, source)
    return [parsed]


def _keys_to_search(mapping: dict[str, Any]) -> list[str]:
    has_containers = any(map(is_container, mapping.values()))
    keys = (key for key in mapping if is_container(mapping[key]) or not has_containers)
    return [key for key in keys if not mentions_other_data(key)]


def _recognize(source: Source, path: KeyPath, value: Any) -> dict[str, KeyPath] | None:
    """For an operation, return the path within `value` of each role that it holds."""
    if isinstance(value, dict):
        is_flat = not any(map(is_container, value.values()))
        found = find_columns(list(value), source) if is_flat else {}
        keys = {role: (list(value)[indexes[0]],) for role, indexes in found.items()}
        return keys if "duration" in keys else None
    if not isinstance(value, list):
        return {"duration": ()}
    if all(isinstance(item, dict) for item in value):
        return None
    return {"machine": (0,), "duration": (1,)} if is_pair(value) and len(path) > 1 else {}


def _level_roles(levels: list[tuple[Any, ...]], field_roles: list[str]) -> list[str] | None:
    """Give each level of keys a role, by labels such as M1 or else from the outside in."""
    labelled = [
        next((r for r in _LEVEL_ROLES if all(means(key, f"{r} label") for key in set(keys))), "")
        for keys in levels
    ]
    unassigned = [role for role in _LEVEL_ROLES if role not in (*field_roles, *labelled)]
    if len(unassigned) > labelled.count("") and "operation" in unassigned:
        unassigned.remove("operation")
    if len(unassigned) != labelled.count("") or "duration" not in field_roles:
        return None
    roles = [role or unassigned.pop(0) for role in labelled]
    is_index = "machine" in roles and isinstance(levels[roles.index("machine")][0], int)
    return (
        None if is_index or len({*roles, *field_roles}) < len(roles) + len(field_roles) else roles
    )


def _check_order_of_keys(parsed: ParsedInstance, roles: list[str], source: Source) -> None:
    """Accept the order of the keys as the routing only if it differs between jobs."""
    if roles[:1] == ["machine"]:
        raise JsspError(OPEN_SHOP)
    routes = np.split(parsed.machine, np.cumsum(parsed.lengths)[:-1])
    is_sorted = all((np.diff(route) > 0).all() for route in routes)
    is_same = len({route.tobytes() for route in routes}) == 1
    if (is_sorted or is_same) and source.options.layout != "by_operation":
        key = source.options.key("layout", "by_operation")
        raise AmbiguousLayoutError(
            "all jobs list their machines in the same order, so the file may have no routings; if "
            f"that order is the routing, confirm it with {key}"
        )
    source.warnings.append("the order in which a job lists its machines is read as its routing")
