"""What a user can settle about a file, and the limits on one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from jssp_exp.errors import JsspError, unknown

MAX_BYTES = 512 * 2**20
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
}
COLUMN_ROLES = ("job", "operation", "machine", "duration")
DECIMAL_MARKS = {"point": ".", "comma": ","}
FORMS = (
    "The forms that are read: rows of machine and duration pairs, OR-Library, Taillard, two "
    "matrices, .fjs, tables as text, CSV or xlsx, two sheets of matrices, JSON, Python literals, "
    "OPL and MiniZinc data, and .npy"
)


def layout_keys(layouts: Iterable[str]) -> str:
    return " or ".join(f"read.layout={layout} ({LAYOUTS[layout]})" for layout in layouts)


@dataclass(frozen=True)
class ReadOptions:
    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Any = ()  # given as headings by role; held as pairs, which can be hashed

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", _named_columns(self.columns))
        if self.layout not in (None, *LAYOUTS):
            raise unknown("read.layout", self.layout, LAYOUTS)
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise unknown("read.decimal", self.decimal, DECIMAL_MARKS)
        try:
            if self.encoding is not None:
                "a".encode(str(self.encoding))
        except (LookupError, ValueError):
            raise JsspError(
                f"unknown read.encoding '{self.encoding}'; choose a Python codec such as utf-8, "
                "cp1250, cp1251, cp1252, cp932 or gbk"
            ) from None


def _named_columns(given: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(given, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in given):
        given = dict(given)
    if not isinstance(given, Mapping | None):
        raise JsspError("read.columns takes a heading by role, as in read.columns.machine=Station")
    named: dict[str, str] = {}
    for role, heading in (given or {}).items():
        if role not in COLUMN_ROLES:
            raise unknown("key under read.columns", role, COLUMN_ROLES)
        if heading is None:
            continue
        if not isinstance(heading, str | int) or not str(heading).strip():
            raise JsspError(f"read.columns.{role} must be a column's heading, not {heading!r}")
        if str(heading) in named.values():
            raise JsspError(f"read.columns gives the column '{heading}' two roles")
        named[role] = str(heading)
    return tuple(sorted(named.items()))
