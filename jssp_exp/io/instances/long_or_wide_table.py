"""A table under a header, in a text, on each sheet of a workbook, or as a DataFrame.

Long, with a row for each operation:        Wide, with a row for each job:

    job,operation,machine,duration              job,machine 1,time 1,machine 2,time 2
    Frame,10,Saw,1.5                            Frame,Saw,1.5,Weld,4
"""

from dataclasses import replace
from functools import partial

from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.shop_table import is_shop_header, read_table
from jssp_exp.io.options import COLUMN_ROLES
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import is_no_name, matrix_titles, note_left_out
from jssp_exp.io.parse.text_tables import find_table
from jssp_exp.io.parse.workbooks import shapes_of, tables_on
from jssp_exp.io.reasons import Mismatch


def read(document: Document) -> list[Draft] | Mismatch:
    source, sheets = document.source, document.sheets
    is_header = partial(is_shop_header, source=source)
    if table := document.frame or find_table(document.text, is_header, COLUMN_ROLES, source):
        return [read_table(table, source)]
    tables = tables_on({t: sheets[t] for t in sheets if not is_no_name(t)}, is_header, source)
    # A table on a sheet such as Setup is the shop only if nothing else is.
    if not tables and not matrix_titles(shapes_of(sheets), source.on_trial()):
        tables = tables_on(sheets, is_header, source)
    if not tables:
        return Mismatch("no header names the columns job, machine and duration")
    drafts = [replace(read_table(table, source), name=title) for title, table in tables.items()]
    note_left_out("sheet", [title for title in sheets if title not in tables], source)
    return drafts
