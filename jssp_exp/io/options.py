"""What a user can say about a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from jssp_exp.errors import JsspError, unknown

LAYOUTS = {
    "pairs": "a row of machine and duration pairs for each job",
    "bare_pairs": "a row of pairs for each job, and no header",
    "numbered_pairs": "each job's number, then its pairs",
    "reversed_pairs": "pairs of duration and machine",
    "extras_last": "a pair for each machine, then other numbers",
    "extras_first": "other numbers, then a pair for each machine",
    "operations": "rows of job, operation, machine and duration, or without the operation",
    "times_first": "a matrix of durations, then one of machines",
    "machines_first": "a matrix of machines, then one of durations",
    "fjs": "the form of flexible job shops",
    "by_operation": "times in the order of each job's routing",
    "by_machine": "times in a column for each machine",
    "job_orders": "each machine's jobs in order",
    "operation_orders": "each machine's operations in order",
    "job_sequence": "one list of jobs, each once for every operation",
    "operation_sequence": "one list of all operations, numbered job by job",
}
COLUMN_ROLES = ("job", "operation", "machine", "duration")
SCHEDULE_ROLES = ("job", "operation", "machine", "start", "end", "duration")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Any = ()  # given as headings by role; held as pairs, which can be hashed
    reader: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", self._named_columns())
        if self.layout not in (None, *LAYOUTS):
            raise unknown(self.key("layout"), self.layout, LAYOUTS)
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise unknown(self.key("decimal"), self.decimal, DECIMAL_MARKS)
        try:
            if self.encoding is not None:
                "a".encode(str(self.encoding))
        except (LookupError, ValueError):
            raise JsspError(
                f"unknown {self.key('encoding')} '{self.encoding}'; choose a Python codec such as "
                "utf-8, cp1250, cp1251, cp1252, cp932 or gbk"
            ) from None

    def key(self, name: str, value: str = "") -> str:
        """How the user sets an option, for messages. A subclass may spell it as a flag."""
        # The config lacks these two, since its keys are part of the ids of stored runs.
        prefix = "+read" if name in ("columns.start", "columns.end") else "read"
        return f"{prefix}.{name}={value}" if value else f"{prefix}.{name}"

    def encoding_remedy(self) -> str:
        return f"set {self.key('encoding')}"

    def layout_keys(self, layouts: Iterable[str]) -> str:
        return " or ".join(f"{self.key('layout', one)} ({LAYOUTS[one]})" for one in layouts)

    def _named_columns(self) -> tuple[tuple[str, str], ...]:
        given, key = self.columns, self.key("columns")
        if isinstance(given, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in given):
            given = dict(given)
        if not isinstance(given, Mapping | None):
            example = self.key("columns.machine", "Station")
            raise JsspError(f"{key} takes a heading by role, as in {example}")
        named: dict[str, str] = {}
        for role, heading in (given or {}).items():
            if role not in SCHEDULE_ROLES:
                raise unknown(f"key under {key}", role, SCHEDULE_ROLES)
            if heading is None:
                continue
            if not isinstance(heading, str | int) or not str(heading).strip():
                own_key = self.key(f"columns.{role}")
                raise JsspError(f"{own_key} must be a column's heading, not {heading!r}")
            if str(heading) in named.values():
                raise JsspError(f"{key} gives the column '{heading}' two roles")
            named[role] = str(heading)
        return tuple(sorted(named.items()))


class SolverOptions(ReadOptions):
    """For a solver that has the options as parameters of its own."""

    def key(self, name: str, value: str = "") -> str:
        return f"solver.{name}={value}" if value else f"solver.{name}"
