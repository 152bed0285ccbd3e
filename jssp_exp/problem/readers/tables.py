"""Tables with one row for each operation."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import check_size
from jssp_exp.problem.readers.columns import (
    columns_alike_in_a_job,
    find_columns,
    names_a_step,
    unit_columns,
    unmodelled,
)
from jssp_exp.problem.readers.draft import (
    FLEXIBLE,
    Draft,
    Row,
    Source,
    is_blank,
    natural_key,
    numbering,
    tidy,
    with_named_machines,
)

HEADER_WITHIN = 50  # rows that are not empty
_NEEDED = ("job", "machine", "duration")


def read_delimited(text: str, source: Source) -> list[Draft]:
    """The table in a text, or nothing if no line is a table's header."""
    starts = {mark: _first_rows(text, mark) for mark in ",;\t| "}
    for delimiter, rows in starts.items():
        if any(_is_header(row, spaced=delimiter == " ") for row in rows):
            draft = read_table(_rows(text, delimiter), source)
            draft.point_is_usual = delimiter != ";"
            return [draft]
    if source.suffix in (".csv", ".tsv"):
        explain_near_header(row for mark in ",;\t" for row in starts[mark])
    return []


def _first_rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(JsspError):
        for row in islice(_rows(text[:200_000], delimiter), HEADER_WITHIN):
            rows.append(row)
    return rows


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells := [" ".join(cell.split()) for cell in cells]):
                yield Row(f"line {reader.line_num}", cells)
    except csv.Error as error:
        raise JsspError(f"line {reader.line_num}: {error}") from error


def _is_header(row: Row, spaced: bool = False) -> bool:
    if len(row.cells) > 1000 or (spaced and str(row.cells[0]).startswith("#")):
        return False
    columns = find_columns(row)
    # Prose is split by spaces too, so there every word must be a column's name, and once.
    is_prose = spaced and len(list(filter(None, row.cells))) != len(columns)
    return all(role in columns for role in _NEEDED) and not is_prose


def has_header(rows: Sequence[Row]) -> bool:
    return any(map(_is_header, rows[:HEADER_WITHIN]))


def explain_near_header(rows: Iterable[Row]) -> None:
    for row in rows:
        columns = find_columns(row)
        lacking = [role for role in _NEEDED if role not in columns]
        if lacking and len(columns) >= 2:
            hint = "; durations without routings are an open shop" * (lacking == ["machine"])
            raise row.error(
                f"no column is named {' or '.join(lacking)} among "
                f"{', '.join(map(tidy, row.cells[:12]))}{hint}"
            )


def read_table(rows: Iterable[Row], source: Source) -> Draft:
    rows = iter(rows)
    header = next(filter(_is_header, rows), None)
    if header is None:
        raise JsspError("no row names the columns job, machine and duration")
    columns = _single_columns(header)
    if ignored := unmodelled(list(header.cells)):
        source.doubts.append(f"a job shop has no {', '.join(ignored)}, so this is ignored")
    if "operation" not in columns:
        source.doubts.append(
            f"none of the columns {', '.join(map(tidy, header.cells[:12]))} is named operation or "
            "step, so the rows give the order of operations"
        )
    jobs: dict[str, list[Row]] = {}
    steady = _SteadyColumns(header, columns)
    for count, row in enumerate(rows, start=1):
        check_size(count)
        is_comment = str(row.cells[0]).startswith("#") and not any(row.cells[1:])
        if row.cells != header.cells and not is_comment:
            job, operation, machine, duration = _fields(row, header, columns)
            steady.check(row, job)
            jobs.setdefault(job, []).append(Row(row.where, (operation, machine, duration)))
    if not jobs:
        raise header.error("no operations follow the header")
    names = tuple(numbering(jobs, "job", source))
    routings = [
        _in_routing_order(name, jobs[name], "operation" in columns, source) for name in names
    ]
    draft = with_named_machines(
        [[(row.cells[1], row.cells[2], row.where) for row in routing] for routing in routings],
        source,
    )
    draft.job_names = names
    if 0 < sum(name.startswith("#") for name in names) < len(names):
        source.doubts.append("rows that start with # are read as jobs, not as comments")
    if "operation" in columns:
        draft.operation_names = tuple(row.cells[0] for routing in routings for row in routing)
    return draft


class _SteadyColumns:
    """Watches the unused columns whose changing would mean that the table is misread."""

    def __init__(self, header: Row, columns: dict[str, int]) -> None:
        self._per_job = columns_alike_in_a_job(header, columns)
        mixed = "the durations have different units; convert them to one"
        self._causes = self._per_job | dict.fromkeys(unit_columns(header), mixed)
        self._first: dict[tuple[int, str], str] = {}

    def check(self, row: Row, job: str) -> None:
        for index, cause in self._causes.items():
            value = tidy(row.cells[index]).casefold() if index < len(row.cells) else ""
            key = index, job if index in self._per_job else ""
            if value and self._first.setdefault(key, value) != value:
                raise row.error(cause)


def _single_columns(header: Row) -> dict[str, int]:
    columns = find_columns(header)
    for role, indexes in columns.items():
        if len(indexes) > 1:
            rivals = " and ".join(f"'{header.cells[index]}'" for index in indexes)
            raise header.error(f"{rivals} could each be the {role}; rename or remove one")
    return {role: indexes[0] for role, indexes in columns.items()}


def _fields(row: Row, header: Row, columns: dict[str, int]) -> tuple[str, str, str, Any]:
    width = len(header.cells)
    if any(cell not in ("", None) for cell in row.cells[width:]):
        raise row.error(
            f"{len(row.cells)} cells disagree with the header's {width}; a decimal comma needs "
            "quotes, or semicolons between cells"
        )
    cells = {role: row.cells[i] if i < len(row.cells) else None for role, i in columns.items()}
    names = {role: tidy(cells.get(role)) for role in ("job", "operation", "machine")}
    for role in (role for role, name in names.items() if is_blank(name) and role in columns):
        raise row.error(f"the {role} is missing")
    return names["job"], names["operation"], names["machine"], cells["duration"]


def _in_routing_order(job: str, rows: list[Row], are_named: bool, source: Source) -> list[Row]:
    if not are_named:
        return rows
    names = [row.cells[0] for row in rows]
    keys = _step_keys(names)
    seen: dict[Any, Row] = {}
    for key, row in zip(keys or names, rows, strict=True):
        first = seen.setdefault(key, row)
        if first is not row:
            other_machine = f"; with another machine, {FLEXIBLE}" * (first.cells[1] != row.cells[1])
            raise row.error(
                f"operation {row.cells[0]} of job {job} is listed twice, first in "
                f"{first.where}{other_machine}"
            )
    if keys is None:
        source.doubts.append("the operations' names are no numbers, so the rows give their order")
        return rows
    return [rows[index] for index in sorted(range(len(rows)), key=keys.__getitem__)]


def _step_keys(names: list[str]) -> list[Any] | None:
    """Keys that sort 10, 10a, Op9 or J1-2; None for names such as Weld or Drill 12."""
    if all(re.fullmatch(r"-?\d{1,18}([.,]\d{1,18})?", name) for name in names):
        numbers = [Decimal(name.replace(",", ".")) for name in names]
        if len(set(numbers)) == len(set(names)) or not all("." in name for name in names):
            return numbers  # but beside 1.1, 1.10 is a tenth step
    patterns = {re.sub(r"\d+[a-z]?$|\d+", "0", name.casefold()) for name in names}
    words = re.findall(r"[^\W\d_]{3,}", names[0])
    is_counted = "0" in min(patterns) and all(map(names_a_step, words))
    if len(names) > 1 and not (len(patterns) == 1 and is_counted):
        return None
    return [tuple(natural_key(name)[0]) for name in names]
