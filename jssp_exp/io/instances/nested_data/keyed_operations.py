"""Operations under keys that name them, such as {"J1": {"M2": 3, "M1": 5}, "J2": ...}."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.operation_rows import from_operations
from jssp_exp.io.parse.headings import find_columns, is_beside_the_shop, note_left_out, plain_name
from jssp_exp.io.parse.nested_values import are_pairs, row_of
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Column
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import OPEN_SHOP, Ambiguous
from jssp_exp.problem.instance import check_size

_LABELS = {
    "job": re.compile(r"(j|job)\d+"),
    "operation": re.compile(r"(o|op|operation|step|task)\d+"),
    "machine": re.compile(r"(m|mc|machine)\d+"),
}


class _Leaf(NamedTuple):
    path: tuple[str | int, ...]  # keys, and places in lists
    fields: dict[str, Any]  # by role


def keyed_operations(value: Any, source: Source) -> Draft | None:
    """Each level of keys is one column of a table. None if the levels make no shop."""
    left_out: list[str] = []
    leaves = list(_leaves(value, (), left_out, source))
    if len({(len(leaf.path), *leaf.fields) for leaf in leaves}) != 1 or len(leaves[0].path) < 2:
        return None
    check_size(len(leaves))
    levels = [
        keys for keys in zip(*(leaf.path for leaf in leaves), strict=True) if len(set(keys)) > 1
    ]
    cells = {role: [leaf.fields[role] for leaf in leaves] for role in leaves[0].fields}
    roles = _roles(levels, list(cells))
    if roles is None:
        return None
    columns = cells | dict(zip(roles, levels, strict=True))
    places = [" > ".join(map(str, leaf.path)) for leaf in leaves]
    coded = {role: Column.of(row_of(role, own).cells) for role, own in columns.items()}
    draft = from_operations(coded, places.__getitem__, source)
    if not any(map(looks_numeric, draft.durations.values)) or draft.machines_in_use == len(
        draft.machine
    ):
        return (
            None  # without numbers, or a machine that serves twice, these keys are something else
        )
    if "operation" not in columns:
        _check_order_of_keys(draft, roles, source)
    note_left_out("key", list(dict.fromkeys(left_out)), source)
    return draft


def _leaves(
    value: Any, path: tuple[str | int, ...], left_out: list[str], source: Source
) -> Iterator[_Leaf]:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for place, item in enumerate(value):
            yield from _leaves(item, (*path, place), left_out, source)
    elif are_pairs([value]) and len(path) > 1:
        yield _Leaf(path, {"machine": value[0], "duration": value[1]})
    elif not isinstance(value, dict):
        # Any other list within a job may be its routing, and must not be overlooked.
        if not isinstance(value, list) or len(path) > 1:
            yield _Leaf(path, {} if isinstance(value, list) else {"duration": value})
        else:
            left_out.append(str(path[0]) if path else "")
    elif any(isinstance(item, list | dict) for item in value.values()):
        for key, item in value.items():
            if isinstance(item, list | dict) and not is_beside_the_shop(key):
                yield from _leaves(item, (*path, key), left_out, source)
            elif not isinstance(item, str):
                left_out.append(key)
    elif "duration" in (found := find_columns(list(value), source)):
        keys = {role: list(value)[indexes[0]] for role, indexes in found.items()}
        left_out += [key for key in value if key not in keys.values()]
        yield _Leaf(path, {role: value[key] for role, key in keys.items()})
    else:
        for key, item in value.items():
            if is_beside_the_shop(key):
                left_out.append(key)
            else:
                yield from _leaves(item, (*path, key), left_out, source)


def _roles(levels: list[tuple[Any, ...]], taken: list[str]) -> list[str] | None:
    """By labels such as M1, and else from the outside in: job, operation, machine."""
    labelled = [
        next(
            (r for r in _LABELS if all(_LABELS[r].fullmatch(plain_name(k)) for k in set(keys))), ""
        )
        for keys in levels
    ]
    free = [role for role in _LABELS if role not in (*taken, *labelled)]
    if len(free) > labelled.count("") and "operation" in free:
        free.remove("operation")
    if len(free) != labelled.count("") or "duration" not in taken:
        return None
    roles = [role or free.pop(0) for role in labelled]
    is_listed = "machine" in roles and isinstance(levels[roles.index("machine")][0], int)
    return None if is_listed or len({*roles, *taken}) < len(roles) + len(taken) else roles


def _check_order_of_keys(draft: Draft, roles: list[str], source: Source) -> None:
    if roles[:1] == ["machine"]:
        raise JsspError(OPEN_SHOP)
    routes = np.split(draft.machine, np.cumsum(draft.lengths)[:-1])
    is_sorted = all((np.diff(route) > 0).all() for route in routes)
    is_same = len({route.tobytes() for route in routes}) == 1
    if (is_sorted or is_same) and source.options.layout != "by_operation":
        raise Ambiguous(
            "all jobs list their machines in the same order, so the file may have no routings; if "
            f"that order is the routing, say so with {source.options.key('layout', 'by_operation')}"
        )
    source.doubts.append("the order in which a job lists its machines is read as its routing")
