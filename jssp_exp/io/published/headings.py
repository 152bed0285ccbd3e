"""Splits a heading of a published table into a measure, a statistic and a method's name."""

import re
from functools import lru_cache
from typing import NamedTuple

from jssp_exp.io.parse.vocabulary import MEASURES, STATISTICS, STOP_WORDS

_MEASURE_OF = {
    word: measure for measure in reversed(MEASURES) for word in MEASURES[measure].split()
}
_SECONDS = {"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "minutes": 60, "hours": 3600}
_WORD = re.compile(r"[A-Z]?[a-z]+\d*|[A-Z]+(?![a-z])\d*|[^\W_]+|[%#]")
_UNIT = re.compile(r"[(\[] ?(s|secs?|seconds|ms|min|h) ?[)\]]", re.IGNORECASE)
_RUN = re.compile(r"(?<![a-z])(run|seed|trial)[ _#=]?\d+", re.IGNORECASE)


class Heading(NamedTuple):
    """Holds the parts of a heading such as "GA best makespan". A missing part is empty."""

    measure: str  # This is a key of `vocabulary.MEASURES`, such as "time".
    statistic: str  # This is "best", "mean", "other" or "run".
    method: str  # These are the remaining words.
    seconds: float | None = None  # This is the length of the time unit, if the heading has one.


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Heading:
    text = re.sub(r"(?<![a-z])c[ _]?max|make[ _-]span", "cmax", heading[:200], flags=re.IGNORECASE)
    text = re.sub(r"±.*|\+/-.*", "", text)
    unit = _UNIT.search(text)
    text, runs = _RUN.subn("", _UNIT.sub("", text))
    if _measure(_words(outside := re.sub(r"\(.*", "", text))) == "makespan":
        # The cells under "Makespan (gap)" start with makespans, unlike "Makespan (best known)".
        text = outside if _measure(_words(text)) == "gap" and "gap" in text.lower() else text
    words = _words(text)
    measure = _measure(words) or ("time" if unit else "")
    statistic = "run" if runs else next(filter(None, map(_statistic, re.split("[(/]", text))), "")
    seconds = None
    if measure == "time":
        units = [unit[1].lower()] if unit else words
        factors = _SECONDS | {"ms": 0.001} | ({"min": 60, "h": 3600} if unit else {})
        seconds = next((factors[word] for word in units if word in factors), None)
    method = _WORD.sub(
        lambda word: "" if _is_keyword(word[0].casefold(), measure) else word[0], text
    )
    method = re.sub(r"\([\W_]*\)|\[[\W_]*\]", "", method)
    return Heading(measure, statistic, " ".join(method.split()).strip(" ._-:/,"), seconds)


def _words(text: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(text)]


def _measure(words: list[str]) -> str:
    found = {_MEASURE_OF[word] for word in words if word in _MEASURE_OF}
    rest = [word for word in words if word not in STATISTICS]
    if "%" in words:
        found.add("gap")
    if rest[-1:] in (["t"], ["s"]) or any(word.endswith("time") for word in words):
        found.add("time")
    if "#" in words or (rest and set(rest) <= {"n", "m", "x", "j"}):
        found.add("count")
    return next((measure for measure in MEASURES if measure in found), "")


def _statistic(text: str) -> str:
    """Return the statistic that a text names. The mean of the best values is a mean."""
    found = {STATISTICS.get(word) for word in _words(text)}
    return next((statistic for statistic in ("mean", "other", "best") if statistic in found), "")


def _is_keyword(word: str, measure: str) -> bool:
    is_measure = _MEASURE_OF.get(word) == measure or (measure == "time" and word in ("s", "t"))
    return is_measure or word in STATISTICS or bool(STOP_WORDS.fullmatch(word))
