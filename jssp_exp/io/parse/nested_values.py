"""Rows and tables in nested lists and mappings."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.options import COLUMN_ROLES
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.headings import Roles, find_columns
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE
from jssp_exp.problem.instance import check_size


def are_pairs(value: Any) -> bool:
    """Whether it is meant as a list of pairs; a faulty one among them is refused later."""
    if not isinstance(value, list) or not value or not isinstance(first := value[0], list):
        return False
    return len(first) == 2 and not any(isinstance(cell, list | dict) for cell in first)


def is_matrix(value: Any) -> bool:
    """Rows of cells. job-shop-lib may put a cell into a list of its own."""
    is_rows = isinstance(value, list) and all(isinstance(row, list) and row for row in value)
    return is_rows and bool(value) and not isinstance(value[0][0], dict)


def matrix_rows(rows: list[Any], place: str) -> list[Row]:
    """`place` has {} for a row's number."""
    return [row_of(place.replace("{}", str(n), 1), cells) for n, cells in enumerate(rows, start=1)]


def row_of(where: str, values: Sequence[Any]) -> Row:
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

    rows = ((n, row_of(f"record {n}", values(one)).cells) for n, one in enumerate(records, start=1))
    return Table.of(Row("record 1", keys), rows, "record")
