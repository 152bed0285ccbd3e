"""A text or a sheet: a table if a header names its columns, or else rows of numbers."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.blocks import read_blocks
from jssp_exp.io.readers.cells import Row, Source
from jssp_exp.io.readers.delimited import beginnings, find_table
from jssp_exp.io.readers.draft import Draft
from jssp_exp.io.readers.headings import find_columns
from jssp_exp.io.readers.layouts import advice
from jssp_exp.io.readers.options import COLUMN_ROLES
from jssp_exp.io.readers.shop_tables import is_header, lacking_columns, read_table
from jssp_exp.io.readers.table import unknown_header
from jssp_exp.io.readers.text import Line, text_lines


def read_text(text: str, source: Source) -> list[Draft]:
    if table := find_table(text, partial(is_header, source=source), COLUMN_ROLES, source):
        return [read_table(table, source)]
    drafts = read_numbers(text_lines(text), beginnings(text, COLUMN_ROLES, source).values(), source)
    has_semicolons = ";" in text and bool(re.search(r"\d; ?\d", text))
    for draft in drafts:
        draft.point_is_usual = not has_semicolons
    return drafts


def read_numbers(
    lines: Iterable[Line], tops: Iterable[Sequence[Row]], source: Source
) -> list[Draft]:
    """`tops` are the first rows, in each way of parting them. Words above the numbers may be
    the headings of a table in a language that we do not know."""
    tops = list(tops)
    headers = [h for h in map(unknown_header, tops) if h and not is_header(h.cells, source)]
    header = None if source.options.layout else next(iter(headers), None)
    if header and source.options.columns:
        raise lacking_columns(header, source)
    try:
        drafts = read_blocks(lines, source)
    except JsspError:
        if header := header or _near_header(tops, source):
            raise lacking_columns(header, source) from None
        raise
    if header and not all(draft.is_classic for draft in drafts):
        layout = "numbered_pairs" if drafts[0].job_names else "bare_pairs"
        raise JsspError(
            f"{lacking_columns(header, source)}; if that is no table's header, say so with "
            f"{advice({layout: drafts[0]}, source)}"
        )
    return drafts


def _near_header(tops: list[Sequence[Row]], source: Source) -> Row | None:
    if source.suffix not in (".csv", ".tsv", ".xlsx") or source.options.layout:
        return None
    rows = (row for top in tops for row in top if not is_header(row.cells, source))
    return next((row for row in rows if len(find_columns(row.cells, source)) > 1), None)
