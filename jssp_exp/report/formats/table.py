"""A table as every output format receives it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Span(NamedTuple):
    """A heading over several columns, which stay together when a table is too wide."""

    heading: str
    columns: int


@dataclass
class Table:
    """All strings are plain text, which each format escapes in its own way."""

    title: str
    header: list[str]  # a line break puts a heading on two lines
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    text_columns: int = 1  # how many columns hold names; numbers follow
    frame: pd.DataFrame | None = None  # the unrounded figures, for CSV and Python
    spans: list[Span] = field(default_factory=list)  # over the last columns
    bold: set[tuple[int, int]] = field(default_factory=set)  # of (row, column)
    unrounded: list[list[Any]] | None = None  # `rows` as values, if a workbook should look alike

    def with_notes_in_frame(self) -> pd.DataFrame:
        assert self.frame is not None
        self.frame.attrs["notes"] = self.notes
        return self.frame

    @property
    def plain_columns(self) -> range:
        """The first columns, which lie under no span."""
        return range(len(self.header) - sum(span.columns for span in self.spans))

    @property
    def spanned_columns(self) -> list[tuple[str, range]]:
        found, start = [], len(self.plain_columns)
        for heading, count in self.spans:
            found.append((heading, range(start, start + count)))
            start += count
        return found

    @property
    def flat_header(self) -> list[str]:
        """For formats without spans: each heading with that of its span."""
        header = list(self.header)
        for heading, columns in self.spanned_columns:
            for column in columns:
                header[column] = f"{heading}: {header[column]}"
        return header


def with_figures(tables: Sequence[Table]) -> Table:
    """Of a report's tables, the one whose frame has all its figures, with the notes of all."""
    table = next(one for one in tables if one.frame is not None)
    return replace(table, notes=[note for one in tables for note in one.notes])


def fixed(value: float | None, digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, digits) + 0:.{digits}f}"  # adding 0 drops the sign of -0.0


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else fixed(value, 3)


def seconds_cell(seconds: float | None, threads: float) -> str:
    return fixed(seconds) + (f" × {threads:.0f}" if threads > 1 else "")
