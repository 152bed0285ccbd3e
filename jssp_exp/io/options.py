"""Defines the options with which a user says how to read an ambiguous file.

A role is the meaning of a column, such as "machine". The option `columns` maps roles to the
headings in the user's file.
"""

import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from jssp_exp.errors import JsspError, unknown
from jssp_exp.io.layouts import LAYOUTS

INSTANCE_ROLES = ("job", "operation", "machine", "duration")
SCHEDULE_ROLES = ("job", "operation", "machine", "start", "end", "duration")
DECIMAL_SEPARATORS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Holds and validates the values of the config keys under `read`."""

    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Any = ()  # A mapping from role to heading is stored as pairs, which are hashable.
    reader: str | Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", self._column_pairs())
        if self.layout not in (None, *LAYOUTS):
            raise unknown(self.key("layout"), self.layout, LAYOUTS)
        if self.decimal not in (None, *DECIMAL_SEPARATORS):
            raise unknown(self.key("decimal"), self.decimal, DECIMAL_SEPARATORS)
        try:
            if self.encoding is not None:
                "a".encode(str(self.encoding))
        except (LookupError, ValueError):
            raise JsspError(
                f"unknown {self.key('encoding')} '{self.encoding}'; choose a Python codec such as "
                "utf-8, cp1250, cp1251, cp1252, cp932 or gbk"
            ) from None
        if self.reader is None:
            # Instance attributes enter the run id of a user's solver that holds these options.
            del vars(self)["reader"]
        elif not (isinstance(self.reader, str) or callable(self.reader)):
            raise JsspError(f"{self.key('reader')} must name a function, not {self.reader!r}")

    def key(self, name: str, value: str = "") -> str:
        """Return an option as the user must type it, for use in a message."""
        # These two keys are missing from the config, since adding them would change run ids.
        prefix = "+read" if name in ("columns.start", "columns.end") else "read"
        return f"{prefix}.{name}={value}" if value else f"{prefix}.{name}"

    def encoding_advice(self) -> str:
        return f"set {self.key('encoding')}"

    def decimal_advice(self) -> str:
        point, comma = (self.key("decimal", name) for name in DECIMAL_SEPARATORS)
        return f"give the decimal separator with {point} or {comma}"

    def layout_keys(self, layouts: Iterable[str]) -> str:
        """Spell the options that select these layouts, each with its description."""
        return " or ".join(
            f"{self.key('layout', name)} ({LAYOUTS[name].description})" for name in layouts
        )

    def column_keys(self, roles: Iterable[str], placeholder: str) -> str:
        """Spell the options that name the columns of these roles."""
        return " ".join(self.key(f"columns.{role}", placeholder) for role in roles)

    def _column_pairs(self) -> tuple[tuple[str, str], ...]:
        given, key = self.columns, self.key("columns")
        if isinstance(given, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in given):
            given = dict(given)
        if not isinstance(given, Mapping | None):
            example = self.key("columns.machine", "Station")
            raise JsspError(f"{key} takes a heading for each role, as in {example}")
        named: dict[str, str] = {}
        for role, heading in (given or {}).items():
            if role not in SCHEDULE_ROLES:
                raise unknown(f"key under {key}", role, SCHEDULE_ROLES)
            if heading is None:
                continue
            if not isinstance(heading, str | int) or not str(heading).strip():
                role_key = self.key(f"columns.{role}")
                raise JsspError(f"{role_key} must be a column's heading, not {heading!r}")
            if str(heading) in named.values():
                raise JsspError(f"{key} gives the column '{heading}' two roles")
            named[role] = str(heading)
        return tuple(sorted(named.items()))


class SolverOptions(ReadOptions):
    """These read options appear in messages as a solver's parameters, such as `solver.layout`."""

    def key(self, name: str, value: str = "") -> str:
        return f"solver.{name}={value}" if value else f"solver.{name}"


class FlagOptions(ReadOptions):
    """These read options appear in messages as command-line flags, such as `--layout`."""

    def key(self, name: str, value: str = "") -> str:
        flag, _, role = name.partition(".")
        argument = "=".join(filter(None, (role, value)))
        return f"--{flag} {shlex.quote(argument)}" if argument else f"--{flag}"
