"""Extracts each method's results from a table whose columns have been identified.

Long, with a column that names the method:      Wide, with columns for each method:

    instance,method,seed,makespan                   Problem  BKS  GA best  GA mean  TS
    ft10,GA,0,951                                   ft10     930  937      951.4    930
"""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from jssp_exp.io.errors import located
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.numbers import leading_number, looks_numeric
from jssp_exp.io.published.cells import has_value, is_empty, parse_result, replaces_makespan
from jssp_exp.io.published.columns import ColumnRoles, MethodColumns
from jssp_exp.io.published.headings import parse_heading
from jssp_exp.io.published.named_columns import EACH_ROW, columns_flag


class PublishedResult(NamedTuple):
    """Holds a method's result on one instance, for one seed or as a summary of several."""

    instance: str  # It is spelled as in the table.
    makespan: Decimal | None  # It is in the instance's unit, or None if there is no schedule.
    seconds: float
    hardware: str | None
    best: Decimal | None = None  # It is set if the table has both a mean and a best makespan.
    seed: str | None = None


@dataclass
class PublishedMethod:
    """Holds all results of one method, which is an algorithm in a published table."""

    name: str
    origin: str
    results: list[PublishedResult]
    # This marks the bundled results of a solver, whose instance names always mean benchmarks.
    is_engine: bool = False
    notes: list[str] = field(default_factory=list)
    # This names the instance of each unsolved result.
    unsolved: list[str] = field(default_factory=list)
    duplicate_advice: str = "keep one makespan for each instance"


def read_methods(roles: ColumnRoles) -> list[PublishedMethod]:
    """Return a method for each name in the method columns and each column of makespans."""
    rows_by_label: dict[str, list[Row]] = {} if roles.labels else {"": []}
    spellings: dict[str, str] = {}
    for row in roles.rows:
        label = " ".join(filter(None, (row.cells[at] for at in roles.labels)))
        key = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        rows_by_label.setdefault(spellings.setdefault(key, label), []).append(row)
    is_label_enough = roles.labels and len(roles.methods) == 1
    methods = []
    for (label, rows), columns in product(rows_by_label.items(), roles.methods):
        name = label if is_label_enough else f"{label} {columns.name}".strip()
        methods.append(_read_method(name, columns, rows, roles))
    return methods


def _read_method(
    name: str, columns: MethodColumns, rows: Sequence[Row], roles: ColumnRoles
) -> PublishedMethod:
    method = PublishedMethod(name, _describe_columns(columns, roles), [])
    for row, column in product(rows, columns.makespans):
        instance, cell = row.cells[roles.table.instance], row.cells[column]
        if replaces_makespan(cell) or roles.has_failed(row, columns):
            method.unsolved.append(instance)
        elif is_empty(cell) and (columns.best is None or is_empty(row.cells[columns.best])):
            continue  # It does not count as unsolved, since the table gives no reason.
        elif not instance:
            raise row.error("the instance is missing")
        elif roles.names.find(instance):
            method.results.append(_read_result(row, column, columns, roles))
        else:
            # The unknown instance is kept so that a note can name it.
            method.results.append(PublishedResult(instance, None, math.nan, None))
    cells = (row.cells[at] for row in rows for at in columns.makespans)
    if annotated := next((cell for cell in cells if (leading_number(cell) or ("", 0))[1]), None):
        method.notes.append(f"In cells such as '{annotated}', the first number is read.")
    method.duplicate_advice = _duplicate_advice(rows, roles)
    return method


def _describe_columns(columns: MethodColumns, roles: ColumnRoles) -> str:
    """Say which columns were read, unless the method's name already shows it."""
    titles = list(map(roles.table.title, columns.makespans))
    is_standard = roles.is_standard and titles[0].casefold() == "makespan"
    if is_standard or (titles == [columns.name] and columns.best is None and not roles.labels):
        return ""
    best = "" if columns.best is None else f", with the best from {roles.table.title(columns.best)}"
    return f", column{'s' * (len(titles) > 1)} {join_names(titles, 3)}{best}"


def _read_result(
    row: Row, column: int, columns: MethodColumns, roles: ColumnRoles
) -> PublishedResult:
    instance = row.cells[roles.table.instance]
    bounds = roles.names.bounds(instance) if roles.names.is_benchmark(instance) else None

    def number(at: int, what: str, near: float | None = None) -> Decimal:
        with located(f"{row.location}, column {roles.table.title(at)}"):
            return parse_result(row.cells[at], what, roles.numbers, near)

    def makespan(at: int | None) -> Decimal | None:
        if at is None or not has_value(row.cells[at]):
            return None
        return number(at, "makespan", bounds.best_known if bounds else None)

    value, best, seconds, seed = makespan(column), makespan(columns.best), math.nan, None
    if columns.time is not None:
        cell = row.cells[columns.time]  # A time such as <0.1, TO or an ambiguous 4,429 is skipped.
        if looks_numeric(cell) and not roles.numbers.is_ambiguous(cell):
            unit = parse_heading(roles.table.headings[columns.time]).seconds or 1
            seconds = float(number(columns.time, "time")) * unit
    if roles.seeds or roles.is_each_row_a_run or len(columns.makespans) > 1:
        keys = [row.location] if roles.is_each_row_a_run else [row.cells[at] for at in roles.seeds]
        seed = " ".join([*keys, *[roles.table.title(column)] * (len(columns.makespans) > 1)])
    hardware = next((row.cells[at] for at in roles.hardware if not is_empty(row.cells[at])), None)
    value = best if value is None else value
    return PublishedResult(instance, value, seconds, hardware, best, seed)


def _duplicate_advice(rows: Sequence[Row], roles: ColumnRoles) -> str:
    """Suggest the unused column with the fewest values that tells rows of one instance apart."""
    table = roles.table
    keys = [tuple(row.cells[at] for at in (table.instance, *roles.seeds)) for row in rows]
    cells = {at: [row.cells[at] for row in rows] for at in roles.unused}
    candidates = [
        at
        for at in cells
        if len(set(zip(keys, cells[at], strict=True))) > len(set(keys))
        and parse_heading(table.headings[at]).measure in ("", "count")
    ]
    best = min(candidates, key=lambda at: len(set(cells[at])), default=None)
    titles = [*map(table.title, roles.labels), "HEADING" if best is None else table.title(best)]
    return (
        f"name the column of methods, as in {columns_flag(('method', one) for one in titles)}, or "
        f"say that each row is a run, with {columns_flag([('seed', EACH_ROW)])}"
    )
