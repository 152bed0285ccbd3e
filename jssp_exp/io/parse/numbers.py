"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.options import DECIMAL_MARKS, ReadOptions

MAX_DECIMALS = 9
_LONGEST = 40
# As East Asian keyboards type them.
WIDE_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")
_NUMERIC = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d{1,3})?")
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d+)?")
    for mark, other in (".,", ",.")
}


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Decimal | int)
    return bool(_NUMERIC.fullmatch(cell) or _SPACED_THOUSANDS.fullmatch(cell))


def whole_number(cell: Any) -> int | None:
    """The value of `12` or `12.0`; None for anything else."""
    if type(cell) is int:
        return cell if abs(cell) < 10**_LONGEST else None
    text = str(cell)
    if len(text) > _LONGEST:
        return None
    if text.isdecimal():
        return int(text)
    if re.fullmatch(r"[-+]?\d+([.,]0*)?", text):
        return int(re.split("[.,]", text)[0])
    if _PLAIN.fullmatch(text) and abs(value := Decimal(text)) < 10**18 and value == int(value):
        return int(value)
    return None


def counts_up(cells: Sequence[Any]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or the same from 1."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == n for n, c in enumerate(cells, first or 0))


def clock_seconds(cell: Any) -> int | None:
    """The length of a time typed as h:mm or h:mm:ss; None for anything else."""
    parts = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0) if parts else None


def as_cell(value: Any) -> Any:
    """A value from a workbook or from Python, as a text file would have it."""
    if type(value) in (int, Decimal):
        return value
    if isinstance(value, np.floating) and value.itemsize < 8:
        return Decimal(str(value))  # the short decimal that it was made from
    if isinstance(value, float):
        return Decimal(f"{value:.15g}")  # Excel's own precision: 0.1 + 0.2 is 0.3
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, datetime) and value < datetime(1900, 2, 28):
        value -= datetime(1899, 12, 31)  # Excel's date for 24 hours and more
    if isinstance(value, timedelta) and value >= timedelta(0) and not value.microseconds:
        minutes, seconds = divmod(int(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())


class Notation(NamedTuple):
    """What settles a number like 1,234."""

    decimal_mark: str | None  # "usual" for a point, if the file has no evidence
    options: ReadOptions

    def leaves_open(self, text: str) -> bool:
        mark = self.decimal_mark
        return has_three_decimals(text) and (mark is None or (mark == "usual" and "," in text))


def notation_of(cells: Iterable[Any], options: ReadOptions, point_is_usual: bool) -> Notation:
    """As the user says, or going by the other numbers of the file."""
    if options.decimal:
        return Notation(DECIMAL_MARKS[options.decimal], options)
    evidence = set()
    for cell in cells:
        if (
            isinstance(cell, str)
            and (marks := re.findall("[.,]", cell))
            and not has_three_decimals(cell)
        ):
            is_repeated = marks.count(marks[-1]) > 1
            evidence.add({".": ",", ",": "."}[marks[-1]] if is_repeated else marks[-1])
    if len(evidence) == 1:
        return Notation(evidence.pop(), options)
    return Notation("usual" if point_is_usual and "," not in evidence else None, options)


def has_three_decimals(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text))


def number_of(cell: Any, notation: Notation, what: str) -> Decimal | int:
    if isinstance(cell, str) and cell.isdecimal() and len(cell) <= _LONGEST:
        return int(cell)
    if cell in (None, ""):
        raise JsspError(f"{'an' if what == 'end' else 'a'} {what} is missing")
    if type(cell) is int:
        cell = Decimal(cell)
    value = _parsed(cell.translate(WIDE_DIGITS), notation, what) if isinstance(cell, str) else cell
    if not isinstance(value, Decimal) or not value.is_finite():
        raise JsspError(f"the {what} '{str(cell)[:_LONGEST]}' is not a number")
    if value and value.adjusted() > _LONGEST:
        raise JsspError(f"the {what} {str(cell)[:_LONGEST]} is too large")
    return value


def duration_of(cell: Any, notation: Notation) -> Decimal | int:
    value = number_of(cell, notation, "duration")
    if value < 0:
        raise JsspError(f"the duration {cell} is negative")
    if decimals_of(value) > MAX_DECIMALS:
        raise JsspError(f"the duration {cell} has more than {MAX_DECIMALS} decimals; round it")
    return value


def decimals_of(value: Decimal | int) -> int:
    if isinstance(value, int) or not value:
        return 0
    _, digits, exponent = value.as_tuple()
    trailing_zeros = len(digits) - len("".join(map(str, digits)).rstrip("0"))
    return max(0, -int(exponent) - trailing_zeros)


def _parsed(text: str, notation: Notation, what: str) -> Decimal | None:
    if len(text) > _LONGEST or not looks_numeric(text):
        return None
    if has_three_decimals(text):
        if notation.leaves_open(text):
            key = notation.options.key
            raise JsspError(
                f"the {what} {text} may have decimals or thousands; say which mark is the "
                f"decimal one with {key('decimal', 'point')} or {key('decimal', 'comma')}"
            )
        thousands = "." if notation.decimal_mark == "," else ","
    else:
        thousands = next((key for key, form in _GROUPED.items() if form.fullmatch(text)), " ")
    plain = re.sub("[ '’]", "", text.replace(thousands, "")).replace(",", ".").replace("−", "-")
    return Decimal(plain) if _PLAIN.fullmatch(plain) else None
