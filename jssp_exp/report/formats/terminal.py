"""A table for the terminal."""

import io
import shlex
import textwrap
from dataclasses import replace
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from jssp_exp.console import printable
from jssp_exp.report.formats.table import Table

WIDTH = 100
_LEAST_NAME_WIDTH = 16
_SPAN_HEADING_WIDTH = 24
_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(table: Table) -> str:
    table = _with_spans_joined(_with_stars(table))
    grids = [_grid(table, columns) for columns in _column_groups(table)] if table.rows else []
    blocks = [_wrapped(table.title), *grids, "\n".join(map(_wrapped, table.notes))]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _with_stars(table: Table) -> Table:
    """Plain text has no bold."""
    if not table.bold:
        return table
    rows = [list(row) for row in table.rows]
    for row, column in table.bold:
        rows[row][column] = f"*{rows[row][column]}"
    return replace(table, rows=rows, notes=["* marks the best of its row.", *table.notes])


def _with_spans_joined(table: Table) -> Table:
    """With the columns of each span as one, so that they share a heading and stay together."""
    plain = len(table.plain_columns)
    header, rows = table.header[:plain], [row[:plain] for row in table.rows]
    for heading, columns in table.spanned_columns:
        widths = {column: _width(table, column) for column in columns}
        below, *cells = (
            "".join(row[column].rjust(width) for column, width in widths.items())
            for row in (table.header, *table.rows)
        )
        above = textwrap.wrap(heading, max(len(below), _SPAN_HEADING_WIDTH), break_on_hyphens=False)
        header.append("\n".join([*above, below]))
        for row, cell in zip(rows, cells, strict=True):
            row.append(cell)
    return replace(table, header=header, rows=rows, spans=[])


def _width(table: Table, column: int) -> int:
    texts = [*table.header[column].splitlines(), *(row[column] for row in table.rows)]
    return max(map(cell_len, texts)) + 2


def _column_groups(table: Table) -> list[list[int]]:
    """Names may fold, but numbers never: those that do not fit go into a further grid."""
    names = list(range(table.text_columns))
    room = WIDTH - sum(min(_width(table, column), _LEAST_NAME_WIDTH) for column in names)
    groups, used = [[*names]], 0
    for column in range(table.text_columns, len(table.header)):
        width = min(_width(table, column), room)
        if used + width > room:
            groups.append([*names])
            used = 0
        groups[-1].append(column)
        used += width
    return groups


def _grid(table: Table, columns: list[int]) -> str:
    grid = RichTable(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in columns:
        heading = Text("\n".join(map(printable, table.header[column].splitlines())))
        is_name = column < table.text_columns
        justify: Any = "left" if is_name else "right"
        stays_whole = not is_name and _width(table, column) < WIDTH // 2
        grid.add_column(heading, justify=justify, overflow="fold", no_wrap=stays_whole)
    for row in table.rows:
        grid.add_row(*(Text(printable(row[column])) for column in columns))
    page = io.StringIO()
    Console(file=page, width=WIDTH, color_system=None, force_jupyter=False).print(grid)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def _wrapped(text: str) -> str:
    if not text.startswith("jssp-exp "):
        return "\n".join(textwrap.wrap(printable(text), WIDTH - 2, break_on_hyphens=False))
    # A command breaks only between its words, and stays one command when it is pasted.
    first, *words = map(shlex.quote, shlex.split(printable(text)))
    lines = [first]
    for word in words:
        if len(f"{lines[-1]} {word}") > WIDTH - 2:
            lines.append(" ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)
