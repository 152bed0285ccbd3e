"""Excel workbooks: a table or rows of pairs on each sheet, or two sheets of matrices."""

import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from jssp_exp.errors import JsspError
from jssp_exp.io.readers import layouts
from jssp_exp.io.readers.cells import Row, Source
from jssp_exp.io.readers.draft import Draft
from jssp_exp.io.readers.headings import (
    is_beside_the_shop,
    is_no_name,
    matrix_titles,
    note_left_out,
)
from jssp_exp.io.readers.names import listed
from jssp_exp.io.readers.numbers import as_cell
from jssp_exp.io.readers.options import FORMS
from jssp_exp.io.readers.pages import read_numbers
from jssp_exp.io.readers.sheets import two_sheets
from jssp_exp.io.readers.shop_tables import is_header, read_table
from jssp_exp.io.readers.table import (
    HEADER_WITHIN,
    IsHeader,
    Table,
    check_rows,
    note_rows_above,
)
from jssp_exp.io.readers.text import sheet_lines

Sheets = dict[str, list[Row]]
_Found = tuple[list[Draft], list[str]]  # with the titles of the sheets that they come from


def read_workbook(content: bytes, source: Source) -> list[Draft]:
    sheets = sheets_of(content)
    likely = {title: rows for title, rows in sheets.items() if not is_no_name(title)}
    drafts, used = (
        _tables(likely, source)
        or _titled_matrices(sheets, source)
        or _tables(sheets, source)
        or _untitled(sheets, source)
    )
    note_left_out("sheet", [title for title in sheets if title not in used], source)
    return drafts


def sheets_of(content: bytes) -> Sheets:
    """The rows that hold something, of the sheets that have any."""
    import openpyxl

    sheets: Sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # what a sheet claims of its size is often wrong
                for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    check_rows(number)
                    cells = [as_cell(value) for value in values]
                    while cells and cells[-1] == "":
                        cells.pop()
                    if cells:
                        row = Row(f"sheet '{sheet.title}', row {number}", cells)
                        sheets.setdefault(sheet.title, []).append(row)
    except JsspError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise JsspError(f"this is no readable .xlsx workbook ({error})") from error
    return sheets


def table_on(rows: list[Row], is_header: IsHeader, source: Source) -> Table | None:
    for index, header in enumerate(rows[:HEADER_WITHIN]):
        if is_header(header.cells):
            note_rows_above(rows[:index], header, source)
            below = [(int(row.where.rpartition(" ")[2]), row.cells) for row in rows[index + 1 :]]
            # On a sheet, a cell beyond the headings has not slipped there: it is a remark.
            spare = max(len(row.cells) for row in rows[index:]) - len(header.cells)
            header = Row(header.where, [*header.cells, *[""] * spare])
            return Table.of(header, below, header.where.rpartition(" ")[0])
    return None


def _tables(sheets: Sheets, source: Source) -> _Found | None:
    drafts = {}
    for title, rows in sheets.items():
        if table := table_on(rows, partial(is_header, source=source), source):
            drafts[title] = replace(read_table(table, source), name=title)
    return (list(drafts.values()), list(drafts)) if drafts else None


def _titled_matrices(sheets: Sheets, source: Source) -> _Found | None:
    shapes = {t: (len(rows), max(len(row.cells) for row in rows)) for t, rows in sheets.items()}
    titles = matrix_titles(shapes, source)
    if titles is None:
        return None
    return [two_sheets(sheets[titles[0]], sheets[titles[1]], source)], list(titles)


def _untitled(sheets: Sheets, source: Source) -> _Found:
    """Two matrices that only their content tells apart, or rows of numbers as in a text file."""
    likely = {
        t: rows for t, rows in sheets.items() if len(sheets) == 1 or not is_beside_the_shop(t)
    }
    if not likely:
        raise JsspError(f"no sheet holds an instance. {FORMS}")
    readings: dict[str, Callable[[], Draft]] = {}
    if len(likely) == 2:
        one, other = likely.values()
        readings["times_first"] = partial(_matrices, one, other, source)
        readings["machines_first"] = partial(_matrices, other, one, source)
    fitting = {layout: draft for layout, one in readings.items() if (draft := _if_fitting(one))}
    if source.options.layout not in readings and not any(d.is_classic for d in fitting.values()):
        try:
            return _numbers(likely, source)
        except JsspError as error:
            if len(likely) == 1:
                raise
            if not fitting:
                raise JsspError(
                    f"{error}. If two of the sheets {listed(likely)} are matrices, name them with "
                    "read.columns.machine and read.columns.duration"
                ) from None
    return [layouts.settle(readings, source, has_header=True)[1]], list(likely)


def _numbers(sheets: Sheets, source: Source) -> _Found:
    """Among several sheets, those with `jobs machines` on top are the instances."""
    numeric = {
        t: [x.row for x in sheet_lines(rows) if x.prose is None] for t, rows in sheets.items()
    }
    headed = [title for title, rows in numeric.items() if rows and len(rows[0].cells) == 2]
    titles = headed or [title for title, rows in numeric.items() if rows] or list(sheets)[:1]
    drafts = []
    for title in titles:
        found = read_numbers(sheet_lines(sheets[title]), [sheets[title][:HEADER_WITHIN]], source)
        if len(titles) > 1 and not (headed or source.options.layout or found[0].is_classic):
            raise JsspError(f"the sheet '{title}' has numbers, but no header `jobs machines`")
        drafts += [replace(one, name=title) for one in found] if len(found) == 1 else found
    return drafts, titles


def _matrices(times: list[Row], machines: list[Row], source: Source) -> Draft:
    own = replace(source, doubts=[])
    draft = two_sheets(times, machines, own)
    draft.ticks(own)  # names of machines cannot be the durations
    draft.doubts += own.doubts
    return draft


def _if_fitting(reading: Callable[[], Draft]) -> Draft | None:
    try:
        return reading()
    except JsspError:
        return None
