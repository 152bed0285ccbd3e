"""What a file says beside its schedule: the makespan, and a title that gives the form."""

import re

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import note_left_out, plain_name
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.workbooks import Sheets
from jssp_exp.io.schedules.common.reading import ORDERS, SEQUENCES, TIMES, Shop

_STATED = r"(?<!known )(?<!bound )\b(?:makespan|c_?max)\b(?: of| is)?[^\w\n]{1,6}(\d+(?:[.,]\d+)?)"
STATED_MAKESPAN = re.compile(_STATED, re.IGNORECASE)
_MAKESPAN_LINE = re.compile(rf"^[^\w\n]*{_STATED}[^\w\n]*$", re.IGNORECASE | re.MULTILINE)
# Where a file has several of these, the first says most.
_TITLES: list[tuple[str, tuple[str, ...]]] = [
    ("start(ing)?(time)?s?", TIMES),
    ("schedule|solution|operations|tasks|data|result", (*TIMES, *ORDERS, *SEQUENCES)),
    ("job(order|sequence)s?", ("job_orders", "job_sequence")),
    ("operation(order|sequence)s?", ("operation_orders", *SEQUENCES)),
    ("machine(order|sequence)s?", ORDERS),
    ("(order|sequence)s?", (*ORDERS, *SEQUENCES)),
    ("(best)?(chromosome|genes|genome|individual|permutation)", SEQUENCES),
    ("ops|assignments?", (*TIMES, *ORDERS, *SEQUENCES)),
]


def title_rank(title: str) -> int | None:
    name = plain_name(title)
    return next((at for at, (form, _) in enumerate(_TITLES) if re.fullmatch(form, name)), None)


def narrow_by_title(title: str, shop: Shop) -> None:
    """A key or a comment such as "start times" or "job orders" says the form."""
    if (at := title_rank(title)) is not None:
        shop.narrow(_TITLES[at][1])
        shop.is_form_stated |= _TITLES[at][1] == TIMES


def take_makespan(text: str, shop: Shop) -> bool:
    """The last one counts, since a program may report its progress before its result."""
    stated = STATED_MAKESPAN.findall(text) if re.search("span|max|SPAN|MAX|Max", text) else []
    if stated:
        shop.makespan = shop.tick(stated[-1], "makespan", "the stated makespan")
    return bool(stated)


def text_without_makespan(document: Document, shop: Shop) -> str:
    shop.point_is_usual = document.point_is_usual
    text = document.text
    return _MAKESPAN_LINE.sub("", text) if take_makespan(text, shop) else text


def sheets_without_makespan(document: Document, shop: Shop) -> Sheets:
    sheets = document.sheets
    take_makespan("\n".join(_joined(row) for rows in sheets.values() for row in rows), shop)
    return {t: [row for row in sheets[t] if not _MAKESPAN_LINE.match(_joined(row))] for t in sheets}


def only_sheet(titles: list[str], document: Document) -> str:
    """Our own exports have a sheet of notes."""
    if len(titles) > 1:
        raise JsspError(
            f"the sheets {' and '.join(titles[:2])} could each be the schedule; keep one"
        )
    others = [title for title in document.sheets if title not in (*titles, "Notes")]
    note_left_out("sheet", others, document.source)
    return titles[0]


def _joined(row: Row) -> str:
    return " ".join(map(str, row.cells))
