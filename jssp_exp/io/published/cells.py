"""Interprets the cells of a published table, despite markup and annotations."""

import re
from decimal import Decimal
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.names import normalize
from jssp_exp.io.parse.numbers import NumberFormat, leading_number, whole_number

_MARKUP = re.compile(r"<sup>.*?</sup>|</?[a-z]+ ?/?>|(?<=\])\([^()]*\)|\*\*|`|\$|\\(?:math|text)bf")
_ENCLOSED = re.compile(r"__(.+)__|\*(.+)\*|\[(.+)\]|\{(.+)\}")
_EMPTY = re.compile(r"[-–—?/x ]*|#?n\.?/?a\.?|nan|<na>|null|none", re.IGNORECASE)
_UNSOLVED = re.compile(
    r"un(solved|known|sat\w*)|in(feasible|valid)|fail(ed|ure)?|error|crash(ed)?|oom|dnf"
    r"|out.of.memory|model.invalid|(not?).?(solved|feasible|found|solution|valid)(.found)?",
    re.IGNORECASE,
)
_NO_MAKESPAN = re.compile(r"time.?(out|limit)|t\.?[ol]\.?|tle|inf(inity)?|∞|-1(\.0+)?", re.I)
_BRACKETED_PAIR = re.compile(r"[(\[] ?(\d{1,15}) ?, ?(\d{1,15}) ?[)\]][*†‡]*")
_BOOLEANS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}


def strip_markup(cell: Any) -> str:
    """Remove the bold type, links and line breaks of Markdown and HTML."""
    text = normalize(cell)
    if text.isalnum():
        return text
    text = _MARKUP.sub("", re.sub(r"<br ?/?>", " ", text)).replace("\\times", "x").strip()
    inner = None if _is_interval(text) else _ENCLOSED.fullmatch(text)
    return " ".join((next(filter(None, inner.groups())) if inner else text).split())


def _is_interval(cell: str) -> bool:
    """Tell bounds such as [640,688] from a bracketed number such as (1,231) or (930,5)."""
    ends = _BRACKETED_PAIR.fullmatch(cell)
    return bool(ends and int(ends[1]) <= int(ends[2]) <= 10 * int(ends[1]))


def is_empty(cell: str) -> bool:
    return bool(_EMPTY.fullmatch(cell))


def is_unsolved(cell: str) -> bool:
    return bool(_UNSOLVED.fullmatch(cell))


def replaces_makespan(cell: str) -> bool:
    """Return whether a cell stands in place of a makespan, as "unsolved" or "timeout" does."""
    return is_unsolved(cell) or bool(_NO_MAKESPAN.fullmatch(cell))


def has_value(cell: str) -> bool:
    return not is_empty(cell) and not replaces_makespan(cell)


def parse_bool(cell: str) -> bool | None:
    number = whole_number(cell)
    return _BOOLEANS.get(cell.casefold()) if number is None else number != 0


def parse_result(cell: str, what: str, numbers: NumberFormat, near: float | None) -> Decimal:
    """Return the first number of a cell. `near` is its expected magnitude, if that is known."""
    if _is_interval(cell):
        raise JsspError(f"the {what} {cell} is an interval, and not a number")
    if (value := numbers.parse((leading_number(cell) or (cell,))[0], what, near)) < 0:
        raise JsspError(f"the {what} {cell} is negative")
    return Decimal(value)
