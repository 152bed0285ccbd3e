"""Extracts the rows of a LaTeX tabular, without its markup."""

import re
from collections.abc import Iterator

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^\]]*\])?"
_ROW_END = re.compile(rf"\\\\\*?{_OPTION}|\\tabularnewline")
_LAYOUT_COMMAND = re.compile(
    rf"\\begin\{{(?:tabular\*|tabularx)\}}{_BRACED}{_OPTION}{_BRACED}"
    rf"|\\begin\{{(?:tabular|longtable|array)\}}{_OPTION}{_BRACED}"
    rf"|\\(?:multirow{_OPTION}{_BRACED}(?:{_BRACED}|\*)|cmidrule{_OPTION}(?:\(\w*\))?{_BRACED})"
    r"|\\(?:begin|end|caption|label|cite\w*|ref|cline|hhline|\w*color|[hv]?phantom|[hv]space"
    rf"|footnote|tnote|textsuperscript)\*?{_OPTION}{_BRACED}{_OPTION}"
    rf"|\\(?:\w*rule|addlinespace){_OPTION}|\^(?:{_BRACED}|\\\w+|\S)"
)
_SPAN = re.compile(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{_BRACED}")
_SYMBOLS = {r"\times": "x", r"\pm": "±", r"\Delta": "Δ", r"\max": "max", r"\min": "min", "~": " "}
_BODY = re.compile(r"\\begin\{(tabular[*x]?|longtable)\}.*?(?:\\end\{\1\}|\Z)", re.DOTALL)


def is_latex(text: str) -> bool:
    return "&" in text and bool(_ROW_END.search(text))


def latex_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with the number of its last line. A multicolumn cell is repeated."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = re.sub(rf"\\(?:makecell|shortstack|thead){_OPTION}{_BRACED}", _on_one_line, text)
    for first, last in [body.span() for body in _BODY.finditer(text)] or [(0, len(text))]:
        line = text.count("\n", 0, first) + 1
        for row in _ROW_END.split(text[first:last]):
            line += row.count("\n")
            cells = []
            for cell in re.split(r"(?<!\\)&", _LAYOUT_COMMAND.sub("", row)):
                span = _SPAN.match(cell)
                cells += (
                    [_plain_text(cell[span.end() :])] * int(span[1])
                    if span
                    else [_plain_text(cell)]
                )
            if any(cells):
                yield line, cells


def _on_one_line(cell: re.Match[str]) -> str:
    return _ROW_END.sub(" ", cell[0])


def _plain_text(cell: str) -> str:
    for command, symbol in _SYMBOLS.items():
        cell = cell.replace(command, symbol)
    cell = re.sub(r"\\[a-zA-Z]+|\\[,;!]|(?<!\\)[{}$]", "", cell)
    return " ".join(cell.replace("\\", "").split())
