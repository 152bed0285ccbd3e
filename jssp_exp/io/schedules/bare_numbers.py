"""Rows of bare numbers, in a text or on a sheet, with or without labels such as `M0:`.

    # start times        # job orders        # job, operation, start
    0 4                  0 1                 0 0 0
    0 4                  1 0                 0 1 4

One row or column may also list the jobs with repeats. The rows may follow the instance, and a lone
number is the makespan.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.number_lines import Line, sheet_lines, text_lines
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.grids import grid_readings
from jssp_exp.io.schedules.common.labels import UNKNOWN, meanings
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.io.schedules.common.statements import (
    STATED_MAKESPAN,
    narrow_by_title,
    only_sheet,
    sheets_without_makespan,
    text_without_makespan,
)

_ONE_COLUMN = re.compile(r"[0-9\n]+")


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    text, sheets = text_without_makespan(document, shop), sheets_without_makespan(document, shop)
    if titles := [t for t in sheets if any(x.prose is None for x in sheet_lines(sheets[t]))]:
        return _in_lines(sheet_lines(sheets[only_sheet(titles, document)]), shop)
    column = text.split() if _ONE_COLUMN.fullmatch(text) else []
    if len(column) == shop.instance.operations > shop.instance.machines:
        return grid_readings([Row("the column", column)], shop)  # far quicker than line by line
    return _in_lines(text_lines(text), shop)


def _in_lines(lines: Iterable[Line], shop: Shop) -> list[Reading] | Mismatch:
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
            if (
                rows
                and any(map(looks_numeric, line.cells))
                and not STATED_MAKESPAN.search(line.prose)
            ):
                shop.source.doubts.append(f"left out: the numbers in {line.where}")
    if not rows:
        return Mismatch("there are no rows of numbers")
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
