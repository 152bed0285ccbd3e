"""A table as every output format receives it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Table:
    """All strings are plain text, which each format escapes in its own way."""

    title: str
    header: list[str]  # a line break puts a heading on two lines
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    text_columns: int = 1  # how many columns hold names; numbers follow
    frame: pd.DataFrame | None = None  # the unrounded figures, for CSV and Python


def fixed(value: float | None, digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return "-"
    return f"{round(value, digits) + 0:.{digits}f}"  # adding 0 drops the sign of -0.0


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else fixed(value, 3)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
