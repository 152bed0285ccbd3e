"""Parses --published-columns, with which a user says what the columns of a table hold.

A role is the meaning of a column, such as "makespan" or "seed".
"""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from jssp_exp.errors import JsspError, suggestion, unknown
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.names import join_names, normalize

_ROLES = ("instance", "makespan", "best", "method", "seed", "status", "seconds", "hardware")
FLAG = "--published-columns"
NO_COLUMN, EACH_ROW = "none", "row"
NamedColumns = dict[str, list[str]]  # This maps each role to its headings.


class NoSuchColumnError(JsspError):
    """A table lacks a named column. The user may have meant another table."""


class PublishedOptions(ReadOptions):
    """Published tables have no read options, so the advice is to edit the file."""

    def encoding_advice(self) -> str:
        return "save it as UTF-8"

    def decimal_advice(self) -> str:
        return "write it without a thousands separator, or with 4 decimals"


def parse_named_columns(given: str | Mapping[str, Any] | Sequence[str] | None) -> NamedColumns:
    """Parse `instance=Problem,makespan=GA,makespan=TS`, a list of such strings, or a mapping."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for role, value in given.items():
            headings = value if isinstance(value, list | tuple) else [value]
            pairs += [(role, heading) for heading in headings]
    elif isinstance(given, str | list | tuple | None):
        texts = [given] if isinstance(given, str) else map(str, given or ())
        for item in (item for text in texts for item in re.split(r",(?= *\w+ *=)", text)):
            role, equals, heading = item.partition("=")
            if not equals:
                raise JsspError(f"write {FLAG} as ROLE=HEADING, such as makespan={item}")
            pairs.append((role.strip(), heading))
    else:
        raise JsspError("published_columns maps roles to headings, as in {'makespan': 'Ours'}")
    named: NamedColumns = {}
    for role, heading in pairs:
        if role not in _ROLES:
            raise unknown(f"role in {FLAG}", role, _ROLES)
        if heading is not None:
            named.setdefault(role, []).append(normalize(heading))
    for role in ("instance", "hardware"):
        if len(named.get(role, ())) > 1:
            raise JsspError(f"{FLAG} takes one column for the {role}")
    return named


def columns_flag(pairs: Iterable[tuple[str, str]]) -> str:
    """Spell the flag for these roles and headings, quoted for the shell."""
    return f"{FLAG} {shlex.quote(','.join(f'{role}={heading}' for role, heading in pairs))}"


def resolve_column(name: str, headings: Sequence[str]) -> list[int]:
    """Find a column by heading or by number from 1. `GA,TS` names two, unless it is a heading."""
    for key in (str, str.casefold):
        if found := [at for at, heading in enumerate(headings) if key(heading) == key(name)]:
            if len(found) > 1:
                numbers = " or ".join(str(at + 1) for at in found)
                raise JsspError(f"several columns are named '{name}'; give its number, {numbers}")
            return found
    if "," in name:
        return [at for one in name.split(",") for at in resolve_column(one.strip(), headings)]
    if name.isdecimal() and 1 <= int(name) <= len(headings):
        return [int(name) - 1]
    if name in (NO_COLUMN, EACH_ROW):
        return []
    raise NoSuchColumnError(
        f"no column is named '{name}'{suggestion(name, headings)} among {join_names(headings, 30)}"
    )
