"""What a user can say about a table of results: which column has which role."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from jssp_exp.errors import JsspError, suggestion, unknown
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.names import listed, tidy

RESULT_ROLES = ("instance", "makespan", "best", "method", "seed", "status", "seconds", "hardware")
FLAG = "--published-columns"
NO_COLUMN, EACH_ROW = "none", "row"
Given = str | Mapping[str, Any] | Sequence[str] | None
Named = dict[str, list[str]]  # headings by role


class NoSuchColumn(JsspError):
    """Among several tables, the user may have meant another."""


class ResultOptions(ReadOptions):
    """Tables of results have no key for their encoding."""

    def encoding_remedy(self) -> str:
        return "save it as UTF-8"


def named_columns(given: Given) -> Named:
    """From `instance=Problem,makespan=GA,makespan=TS`, a list of such texts, or a mapping."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for role, own in given.items():
            pairs += [(role, one) for one in (own if isinstance(own, list | tuple) else [own])]
    elif isinstance(given, str | list | tuple | None):
        texts = [given] if isinstance(given, str) else map(str, given or ())
        for word in (word for text in texts for word in re.split(r",(?= *\w+ *=)", text)):
            role, equals, heading = word.partition("=")
            if not equals:
                raise JsspError(f"write {FLAG} as ROLE=HEADING, such as makespan={word}")
            pairs.append((role.strip(), heading))
    else:
        raise JsspError("published_columns takes a heading by role, as in {'makespan': 'Ours'}")
    named: Named = {}
    for role, heading in pairs:
        if role not in RESULT_ROLES:
            raise unknown(f"role in {FLAG}", role, RESULT_ROLES)
        if heading is not None:
            named.setdefault(role, []).append(tidy(heading))
    for role in ("instance", "hardware"):
        if len(named.get(role, ())) > 1:
            raise JsspError(f"{FLAG} takes one column for the {role}")
    return named


def as_flag(pairs: Iterable[tuple[str, str]]) -> str:
    return f"{FLAG} {shlex.quote(','.join(f'{role}={heading}' for role, heading in pairs))}"


def columns_named(name: str, headings: Sequence[str]) -> list[int]:
    """By its heading, or by its number from 1. `GA,TS` names two, unless it is one heading."""
    for same in (str, str.casefold):
        if found := [at for at, heading in enumerate(headings) if same(heading) == same(name)]:
            if len(found) > 1:
                numbers = " or ".join(str(at + 1) for at in found)
                raise JsspError(f"several columns are named '{name}'; give its number, {numbers}")
            return found
    if "," in name:
        return [at for part in name.split(",") for at in columns_named(part.strip(), headings)]
    if name.isdecimal() and 1 <= int(name) <= len(headings):
        return [int(name) - 1]
    if name in (NO_COLUMN, EACH_ROW):
        return []
    raise NoSuchColumn(
        f"no column is named '{name}'{suggestion(name, headings)} among {listed(headings, 30)}"
    )
