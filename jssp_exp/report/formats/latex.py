"""Formats a table as LaTeX, using booktabs, and longtable if the rows do not fit one page.

A span is a heading above several adjacent columns. A wide table is split only between spans.
"""

import re
import textwrap

from jssp_exp.commands import is_command
from jssp_exp.console import printable
from jssp_exp.report.table import Column, Table

_ESCAPES = {character: rf"\{character}" for character in "&%$#_{}"} | {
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
_ROWS_PER_PAGE = 45
_DIGITS_PER_LINE = 77  # This many digits in \footnotesize fit the text width of an article.
_SPAN_HEADING_WIDTH = 18


def as_latex(table: Table) -> str:
    """Return one table environment, or several if the spans do not fit the width of a page."""

    def width(columns: list[Column], span: str) -> int:
        texts = ([*one.heading.split("\n"), *dict(table.cells(one))] for one in columns)
        widths = [sum(max(map(len, column_texts)) + 2 for column_texts in texts)]
        return max(widths + [len(line) + 2 for line in _span_lines(span)])

    # LaTeX numbers tables itself.
    title = re.sub(r"^Table \d( \(partial\))?: (.*)", r"\2\1", table.title)
    spans = [(columns, width(columns, span)) for span, columns in table.spans() if span]
    repeated = [column for column in table.columns if not column.span]
    pieces = table.split(spans, _DIGITS_PER_LINE - width(repeated, ""))
    return "\n".join(
        _environment(
            piece,
            title if len(pieces) == 1 else f"{title} ({number} of {len(pieces)})",
            table.notes if number == len(pieces) else [],
        )
        for number, piece in enumerate(pieces, start=1)
    )


def _environment(table: Table, title: str, notes: list[str]) -> str:
    alignment = "".join("r" if column.format else "l" for column in table.columns)
    headings = [_shortstack(column.heading.split("\n")) for column in table.columns]
    top = [r"\toprule", *_span_headings(table), _row(headings), r"\midrule"]
    body = [_row([_cell(*cell) for cell in row]) for row in table.rows()]
    caption = rf"\caption{{{_escaped(title)}}}"
    below = [r"\par\smallskip", *(rf"{{\footnotesize\raggedright {_note(n)}\par}}" for n in notes)]
    size = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    if len(body) > _ROWS_PER_PAGE:
        lines = [f"{{{size}", rf"\begin{{longtable}}{{{alignment}}}", _row([caption]), *top]
        lines += [r"\endfirsthead", *top, r"\endhead", *body, r"\bottomrule"]
        lines += [r"\end{longtable}}", *below]
    else:
        lines = [r"\begin{table}[htbp]", rf"\centering{size}", caption]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", *top, *body, r"\bottomrule"]
        lines += [r"\end{tabular}", *below, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _span_headings(table: Table) -> list[str]:
    cells, rules, last = [], [], 0
    for span, columns in table.spans():
        if span:
            cells.append(
                rf"\multicolumn{{{len(columns)}}}{{c}}{{{_shortstack(_span_lines(span))}}}"
            )
            rules.append(rf"\cmidrule(lr){{{last + 1}-{last + len(columns)}}}")
        else:
            cells += [""] * len(columns)
        last += len(columns)
    return [_row(cells), "".join(rules)] if rules else []


def _span_lines(span: str) -> list[str]:
    return textwrap.wrap(span, _SPAN_HEADING_WIDTH, break_long_words=False)


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _shortstack(lines: list[str]) -> str:
    return r"\shortstack{" + r"\\".join(map(_escaped, lines)) + "}"


def _cell(text: str, is_bold: bool) -> str:
    cell = f"$-${text[1:]}" if re.fullmatch(r"-\d+\.\d+", text) else _escaped(text)
    return rf"\textbf{{{cell}}}" if is_bold else cell


def _note(text: str) -> str:
    if not is_command(text):
        return _escaped(text)
    # A shell does not take the curly quote that LaTeX prints for an apostrophe.
    return r"\texttt{" + _escaped(text).replace("'", r"\textquotesingle{}") + "}"


def _escaped(text: str) -> str:
    plain = "".join(_ESCAPES.get(character, character) for character in printable(text))
    return re.sub("-(?=-)", "-{}", plain)  # LaTeX would join two hyphens into a dash
