"""From the rows of a table whose columns are known, to the figures of a method."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import product

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.published.common.column_roles import ColumnRoles, Method
from jssp_exp.io.published.common.instance_names import Scale
from jssp_exp.io.published.common.named_columns import EACH_ROW, as_flag
from jssp_exp.io.published.common.publication import Figure, Publication
from jssp_exp.io.published.common.result_cells import (
    is_empty,
    leading_number,
    says_unsolved,
    stands_for_no_makespan,
    truth_of,
    value_of,
)
from jssp_exp.io.published.common.result_headings import meaning_of
from jssp_exp.io.published.common.result_tables import ResultTable


def publication_of(
    name: str, method: Method, rows: Sequence[Row], roles: ColumnRoles
) -> Publication:
    """A row with no makespan is a gap, since the table does not say why it has none."""
    table = roles.table
    publication = Publication(name, _columns_in_words(method, roles), [])
    for row, column in product(rows, method.makespans):
        instance, cell = row.cells[table.instance], row.cells[column]
        if stands_for_no_makespan(cell) or any(
            _is_failed(row, at, table) for at in method.statuses
        ):
            publication.unsolved.append(instance)
        elif is_empty(cell) and (method.best is None or is_empty(row.cells[method.best])):
            continue
        elif not instance:
            raise row.error("the instance is missing")
        elif roles.names.find(instance):
            publication.figures.append(_figure(row, column, method, roles))
        else:
            publication.figures.append(Figure(instance, None, math.nan, None))  # only for a note
    cells = (row.cells[at] for row in rows for at in method.makespans)
    if twofold := next((c for c in cells if (leading_number(c) or ("", False))[1]), None):
        publication.notes.append(f"Of cells such as '{twofold}', the first number is read.")
    publication.remedy_for_twice = _remedy_for_twice(rows, roles)
    return publication


def _columns_in_words(method: Method, roles: ColumnRoles) -> str:
    titles = list(map(roles.table.title, method.makespans))
    if roles.is_plain and titles[0].casefold() == "makespan":
        return ""
    best = "" if method.best is None else f", with the best from {roles.table.title(method.best)}"
    return f", column{'s' * (len(titles) > 1)} {listed(titles, 3)}{best}"


def _is_failed(row: Row, column: int, table: ResultTable) -> bool:
    is_failure = meaning_of(table.headings[column]).measure == "failure"
    cell = row.cells[column]
    # Under Status, a number is some program's code, and 0 often means success.
    is_code = looks_numeric(cell) and "stat" in table.headings[column].casefold()
    return says_unsolved(cell) or (not is_code and truth_of(cell) is is_failure)


def _figure(row: Row, column: int, method: Method, roles: ColumnRoles) -> Figure:
    instance = row.cells[roles.table.instance]
    scale = roles.names.scale(instance) if roles.names.is_benchmark(instance) else None

    makespan, best = (_makespan(row, at, roles, scale) for at in (column, method.best))
    seconds = _seconds(row, *method.seconds, roles) if method.seconds else math.nan
    seed = None
    if roles.seeds or roles.is_row_a_seed or len(method.makespans) > 1:
        own = [row.where] if roles.is_row_a_seed else [row.cells[at] for at in roles.seeds]
        seed = " ".join([*own, *[roles.table.title(column)] * (len(method.makespans) > 1)])
    hardware = next((row.cells[at] for at in roles.hardware if not is_empty(row.cells[at])), None)
    return Figure(instance, best if makespan is None else makespan, seconds, hardware, best, seed)


def _makespan(row: Row, at: int | None, roles: ColumnRoles, scale: Scale | None) -> Decimal | None:
    if at is None or is_empty(row.cells[at]) or stands_for_no_makespan(row.cells[at]):
        return None
    return _number(row, at, roles, scale)


def _seconds(row: Row, at: int, unit: float, roles: ColumnRoles) -> float:
    """A time such as <0.1, TO or an unclear 4,429 is not given; the makespans still count."""
    cell = row.cells[at]
    if not looks_numeric(cell) or roles.notation.leaves_open(cell):
        return math.nan
    return float(_number(row, at, roles, None)) * unit


def _number(row: Row, at: int, roles: ColumnRoles, scale: Scale | None) -> Decimal:
    try:
        return value_of(row.cells[at], roles.notation, scale)
    except JsspError as fault:
        raise row.error(f"'{row.cells[at][:40]}' under {roles.table.title(at)} {fault}") from None


def _remedy_for_twice(rows: Sequence[Row], roles: ColumnRoles) -> str:
    """Names the column with the fewest values that tells apart the rows of one instance."""
    table = roles.table
    keys = [tuple(row.cells[at] for at in (table.instance, *roles.seeds)) for row in rows]
    cells = {at: [row.cells[at] for row in rows] for at in roles.unread}
    telling = [at for at in cells if len(set(zip(keys, cells[at], strict=True))) > len(set(keys))]
    telling = [at for at in telling if meaning_of(table.headings[at]).measure in ("", "count")]
    own = table.title(min(telling, key=lambda at: len(set(cells[at])))) if telling else "HEADING"
    methods = [("method", title) for title in (*map(table.title, roles.labels), own)]
    return (
        f"name the column of methods, as in {as_flag(methods)}, or say that each row is a run, "
        f"with {as_flag([('seed', EACH_ROW)])}"
    )


def filled_down(roles: ColumnRoles) -> list[Row]:
    """Papers and pandas name an instance or a method only in the first of its rows."""
    keys = [roles.table.instance, *roles.labels, *roles.seeds]
    rows: list[Row] = []
    for row in roles.table.rows:
        cells = list(row.cells)
        # Only the keys to the left of one that is given stand for those above them.
        last = max((at for at in keys if cells[at]), default=0)
        for at in (at for at in keys if at < last and not cells[at] and rows):
            cells[at] = rows[-1].cells[at]
        rows.append(Row(row.where, cells))
    return rows
