"""Numbers and names in the sentences of notes and errors."""

import math
import re
from collections.abc import Iterable
from typing import Any

_TEXT_AND_NUMBER = re.compile(r"(\D*)(\d{0,18})")


def natural_key(name: str) -> tuple[list[tuple[str, int]], str]:
    """Sorts J2 before J10."""
    pieces = _TEXT_AND_NUMBER.findall(name.casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], name


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Iterable[Any], most: int = 8) -> str:
    names = sorted(map(str, items), key=natural_key)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names) else ", ").join(names[:most]) + more


def gap_as_cell(gap: float) -> str:
    """Only a gap of exactly 0 may look like one."""
    if math.isnan(gap):
        return "-"
    return "optimal" if gap == 0 else "<0.01" if 0 < gap < 0.01 else f"{gap:.2f}"


def gap_in_words(gap: float) -> str:
    return "optimal" if gap == 0 else f"{gap_as_cell(gap)}% above the lower bound"
