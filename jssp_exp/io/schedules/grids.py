"""Reads a schedule from a table or from rows of numbers, in a text, a worksheet or an array.

    job,machine,start      # start times      # job orders      # job sequence
    0,0,0                  0 4                0 1               0 1 0 1
    0,1,4                  0 4                1 0

A table needs only the job, and the start or the end. Rows may have labels such as `M0:`.
"""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch
from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.binary import array_rows
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import find_columns, warn_ignored
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.tables import TableFinder
from jssp_exp.io.schedules.context import STATED_MAKESPAN, Context, ParsedSchedule
from jssp_exp.io.schedules.labels import UNKNOWN, matchings
from jssp_exp.io.schedules.number_rows import parse_number_rows
from jssp_exp.io.schedules.operation_rows import check_header, is_schedule_header, parse_table

_MAKESPAN_LINE = re.compile(rf"^[^\w\n]*{STATED_MAKESPAN.pattern}[^\w\n]*$", re.I | re.MULTILINE)


def read_array(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    if (array := document.array) is None:
        return NoMatch()
    if array.ndim > 2:
        raise JsspError(f"the array has the shape {array.shape}, but a schedule is a matrix")
    return parse_number_rows(array_rows(np.atleast_2d(array)), context)


def read_table(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    source, grids = context.source, _without_makespan(document, context).grids
    finder = TableFinder(is_schedule_header, SCHEDULE_ROLES, source)
    if tables := finder.find(grids):
        return parse_table(tables[_only_page(list(tables), document)], context)
    # Rows under headings must not be read by their position, against what the headings say.
    for row in (row for grid in grids for row in finder.head(grid)):
        roles = find_columns(row.cells[:20], source, SCHEDULE_ROLES)
        is_words = not any(map(looks_numeric, row.cells)) and not str(row.cells[0]).startswith("#")
        if is_words and len(roles) > max(1, len(row.cells) / 2):
            check_header(row, source)
            raise row.error("the rows below this header do not have a cell for each heading")
    return NoMatch("no header names the columns job and start")


def read_numbers(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    body, instance = _without_makespan(document, context), context.instance
    column = body.text.split() if re.fullmatch(r"[0-9\n]+", body.text) else []
    # Reading a single column at once is much faster than reading it line by line.
    if len(column) == instance.operations > instance.machines:
        return parse_number_rows([Row("the column", column)], context)
    titles = [title for title, grid in body.sheets.items() if grid.number_rows()]
    if body.sheets and not titles:
        return NoMatch("there are no rows of numbers")
    rows: list[Row] = []
    headings: Sequence[Any] = []
    names = {*instance.job_names, *instance.machine_names}
    for row, text in body.pages[_only_page(titles or [""], document)].lines():
        label, numbers = str(row.cells[0]).removesuffix(":") if row.cells else "", row.cells[1:]
        if text is None:
            rows.append(row)
        elif label in names and numbers and all(map(looks_numeric, numbers)):
            rows.append(Row(row.location, [label, *numbers]))
        else:
            context.restrict_by_title(text)
            headings = row.cells if row.cells and not rows else headings
            if rows and any(map(looks_numeric, row.cells)) and not STATED_MAKESPAN.search(text):
                context.source.warnings.append(f"ignored: the numbers in {row.location}")
    if not rows:
        return NoMatch("there are no rows of numbers")
    return parse_number_rows(_sort_machine_columns(headings, rows, context), context)


def _without_makespan(document: Document, context: Context) -> Document:
    """Record the stated makespan, and return the document without the lines that state it."""
    context.assumes_decimal_point = document.assumes_decimal_point
    body = copy(document)
    if context.read_makespan(document.text):
        body.text = _MAKESPAN_LINE.sub("", document.text)
    body.sheets = {}
    for title, grid in document.sheets.items():
        lines = [(" ".join(map(str, row[1])), row) for row in grid.numbered_rows()]
        context.read_makespan("\n".join(text for text, _ in lines))
        kept = [row for text, row in lines if not _MAKESPAN_LINE.match(text)]
        body.sheets[title] = replace(grid, content=kept)
    return body


def _only_page(titles: list[str], document: Document) -> str:
    if len(titles) > 1:
        raise JsspError(f"the sheets {join_names(titles)} could each be the schedule; keep one")
    # Our own exports have a sheet "Notes", which needs no warning.
    others = [title for title in document.sheets if title not in (*titles, "Notes")]
    warn_ignored("sheet", others, document.source)
    return titles[0]


def _sort_machine_columns(headings: Sequence[Any], rows: list[Row], context: Context) -> list[Row]:
    """Sort the columns by machine, if their headings name the machines."""
    names = context.instance.machine_names
    count, labels = len(names), list(headings[-len(names) :])
    are_machines = all(str(label)[:1] in "mM" or label in names for label in labels)
    if count == 1 or len(labels) != count or not are_machines:
        return rows
    machine = matchings(labels, names)[0]
    if UNKNOWN in machine or len(set(machine)) < count:
        return rows
    context.restrict(["by_machine"])
    order = np.argsort(machine) - count  # They count from the end, since a label may come first.
    return [
        Row(row.location, [*row.cells[:-count], *(row.cells[at] for at in order)])
        if len(row.cells) >= count
        else row
        for row in rows
    ]
