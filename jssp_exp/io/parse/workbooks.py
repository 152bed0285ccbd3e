"""The rows of an Excel workbook, and the tables on its sheets."""

import io
import warnings

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.headed_table import (
    HEADER_WITHIN,
    IsHeader,
    Table,
    check_rows,
    note_rows_above,
)
from jssp_exp.io.parse.headings import is_beside_the_shop
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.io.parse.rows_and_columns import Row, without_empty_end
from jssp_exp.io.parse.source import Source

Sheets = dict[str, list[Row]]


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
                    if cells := without_empty_end(map(as_cell, values)):
                        row = Row(f"sheet '{sheet.title}', row {number}", cells)
                        sheets.setdefault(sheet.title, []).append(row)
    except JsspError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise JsspError(f"this is no readable .xlsx workbook ({error})") from error
    if not sheets:
        raise JsspError("the workbook is empty")
    return sheets


def tables_on(sheets: Sheets, is_header: IsHeader, source: Source) -> dict[str, Table]:
    tables = {title: _table_on(rows, is_header, source) for title, rows in sheets.items()}
    return {title: table for title, table in tables.items() if table}


def _table_on(rows: list[Row], is_header: IsHeader, source: Source) -> Table | None:
    for index, header in enumerate(rows[:HEADER_WITHIN]):
        if is_header(header.cells):
            note_rows_above(rows[:index], header, source)
            below = [(int(row.where.rpartition(" ")[2]), row.cells) for row in rows[index + 1 :]]
            # On a sheet, a cell beyond the headings has not slipped there: it is a remark.
            spare = max(len(row.cells) for row in rows[index:]) - len(header.cells)
            header = Row(header.where, [*header.cells, *[""] * spare])
            return Table.of(header, below, header.where.rpartition(" ")[0])
    return None


def shapes_of(sheets: Sheets) -> dict[str, tuple[int, int]]:
    return {t: (len(rows), max(len(row.cells) for row in rows)) for t, rows in sheets.items()}


def likely_sheets(sheets: Sheets) -> Sheets:
    """Without those of setup times, due dates or a schedule."""
    return {t: rows for t, rows in sheets.items() if len(sheets) == 1 or not is_beside_the_shop(t)}
