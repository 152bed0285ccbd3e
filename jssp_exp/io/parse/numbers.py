"""Parses the numbers in cells exactly, with any decimal and thousands separators.

A number such as 1,234 is ambiguous by itself, so `NumberFormat` infers the decimal separator from
the other numbers in the file.
"""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.options import DECIMAL_SEPARATORS, ReadOptions

FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")
_MAX_LENGTH = 40
_NUMERIC = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d{1,3})?")
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_THREE_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # These digits may also be thousands.
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_ANNOTATED = re.compile(
    r"[(\[*_ ]*(\d[\d.,' ]*?(?:e[-+]?\d+)?)[)\]*_†‡ ]*((?:[(±/]|\+/-).*)?", re.IGNORECASE
)
_GROUPED = {
    thousands: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d+)?")
    for thousands, decimal in (".,", ",.")
}


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Decimal | int)
    return bool(_NUMERIC.fullmatch(cell) or _SPACED_THOUSANDS.fullmatch(cell))


def whole_number(cell: Any) -> int | None:
    """Return the value of a cell such as `12` or `12.0`, or None."""
    if type(cell) is int:
        return cell if abs(cell) < 10**_MAX_LENGTH else None
    text = str(cell)
    if len(text) > _MAX_LENGTH:
        return None
    if text.isdecimal():
        return int(text)
    if re.fullmatch(r"[-+]?\d+([.,]0*)?", text):
        return int(re.split("[.,]", text)[0])
    if _PLAIN.fullmatch(text) and abs(value := Decimal(text)) < 10**18 and value == int(value):
        return int(value)
    return None


def is_enumeration(cells: Sequence[Any]) -> bool:
    """Return whether the cells are consecutive integers from 0 or from 1."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == n for n, c in enumerate(cells, first or 0))


def clock_seconds(cell: Any) -> int | None:
    """Return the seconds of a time written as h:mm or h:mm:ss, or None."""
    parts = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0) if parts else None


def leading_number(cell: str) -> tuple[str, bool] | None:
    """Return the number in `930*`, `930 (1.2%)` or `945 ± 3`, and whether another follows it."""
    found = _ANNOTATED.fullmatch(cell.translate(FULL_WIDTH_DIGITS))
    return (found[1], bool(found[2])) if found and looks_numeric(found[1]) else None


def as_cell(value: Any) -> Any:
    """Convert a value from a workbook or from Python to an int, a Decimal or a string."""
    if type(value) in (int, Decimal):
        return value
    if isinstance(value, np.floating) and value.itemsize < 8:
        return Decimal(str(value))  # This is the shortest decimal that gives this float.
    if isinstance(value, float):
        return Decimal(f"{value:.15g}")  # At Excel's precision, 0.1 + 0.2 is 0.3.
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, datetime) and value < datetime(1900, 2, 28):
        value -= datetime(1899, 12, 31)  # Excel stores 24 hours or more as a date.
    if isinstance(value, timedelta) and value >= timedelta(0) and not value.microseconds:
        minutes, seconds = divmod(int(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())


class NumberFormat(NamedTuple):
    """Parses numbers with a file's decimal separator."""

    decimal: str | None  # It is "assumed" for a point that no number confirms, and None if unknown.
    options: ReadOptions

    @classmethod
    def infer(
        cls, cells: Iterable[Any], options: ReadOptions, assume_point: bool
    ) -> "NumberFormat":
        """Take the separator from the options, or else from the unambiguous numbers."""
        if options.decimal:
            return cls(DECIMAL_SEPARATORS[options.decimal], options)
        evidence = set()
        for cell in cells:
            separators = re.findall("[.,]", cell) if isinstance(cell, str) else []
            if separators and not _THREE_DECIMALS.fullmatch(cell):
                last = separators[-1]
                evidence.add({".": ",", ",": "."}[last] if separators.count(last) > 1 else last)
        if len(evidence) == 1:
            return cls(evidence.pop(), options)
        return cls("assumed" if assume_point and "," not in evidence else None, options)

    def is_ambiguous(self, text: str) -> bool:
        is_unknown = self.decimal is None or (self.decimal == "assumed" and "," in text)
        return is_unknown and bool(_THREE_DECIMALS.fullmatch(text))

    def parse(self, cell: Any, what: str, near: float | None = None) -> Decimal | int:
        """Return a cell's value. `near` is its expected magnitude, if that is known."""
        if isinstance(cell, str) and cell.isdecimal() and len(cell) <= _MAX_LENGTH:
            return int(cell)
        if cell in (None, ""):
            raise JsspError(f"{'an' if what == 'end' else 'a'} {what} is missing")
        value = Decimal(cell) if type(cell) is int else cell
        if isinstance(cell, str):
            value = self._parse_text(cell.translate(FULL_WIDTH_DIGITS), what, near)
        if not isinstance(value, Decimal) or not value.is_finite():
            raise JsspError(f"the {what} '{str(cell)[:_MAX_LENGTH]}' is not a number")
        if value and value.adjusted() > _MAX_LENGTH:
            raise JsspError(f"the {what} {str(value)[:_MAX_LENGTH]} is too large")
        return value

    def _parse_text(self, text: str, what: str, near: float | None) -> Decimal | None:
        if len(text) > _MAX_LENGTH or not looks_numeric(text):
            return None
        if not _THREE_DECIMALS.fullmatch(text):
            thousands = next((key for key, form in _GROUPED.items() if form.fullmatch(text)), " ")
        elif near:
            small = Decimal(text.replace(",", "."))
            return min(small, small * 1000, key=lambda one: abs(math.log(abs(float(one)) / near)))
        elif self.is_ambiguous(text):
            advice = self.options.decimal_advice()
            raise JsspError(f"the {what} {text} may have decimals or thousands; {advice}")
        else:
            thousands = "." if self.decimal == "," else ","
        plain = re.sub("[ '’]", "", text.replace(thousands, "")).replace(",", ".").replace("−", "-")
        return Decimal(plain) if _PLAIN.fullmatch(plain) else None
