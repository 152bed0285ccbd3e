"""Tables as Markdown, CSV and workbooks. A name from a file stays text in each."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from jssp_exp.console import printable
from jssp_exp.report.formats.latex import as_latex
from jssp_exp.report.formats.table import Table
from jssp_exp.report.formats.terminal import as_text


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ["---" if index < table.text_columns else "---:" for index in range(len(table.header))]
    header, *rows = ([escaped(cell) for cell in row] for row in (table.flat_header, *table.rows))
    for row, column in table.bold:
        rows[row][column] = f"**{rows[row][column]}**"
    grid = "\n".join(map(line, [header, rule, *rows]))
    return "\n\n".join([f"**{escaped(table.title)}**", grid, *map(escaped, table.notes)]) + "\n"


def as_csv(table: Table) -> str:
    def inert(value: Any) -> Any:
        """A spreadsheet takes a leading apostrophe as the mark of text."""
        if not isinstance(value, str):
            return value
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    assert table.frame is not None
    return table.frame.map(inert).to_csv(index=False, lineterminator="\n")


def as_workbook(table: Table) -> bytes:
    """The figures on the first sheet, and the title and notes on a second."""
    import pandas as pd
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    assert table.frame is not None
    book = Workbook(write_only=True)
    sheet, notes = book.create_sheet(), book.create_sheet("Notes")
    sheet.freeze_panes = "A2"

    def cell(value: Any, is_bold: bool = False) -> Any:
        if not isinstance(value, str) and not is_bold:
            return value
        made = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type = "s"  # or openpyxl makes a formula of =1+1
        if is_bold:
            made.font = Font(name="Calibri", size=11, bold=True)
        return made

    figures = table.frame
    if table.unrounded is not None:
        figures = pd.DataFrame(table.unrounded, columns=table.flat_header)
    sheet.append([cell(heading) for heading in figures.columns])
    values = figures.astype(object).where(figures.notna(), None)
    for index, row in enumerate(values.itertuples(index=False)):
        sheet.append(
            [cell(value, (index, column) in table.bold) for column, value in enumerate(row)]
        )
    for note in (table.title, *table.notes):
        notes.append([cell(note)])
    book.save(content := io.BytesIO())
    return content.getvalue()


TEXT_FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
