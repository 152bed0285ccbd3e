"""Formats numbers and lists of names for notes and errors."""

import math
import re
from collections.abc import Iterable
from typing import Any

_TEXT_AND_NUMBER = re.compile(r"(\D*)(\d{0,18})")


def natural_key(name: str) -> tuple[list[tuple[str, int]], str]:
    """Return a sort key that puts J2 before J10."""
    pieces = _TEXT_AND_NUMBER.findall(name.casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], name


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 run" or "2,000 runs"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Iterable[Any], most: int = 8) -> str:
    """Join the first names in natural order, and count the rest."""
    names = sorted(map(str, items), key=natural_key)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names) else ", ").join(names[:most]) + more


def gap_as_cell(gap: float) -> str:
    """Format a gap to the lower bound, so that only an exact 0 looks like 0."""
    if math.isnan(gap):
        return "-"
    return "optimal" if gap == 0 else "<0.01" if 0 < gap < 0.01 else f"{gap:.2f}"


def gap_in_words(gap: float) -> str:
    """Describe a gap to the lower bound, for use in a sentence."""
    return "optimal" if gap == 0 else f"{gap_as_cell(gap)}% above the lower bound"
