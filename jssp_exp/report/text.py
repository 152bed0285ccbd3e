"""A table for the terminal."""

import io
import textwrap

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from jssp_exp.console import printable
from jssp_exp.report.table import Table

WIDTH = 100
_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(table: Table) -> str:
    grid = RichTable(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, heading in enumerate(table.header):
        lines = Text("\n".join(map(printable, heading.splitlines())))
        is_text = index < table.text_columns
        grid.add_column(lines, justify="left" if is_text else "right", overflow="fold")
        grid.columns[-1].no_wrap = not is_text
    for row in table.rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    page = io.StringIO()
    if table.rows:
        Console(file=page, width=WIDTH, color_system=None, force_jupyter=False).print(grid)
    blocks = [
        _wrapped(table.title),
        "\n".join(line.rstrip() for line in page.getvalue().splitlines()),
        "\n".join(map(_wrapped, table.notes)),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _wrapped(text: str) -> str:
    lines = textwrap.wrap(printable(text), WIDTH - 2, break_on_hyphens=False)
    # A command stays one command when it is pasted.
    return (" \\\n" if text.startswith("jssp-") else "\n").join(lines)
