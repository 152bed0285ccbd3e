"""Formats a table as plain text for the terminal.

A span is a heading above several adjacent columns. Rich has no such headings, so the columns of a
span are joined into one before it lays out the table.
"""

import io
import re
import textwrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from jssp_exp.commands import is_command
from jssp_exp.console import printable
from jssp_exp.report.table import Column, Table

WIDTH = 100
_MIN_TEXT_WIDTH = 16
_SPAN_HEADING_WIDTH = 24
_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_SHELL_WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|\S)+""")


def as_text(table: Table) -> str:
    """Return the title, the table and its notes. A table that is too wide is split by columns."""
    plain = _as_plain_columns(table)
    # Text may wrap within its cell, but a number must not.
    number_columns = [
        ([column], _width(plain, column)) for column in plain.columns if column.format
    ]
    text_widths = [
        min(_width(plain, column), _MIN_TEXT_WIDTH) for column in plain.columns if not column.format
    ]
    grids = (
        map(_grid, plain.split(number_columns, WIDTH - sum(text_widths))) if plain.rows() else []
    )
    legend = ["* marks the best value of a row."] * any(column.bold for column in table.columns)
    notes = "\n".join(map(_wrapped, [*legend, *table.notes]))
    return "\n\n".join(filter(None, [_wrapped(table.title), *grids, notes])) + "\n"


def _as_plain_columns(table: Table) -> Table:
    """Replace bold type by a star, and join the columns of each span into one."""
    frame = {
        column.key: ["*" * is_bold + printable(text) for text, is_bold in table.cells(column)]
        for column in table.columns
    }
    starred, columns = Table("", frame, []), []
    for span, span_columns in table.spans():
        plain = [Column(part.key, part.heading, part.format) for part in span_columns]
        if span:
            padded = [
                [text.rjust(width) for text in (part.heading, *frame[part.key])]
                for part, width in ((part, _width(starred, part)) for part in plain)
            ]
            below, *frame[span_columns[0].key] = map("".join, zip(*padded, strict=True))
            width = max(len(below), _SPAN_HEADING_WIDTH)
            above = textwrap.wrap(span, width, break_on_hyphens=False)
            plain = [Column(span_columns[0].key, "\n".join([*above, below]), str)]
        columns += plain
    return Table("", frame, columns)


def _width(table: Table, column: Column) -> int:
    return max(map(cell_len, [*column.heading.split("\n"), *table.values(column.key)])) + 2


def _grid(table: Table) -> str:
    grid = RichTable(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in table.columns:
        grid.add_column(
            Text("\n".join(map(printable, column.heading.splitlines()))),
            justify="right" if column.format else "left",
            overflow="fold",
            no_wrap=bool(column.format) and _width(table, column) < WIDTH // 2,
        )
    for row in table.rows():
        grid.add_row(*(Text(text) for text, _ in row))
    page = io.StringIO()
    Console(file=page, width=WIDTH, color_system=None, force_jupyter=False).print(grid)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def _wrapped(text: str) -> str:
    """Wrap a note. A command breaks only between its words, so that it can be pasted."""
    if not is_command(text):
        return textwrap.fill(printable(text), WIDTH - 2, break_on_hyphens=False)
    first, *words = _SHELL_WORD.findall(printable(text))
    lines = [first]
    for word in words:
        if len(f"{lines[-1]} {word}") > WIDTH - 2:
            lines.append(" ")
        lines[-1] += f" {word}"
    return " \\\n".join(lines)
