"""Searches nested lists and dicts, and converts their contents to rows and tables of cells.

A record is a dict that stands for one row of a table. A key path is the tuple of keys and list
indexes that leads from the root to a value.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from itertools import chain
from operator import getitem
from typing import Any, TypeVar

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import FLEXIBLE
from jssp_exp.io.options import INSTANCE_ROLES
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.headings import Roles, find_columns, is_unsupported, warn_ignored
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.tables import DataTable
from jssp_exp.problem.instance import check_size

T = TypeVar("T")
KeyPath = tuple[Any, ...]


def flatten(
    value: Any,
    recognize: Callable[[KeyPath, Any], T | None],
    keys_of: Callable[[dict[str, Any]], Iterable[str]] = iter,
    path: KeyPath = (),
) -> Iterator[tuple[KeyPath, T]]:
    """Yield the path and the result for each outermost value that `recognize` accepts.

    `recognize` returns None for any other value. `keys_of` selects the keys to descend into.
    """
    if (found := recognize(path, value)) is not None:
        yield path, found
    elif is_container(value):
        keys = keys_of(value) if isinstance(value, dict) else _container_indexes(value)
        for key in keys:
            yield from flatten(value[key], recognize, keys_of, (*path, key))


def _container_indexes(items: list[Any]) -> list[int]:
    return [index for index, item in enumerate(items) if is_container(item)]


def value_at(data: Any, path: KeyPath) -> Any:
    return reduce(getitem, path, data)


def warn_unused(data: Any, used: Collection[KeyPath], source: Source) -> None:
    """Warn of the data next to the used paths. A plain string is a description, not data."""
    ancestors = dict.fromkeys(path[:length] for path in used for length in range(len(path)))
    visited, keys = {*ancestors, *used}, []
    for path in ancestors:
        parent = value_at(data, path)
        if isinstance(parent, dict):
            keys += [
                key
                for key, item in parent.items()
                if (*path, key) not in visited
                and (is_unsupported(key) or type(item) in (int, Decimal) or is_container(item))
                and item not in (None, [], {})
            ]
        elif count := sum((*path, index) not in visited for index in _container_indexes(parent)):
            source.warnings.append(f"ignored: {count} of the {len(parent)} items of a list")
    warn_ignored("key", list(dict.fromkeys(keys)), source)


def from_python(value: Any) -> Any:
    """Convert Python objects to the lists, dicts and cells that parsing JSON would give."""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [item if type(item) is int else from_python(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): from_python(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        raise JsspError("a set has no order; give a list")
    return value if isinstance(value, bool) else as_cell(value)


def is_container(value: Any) -> bool:
    return isinstance(value, list | dict)


def containers_in(mapping: dict[str, Any]) -> dict[str, Any]:
    """Return the entries whose value is a non-empty list or mapping."""
    return {key: item for key, item in mapping.items() if is_container(item) and item}


def is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and not any(map(is_container, value))


def is_pair_list(value: Any) -> bool:
    """Return whether a list starts with a pair. A malformed later item is refused later."""
    return isinstance(value, list) and bool(value) and is_pair(value[0])


def is_matrix(value: Any) -> bool:
    """Return whether a value is a list of rows. job-shop-lib may wrap each cell in a list."""
    is_rows = isinstance(value, list) and all(isinstance(row, list) and row for row in value)
    return is_rows and bool(value) and not isinstance(value[0][0], dict)


def matrix_rows(rows: list[Any], name: str = "") -> list[Row]:
    suffix = f" of {name}" if name else ""
    return [row_of(f"row {number}{suffix}", cells) for number, cells in enumerate(rows, start=1)]


def row_of(location: str, values: Sequence[Any]) -> Row:
    return Row(location, [one if type(one) is int else _cell(one, location) for one in values])


def _cell(value: Any, location: str) -> Any:
    if isinstance(value, list) and len(value) > 1:
        raise JsspError(f"{location}: {FLEXIBLE}")
    if isinstance(value, list) and value:
        value = value[0]
    if isinstance(value, list | dict | bool):
        raise JsspError(f"{location}: a field holds neither a name nor a number")
    return as_cell(value)


def transpose_columns(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Convert a dict of columns to records, or return [] if the columns' indexes differ."""
    indexed = [c if isinstance(c, dict) else dict(enumerate(c)) for c in columns.values()]
    if not indexed or any(column.keys() != indexed[0].keys() for column in indexed):
        return []
    return [dict(zip(columns, (c[row] for c in indexed), strict=True)) for row in indexed[0]]


def records_table(records: list[Any], source: Source, roles: Roles = INSTANCE_ROLES) -> DataTable:
    """Return a table with a column for each key. The keys that have a role must hold cells."""
    check_size(len(records))
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise JsspError(f"record {number}: this is not an object")
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    used = {keys[i] for indexes in find_columns(keys, source, roles).values() for i in indexes}

    def cells(number: int, record: dict[str, Any]) -> Sequence[Any]:
        values = [
            str(value) if key not in used and isinstance(value, list | dict | bool) else value
            for key, value in zip(keys, map(record.get, keys), strict=True)
        ]
        return row_of(f"record {number}", values).cells

    rows = ((number, cells(number, record)) for number, record in enumerate(records, start=1))
    return DataTable.of_rows(Row("record 1", keys), rows, "record")
