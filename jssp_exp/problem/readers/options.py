"""What a user can settle about a file, and the limits on one."""

from dataclasses import dataclass

from jssp_exp.errors import JsspError, unknown

MAX_BYTES = 512 * 2**20
LAYOUTS = (
    "pairs",
    "bare_pairs",
    "times_first",
    "machines_first",
    "fjs",
    "by_operation",
    "by_machine",
)
DECIMAL_MARKS = {"point": ".", "comma": ","}
FORMS = (
    "The forms that are read: rows of machine and duration pairs, OR-Library, Taillard, two "
    "matrices, .fjs, CSV, TSV or xlsx with the columns job, operation, machine and duration, two "
    "sheets of matrices, JSON, and .npy"
)


@dataclass(frozen=True)
class ReadOptions:
    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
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
