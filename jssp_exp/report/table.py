"""Defines a report's table as a frame of unrounded values and a description of its columns."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any


@dataclass(frozen=True)
class Column:
    """Describes how one column of a frame is shown."""

    key: Hashable
    heading: str  # may contain line breaks
    format: Callable[[Any], str] | None = None  # for numbers; without it, the column holds text
    span: str = ""  # a heading that adjacent columns share
    bold: Hashable | None = None  # the key of a boolean column that marks the best values

    @property
    def full_heading(self) -> str:
        return f"{self.span}: {self.heading}" if self.span else self.heading

    def text_of(self, value: Any) -> str:
        """Format a value. Strings are shown unchanged, so an empty one leaves its cell blank."""
        if isinstance(value, str):
            return value
        if value is None or math.isnan(value):
            return "-"
        return (self.format or str)(value)


@dataclass
class Table:
    """Every output format takes a table. Each format escapes the strings itself.

    CSV files and Python callers get `frame`. The `columns` describe that frame, or `view` if the
    table shows a pivot or a subset of it. Both may be dicts of lists, which spares `jssp-exp` the
    import of pandas.
    """

    title: str
    frame: Any
    columns: Sequence[Column]
    notes: list[str] = field(default_factory=list)
    view: Any = None

    @classmethod
    def from_rows(
        cls,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        notes: Sequence[str] = (),
        text_columns: int = 1,
    ) -> Table:
        """Make a table of formatted cells, of which the first `text_columns` are left-aligned."""
        columns = [
            Column(index, heading, None if index < text_columns else str)
            for index, heading in enumerate(header)
        ]
        frame = {index: [row[index] for row in rows] for index in range(len(header))}
        return cls(title, frame, columns, list(notes))

    def values(self, key: Hashable) -> list[Any]:
        return list((self.frame if self.view is None else self.view)[key])

    def cells(self, column: Column) -> list[tuple[str, bool]]:
        """Return the text of each cell of a column, and whether it is bold."""
        texts = [column.text_of(value) for value in self.values(column.key)]
        flags = [False] * len(texts) if column.bold is None else self.values(column.bold)
        return [(text, bool(text and flag)) for text, flag in zip(texts, flags, strict=True)]

    def rows(self) -> list[tuple[tuple[str, bool], ...]]:
        return list(zip(*map(self.cells, self.columns), strict=True))

    def spans(self) -> list[tuple[str, list[Column]]]:
        """Group adjacent columns by their shared heading, which is empty if they have none."""
        return [(span, list(own)) for span, own in groupby(self.columns, lambda one: one.span)]

    def split(self, groups: Sequence[tuple[list[Column], int]], room: int) -> list[Table]:
        """Distribute groups of columns, given with their widths, over tables that fit `room`.

        The columns that are in no group are repeated in every table.
        """
        grouped = {column for columns, _ in groups for column in columns}
        repeated = [column for column in self.columns if column not in grouped]
        pieces, used = [list(repeated)], 0
        for columns, width in groups:
            if used and used + width > room:
                pieces.append(list(repeated))
                used = 0
            pieces[-1] += columns
            used += width
        return [replace(self, columns=columns) for columns in pieces]


def merged(tables: Sequence[Table]) -> Table:
    """Return a report's first table, whose frame has all its values, with the notes of all."""
    return replace(tables[0], notes=[note for table in tables for note in table.notes])


def fixed(value: float | None, digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, digits) + 0:.{digits}f}"  # adding 0 drops the sign of -0.0


def whole(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) else "-"


def exact(value: float) -> str:
    return f"{value:.15g}"


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else fixed(value, 3)


def seconds_cell(seconds: float | None, threads: float) -> str:
    return fixed(seconds) + (f" × {threads:.0f}" if threads > 1 else "")
