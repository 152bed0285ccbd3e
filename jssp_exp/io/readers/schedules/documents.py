"""Finding the schedule in a text, a workbook, JSON or an array."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.arrays import NPY, array_rows, npy_array
from jssp_exp.io.readers.cells import Row
from jssp_exp.io.readers.delimited import beginnings, find_table
from jssp_exp.io.readers.encodings import decoded
from jssp_exp.io.readers.files import is_workbook
from jssp_exp.io.readers.headings import find_columns, note_left_out
from jssp_exp.io.readers.literals import parsed
from jssp_exp.io.readers.numbers import looks_numeric
from jssp_exp.io.readers.schedules import listings
from jssp_exp.io.readers.schedules.exports import exported_table
from jssp_exp.io.readers.schedules.grids import grid_readings
from jssp_exp.io.readers.schedules.labels import UNKNOWN, meanings
from jssp_exp.io.readers.schedules.nested import narrow_by_title, nested_readings
from jssp_exp.io.readers.schedules.reading import Reading, Shop
from jssp_exp.io.readers.table import HEADER_WITHIN
from jssp_exp.io.readers.text import Line, sheet_lines, text_lines
from jssp_exp.io.readers.workbooks import sheets_of, table_on

_STATED = r"(?<!known )(?<!bound )\b(?:makespan|c_?max)\b(?: of| is)?[^\w\n]{1,6}(\d+(?:[.,]\d+)?)"
_MAKESPAN = re.compile(_STATED, re.IGNORECASE)
_MAKESPAN_LINE = re.compile(rf"^[^\w\n]*{_STATED}[^\w\n]*$", re.IGNORECASE | re.MULTILINE)
_ONE_COLUMN = re.compile(r"[0-9\n]+")


def readings_of(content: bytes, shop: Shop) -> list[Reading]:
    if content.startswith(NPY):
        array = npy_array(content)
        if array.ndim > 2:
            raise JsspError(f"the array has the shape {array.shape}, and a schedule is a matrix")
        return grid_readings(array_rows(np.atleast_2d(array), "row"), shop)
    if is_workbook(content):
        return _in_workbook(content, shop)
    text = decoded(content, shop.source)
    if not text.strip():
        raise JsspError("the file is empty")
    return _in_text(text, shop)


def _in_text(text: str, shop: Shop) -> list[Reading]:
    source = shop.source
    if export := exported_table(text):
        title, table = export
        _take_makespan(title, shop)
        return [listings.table_reading(table, shop)]
    if (data := parsed(text, source)) is not None:
        return nested_readings(data, shop)
    shop.point_is_usual = not (";" in text and re.search(r"\d; ?\d", text))
    if _take_makespan(text, shop):
        text = _MAKESPAN_LINE.sub("", text)
    if found := find_table(
        text, partial(listings.is_header, source=source), listings.ROLES, source
    ):
        return [listings.table_reading(found, shop)]
    _refuse_other_tables(
        chain.from_iterable(beginnings(text, listings.ROLES, source).values()), shop
    )
    if (
        _ONE_COLUMN.fullmatch(text)
        and len(column := text.split()) == shop.instance.operations > shop.instance.machines
    ):
        return grid_readings([Row("the column", column)], shop)  # far quicker than line by line
    return _in_lines(text_lines(text), shop)


def _in_workbook(content: bytes, shop: Shop) -> list[Reading]:
    sheets, source = sheets_of(content), shop.source
    is_header = partial(listings.is_header, source=source)
    rows = {
        t: [r for r in own if not _MAKESPAN_LINE.match(_joined(r))] for t, own in sheets.items()
    }
    _take_makespan("\n".join(_joined(row) for own in sheets.values() for row in own), shop)
    tables = {t: table for t in rows if (table := table_on(rows[t], is_header, source))}
    titles = list(tables) or [t for t in rows if any(x.prose is None for x in sheet_lines(rows[t]))]
    if len(titles) > 1:
        raise JsspError(
            f"the sheets {' and '.join(titles[:2])} could each be the schedule; keep one"
        )
    note_left_out("sheet", [title for title in rows if title not in (*titles, "Notes")], source)
    if tables:
        return [listings.table_reading(tables[titles[0]], shop)]
    _refuse_other_tables((row for own in rows.values() for row in own[:HEADER_WITHIN]), shop)
    return _in_lines(sheet_lines(rows[titles[0]] if titles else []), shop)


def _joined(row: Row) -> str:
    return " ".join(map(str, row.cells))


def _take_makespan(text: str, shop: Shop) -> bool:
    """The last one counts, since a program may report its progress before its result."""
    stated = _MAKESPAN.findall(text) if re.search("span|max|SPAN|MAX|Max", text) else []
    if stated:
        shop.makespan = shop.tick(stated[-1], "makespan", "the stated makespan")
    return bool(stated)


def _refuse_other_tables(rows: Iterable[Row], shop: Shop) -> None:
    """Rows under headings must not be read by their position, against what the headings say."""
    for row in rows:
        roles = find_columns(row.cells[:20], shop.source, listings.ROLES)
        is_words = not any(map(looks_numeric, row.cells)) and not str(row.cells[0]).startswith("#")
        if is_words and len(roles) > max(1, len(row.cells) / 2):
            if listings.is_header(row.cells, shop.source):
                raise row.error("the rows below this header do not have a cell for each heading")
            raise listings.lacking_columns(row, shop.source)


def _in_lines(lines: Iterable[Line], shop: Shop) -> list[Reading]:
    rows: list[Row] = []
    heading: Sequence[Any] = []
    names = {*shop.instance.job_names, *shop.instance.machine_names}
    for line in lines:
        if line.prose is None:
            rows.append(line.row)
        elif (
            line.cells
            and (label := str(line.cells[0]).removesuffix(":")) in names
            and line.cells[1:]
            and all(map(looks_numeric, line.cells[1:]))
        ):
            rows.append(Row(line.where, [label, *line.cells[1:]]))
        else:
            narrow_by_title(line.prose, shop)
            heading = line.cells if line.cells and not rows else heading
            if rows and any(map(looks_numeric, line.cells)) and not _MAKESPAN.search(line.prose):
                shop.source.doubts.append(f"left out: the numbers in {line.where}")
    if not rows:
        raise JsspError(
            "no schedule was found. The forms that are read: a table with the columns job and "
            "start, start times for each job, and each machine's jobs or operations in order"
        )
    return grid_readings(list(_under_machines(heading, rows, shop)), shop)


def _under_machines(heading: Sequence[Any], rows: list[Row], shop: Shop) -> Iterator[Row]:
    """Headings that name the machines say which column is whose."""
    count = shop.instance.machines
    labels = list(heading[-count:])
    machine = (
        meanings(labels, shop.instance.machine_names)[0] if len(labels) == count else [UNKNOWN]
    )
    are_machines = all(str(x)[:1] in "mM" or x in shop.instance.machine_names for x in labels)
    if UNKNOWN in machine or len(set(machine)) < count or not are_machines or count == 1:
        yield from rows
        return
    shop.narrow(["by_machine"])
    for row in rows:
        label, cells = row.cells[:-count], row.cells[-count:]
        yield (
            Row(row.where, [*label, *(cells[at] for at in np.argsort(machine))])
            if len(cells) == count
            else row
        )
