"""The schedule that `jssp-report schedule` prints, with its title, notes and folded names."""

import re

from rich.cells import cell_len

from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.listings import table_reading
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.io.schedules.common.statements import take_makespan

_HEADER = re.compile(r"^(job +operation +machine +start +end) *\n[- ]+\n", re.MULTILINE)
_CELL = re.compile(r"\S+(?: \S+)*")
_TITLE_WITHIN = 5000  # characters


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    text = document.text
    header = _HEADER.search(text, 0, _TITLE_WITHIN)
    if not header:
        return Mismatch()
    headings = header[1].split()
    offsets = [word.start() for word in re.finditer(r"\S+", header[1])][:3]
    first_line = text.count("\n", 0, header.end()) + 1
    body = text[header.end() :].partition("\n\n")[0]
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(body.strip("\n").split("\n"), start=first_line):
        cells = _CELL.findall(line)
        if len(cells) == len(headings):
            rows.append((number, cells))
            continue
        for rest in _CELL.finditer(line):  # of names that were too long for their column
            offset = cell_len(line[: rest.start()])
            if not rows or offset not in offsets or len(cells) > len(offsets):
                return Mismatch()
            rows[-1][1][offsets.index(offset)] += rest[0]
    take_makespan(" ".join(text[: header.start()].split()), shop)
    return [table_reading(Table.of(Row(f"line {first_line - 2}", headings), rows, "line"), shop)]
