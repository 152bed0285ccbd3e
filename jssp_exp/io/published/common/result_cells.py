"""What a cell in a table of results says, under the marks that papers add."""

import math
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.numbers import (
    WIDE_DIGITS,
    Notation,
    has_three_decimals,
    looks_numeric,
    number_of,
    whole_number,
)
from jssp_exp.io.published.common.instance_names import Scale

_MARKUP = re.compile(r"<sup>.*?</sup>|</?[a-z]+ ?/?>|(?<=\])\([^()]*\)|\*\*|`|\$|\\(?:math|text)bf")
_BLANK = re.compile(r"[-–—?/x ]*|#?n\.?/?a\.?|nan|<na>|null|none", re.IGNORECASE)
_UNSOLVED = re.compile(
    r"un(solved|known|sat\w*)|in(feasible|valid)|fail(ed|ure)?|error|crash(ed)?|oom|dnf"
    r"|out.of.memory|model.invalid|(not?).?(solved|feasible|found|solution|valid)(.found)?",
    re.IGNORECASE,
)
_NO_MAKESPAN = re.compile(r"time.?(out|limit)|t\.?[ol]\.?|tle|inf(inity)?|∞|-1(\.0+)?", re.I)
_LEADING = re.compile(r"[(\[*_ ]*(\d[\d.,' ]*?(?:e[-+]?\d+)?)[)\]*_†‡ ]*((?:[(±/]|\+/-).*)?", re.I)
_TRUTHS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}


def without_markup(cell: Any) -> str:
    """Without the bold type, links and line breaks of Markdown and HTML."""
    text = tidy(cell)
    if text.isalnum():
        return text
    text = _MARKUP.sub("", re.sub(r"<br ?/?>", " ", text)).replace("\\times", "x")
    inner = re.fullmatch(r"__(.+)__|\*(.+)\*|\[(.+)\]|\{(.+)\}", text.strip())
    return " ".join((next(filter(None, inner.groups())) if inner else text).split())


def is_empty(cell: str) -> bool:
    return bool(_BLANK.fullmatch(cell))


def says_unsolved(cell: str) -> bool:
    return bool(_UNSOLVED.fullmatch(cell))


def stands_for_no_makespan(cell: str) -> bool:
    """A timeout with a makespan is a result, but a timeout in its place is none."""
    return says_unsolved(cell) or bool(_NO_MAKESPAN.fullmatch(cell))


def truth_of(cell: str) -> bool | None:
    number = whole_number(cell)
    return _TRUTHS.get(cell.casefold()) if number is None else number != 0


def leading_number(cell: str) -> tuple[str, bool] | None:
    """The number in `930*`, `930 (1.2%)` or `945 ± 3`, and whether another follows it."""
    found = _LEADING.fullmatch(cell.translate(WIDE_DIGITS))
    return (found[1], bool(found[2])) if found and looks_numeric(found[1]) else None


def value_of(cell: str, notation: Notation, scale: Scale | None = None) -> Decimal:
    """A number like 1,234 is settled by the `scale` of a benchmark, which leaves no doubt."""
    text = (leading_number(cell) or (cell,))[0]
    if scale and has_three_decimals(text) and text[0].isdigit():
        small = Decimal(text.replace(",", "."))
        return min(small, small * 1000, key=lambda one: abs(math.log(float(one) / scale.best)))
    if notation.leaves_open(text):
        raise JsspError(
            "may have decimals or thousands; write it without a thousands mark, or with 4 decimals"
        )
    with suppress(JsspError):
        if (value := number_of(text, notation, "number")) >= 0:
            return Decimal(value)
    raise JsspError("is not a number from 0")
