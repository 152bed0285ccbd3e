"""A workbook with a sheet of durations and a sheet of machines.

Both have a row for each job, with or without headings and job names. Their titles tell them apart,
or else their content.
"""

from contextlib import suppress

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import fitting, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.framed_matrices import either_way, read_framed
from jssp_exp.io.instances.common.number_blocks import read_blocks, rows_of_numbers
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import matrix_titles, note_left_out
from jssp_exp.io.parse.workbooks import likely_sheets, shapes_of
from jssp_exp.io.reasons import Mismatch


def read(document: Document) -> list[Draft] | Mismatch:
    source, sheets = document.source, document.sheets
    if titles := matrix_titles(shapes_of(sheets), source):
        draft = read_framed(sheets[titles[0]], sheets[titles[1]], source)
        note_left_out("sheet", [title for title in sheets if title not in titles], source)
        return [draft]
    likely = likely_sheets(sheets)
    if len(likely) != 2:
        return Mismatch()
    one, other = likely.values()
    layouts = either_way(one, other, source)
    fits = fitting(layouts)
    if source.options.layout not in layouts and not any(d.is_classic for d in fits.values()):
        if not fits:
            return Mismatch()
        with suppress(JsspError):  # two instances of one size fit too
            return read_blocks(document, rows_of_numbers)
    draft = one_layout(layouts, source, has_header=True)[1]
    note_left_out("sheet", [title for title in sheets if title not in likely], source)
    return [draft]
