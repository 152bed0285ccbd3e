"""Tables as LaTeX. They need booktabs, and longtable for more rows than fit a page."""

import re
import textwrap

from jssp_exp.console import printable
from jssp_exp.report.formats.table import Table

_SPECIAL = {character: rf"\{character}" for character in "&%$#_{}"} | {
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
_DIGITS_IN_A_LINE = 76  # in \footnotesize, on the text width of the class article
_SPAN_HEADING_WIDTH = 18

Spans = list[tuple[str, range]]


def as_latex(table: Table) -> str:
    """Spans that do not fit the page's width go on in further tables. The last has the notes."""
    # LaTeX numbers tables itself.
    title = re.sub(r"^Table \d( \(partial\))?: (.*)", r"\2\1", table.title)
    parts = _parts(table)
    return "\n".join(
        _environment(
            table,
            spans,
            title if len(parts) == 1 else f"{title} ({number} of {len(parts)})",
            table.notes if number == len(parts) else [],
        )
        for number, spans in enumerate(parts, start=1)
    )


def _parts(table: Table) -> list[Spans]:
    def width(columns: range) -> int:
        lines = [[max(one.split("\n"), key=len) for one in table.header], *table.rows]
        return sum(max(len(line[column]) for line in lines) + 2 for column in columns)

    parts: list[Spans] = [[]]
    used = width(table.plain_columns)
    for heading, columns in table.spanned_columns:
        needed = max(width(columns), *(len(line) + 2 for line in _heading_lines(heading)))
        if parts[-1] and used + needed > _DIGITS_IN_A_LINE:
            parts.append([])
            used = width(table.plain_columns)
        parts[-1].append((heading, columns))
        used += needed
    return parts


def _environment(table: Table, spans: Spans, title: str, notes: list[str]) -> str:
    columns = [*table.plain_columns, *(column for _, own in spans for column in own)]
    alignment = "l" * table.text_columns + "r" * (len(columns) - table.text_columns)
    headings = [_stacked(table.header[column].split("\n")) for column in columns]
    top = [r"\toprule", *_span_lines(len(table.plain_columns), spans), _line(headings), r"\midrule"]
    body = [
        _line([_cell(row[column], (index, column) in table.bold) for column in columns])
        for index, row in enumerate(table.rows)
    ]
    body.append(r"\bottomrule")
    caption = rf"\caption{{{_escaped(title)}}}"
    below = [
        r"\par\smallskip",
        *(rf"{{\footnotesize\raggedright {_escaped(n)}\par}}" for n in notes),
    ]
    size = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    if len(table.rows) > _ROWS_ON_A_PAGE:
        lines = [f"{{{size}", rf"\begin{{longtable}}{{{alignment}}}", _line([caption]), *top]
        lines += [r"\endfirsthead", *top, r"\endhead", *body, r"\end{longtable}}", *below]
    else:
        lines = [r"\begin{table}[htbp]", rf"\centering{size}", caption]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", *top, *body, r"\end{tabular}"]
        lines += [*below, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _span_lines(plain_columns: int, spans: Spans) -> list[str]:
    if not spans:
        return []
    cells, rules, last = [""] * plain_columns, [], plain_columns
    for heading, columns in spans:
        cells.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{_stacked(_heading_lines(heading))}}}")
        rules.append(rf"\cmidrule(lr){{{last + 1}-{last + len(columns)}}}")
        last += len(columns)
    return [_line(cells), "".join(rules)]


def _heading_lines(heading: str) -> list[str]:
    return textwrap.wrap(heading, _SPAN_HEADING_WIDTH, break_long_words=False)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _stacked(lines: list[str]) -> str:
    return r"\shortstack{" + r"\\".join(map(_escaped, lines)) + "}"


def _cell(text: str, is_bold: bool) -> str:
    cell = f"$-${text[1:]}" if re.fullmatch(r"-\d+\.\d+", text) else _escaped(text)
    return rf"\textbf{{{cell}}}" if is_bold else cell


def _escaped(text: str) -> str:
    plain = "".join(_SPECIAL.get(character, character) for character in printable(text))
    return re.sub("-(?=-)", "-{}", plain)  # two hyphens are no dash
