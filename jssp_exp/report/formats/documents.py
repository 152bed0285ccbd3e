"""Tables as Markdown, LaTeX, CSV and workbooks. A name from a file stays text in each."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from jssp_exp.console import printable
from jssp_exp.report.formats.table import Table
from jssp_exp.report.formats.terminal import as_text

_LATEX = {character: rf"\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the \\ that ends a row, these would be taken for its arguments.
    "[": "{[}",
    "*": "{*}",
}
_ROWS_ON_A_PAGE = 45


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ["---" if index < table.text_columns else "---:" for index in range(len(table.header))]
    header, *rows = ([escaped(cell) for cell in row] for row in (table.header, *table.rows))
    grid = "\n".join(map(line, [header, rule, *rows]))
    return "\n\n".join([f"**{escaped(table.title)}**", grid, *map(escaped, table.notes)]) + "\n"


def as_latex(table: Table) -> str:
    """Needs booktabs, and longtable for more rows than fit a page."""

    def escaped(text: str) -> str:
        plain = "".join(_LATEX.get(character, character) for character in printable(text))
        return re.sub("-(?=-)", "-{}", plain)  # two hyphens are no dash

    def cell(text: str) -> str:
        return f"$-${text[1:]}" if re.fullmatch(r"-\d+\.\d+", text) else escaped(text)

    def heading(text: str) -> str:
        return r"\shortstack{" + r"\\".join(map(escaped, text.split("\n"))) + "}"

    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    top = [r"\toprule", " & ".join(map(heading, table.header)) + r" \\", r"\midrule"]
    body = [*(" & ".join(map(cell, row)) + r" \\" for row in table.rows), r"\bottomrule"]
    # LaTeX numbers tables itself.
    title = re.sub(r"^Table \d( \(partial\))?: (.*)", r"\2\1", table.title)
    caption = rf"\caption{{{escaped(title)}}}"
    notes = [
        r"\par\smallskip",
        *(rf"{{\footnotesize\raggedright {escaped(n)}\par}}" for n in table.notes),
    ]
    if len(table.rows) > _ROWS_ON_A_PAGE:
        lines = [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *top, r"\endfirsthead"]
        lines += [*top, r"\endhead", *body, r"\end{longtable}", *notes]
    else:
        lines = [r"\begin{table}[htbp]", r"\centering\footnotesize", caption]
        lines += [rf"\begin{{tabular}}{{{columns}}}", *top, *body, r"\end{tabular}"]
        lines += [*notes, r"\end{table}"]
    return "\n".join(lines) + "\n"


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
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    assert table.frame is not None
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"  # or openpyxl makes a formula of =1+1
        return text

    values = table.frame.astype(object).where(table.frame.notna(), None)
    for row in (list(values.columns), *values.itertuples(index=False)):
        sheet.append([cell(value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


TEXT_FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
