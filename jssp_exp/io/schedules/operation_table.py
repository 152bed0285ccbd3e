"""A table with a row for each operation, in a text or on a sheet.

    job,operation,machine,start,end
    Frame,10,Saw,0,1.5

Only the job and one of start and end are needed.
"""

from collections.abc import Iterable
from functools import partial

from jssp_exp.io.options import SCHEDULE_ROLES
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headed_table import HEADER_WITHIN
from jssp_exp.io.parse.headings import find_columns
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.text_tables import beginnings, find_table
from jssp_exp.io.parse.workbooks import tables_on
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.listings import (
    is_schedule_header,
    lacking_schedule_columns,
    table_reading,
)
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.io.schedules.common.statements import (
    only_sheet,
    sheets_without_makespan,
    text_without_makespan,
)


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    source = shop.source
    is_header = partial(is_schedule_header, source=source)
    text, sheets = text_without_makespan(document, shop), sheets_without_makespan(document, shop)
    if table := find_table(text, is_header, SCHEDULE_ROLES, source):
        return [table_reading(table, shop)]
    if tables := tables_on(sheets, is_header, source):
        return [table_reading(tables[only_sheet(list(tables), document)], shop)]
    tops = [*beginnings(text, SCHEDULE_ROLES, source).values(), *sheets.values()]
    _refuse_other_tables((row for rows in tops for row in rows[:HEADER_WITHIN]), shop)
    return Mismatch("no header names the columns job and start")


def _refuse_other_tables(rows: Iterable[Row], shop: Shop) -> None:
    """Rows under headings must not be read by their position, against what the headings say."""
    for row in rows:
        roles = find_columns(row.cells[:20], shop.source, SCHEDULE_ROLES)
        is_words = not any(map(looks_numeric, row.cells)) and not str(row.cells[0]).startswith("#")
        if is_words and len(roles) > max(1, len(row.cells) / 2):
            if is_schedule_header(row.cells, shop.source):
                raise row.error("the rows below this header do not have a cell for each heading")
            raise lacking_schedule_columns(row, shop.source)
