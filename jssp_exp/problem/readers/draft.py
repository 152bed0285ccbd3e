"""What every reader hands in, and its way to an instance."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance, check_size, numbered
from jssp_exp.problem.readers.numbers import (
    WIDE_DIGITS,
    decimal_mark,
    decimals_of,
    duration_of,
    whole_number,
)
from jssp_exp.problem.readers.options import ReadOptions

FLEXIBLE = "this is a flexible job shop, whose operations have alternative machines"
OPEN_SHOP = "this is an open shop or a flow shop: it has durations, but no routings"


@dataclass
class Source:
    name: str
    suffix: str
    options: ReadOptions
    doubts: list[str] = field(default_factory=list)  # told to the user if the file is read


class Row(NamedTuple):
    """Cells are text, or a Decimal where the file itself says that they are numbers."""

    where: str
    cells: Sequence[Any]

    def error(self, cause: str) -> JsspError:
        return JsspError(f"{self.where}: {cause}")


class Step(NamedTuple):
    machine: int
    duration: Any  # still as the file has it
    where: str


@dataclass
class Draft:
    jobs: list[list[Step]]
    machine_names: tuple[str, ...]
    job_names: tuple[str, ...] | None = None
    operation_names: tuple[str, ...] | None = None
    name: str | None = None
    point_is_usual: bool = True  # false in a file with semicolons

    @property
    def is_classic(self) -> bool:
        """Whether every job visits every machine once, which a misreading rarely yields."""
        return all(self.is_complete(job) for job in self.jobs)

    def is_complete(self, job: list[Step]) -> bool:
        return len(job) == len(self.machine_names) == len({step.machine for step in job})

    def instance(self, name: str, options: ReadOptions) -> Instance:
        steps = [step for job in self.jobs for step in job]
        check_size(len(steps))
        mark = decimal_mark((s.duration for s in steps), options.decimal, self.point_is_usual)
        durations = []
        for step in steps:
            try:
                durations.append(duration_of(step.duration, mark))
            except JsspError as error:
                raise JsspError(f"{step.where}: {error}") from None
        scale = 10 ** max(map(decimals_of, durations), default=0)
        ticks = (int(duration * scale) for duration in durations)
        return Instance.from_routings(
            tidy(name),
            [[(step.machine, next(ticks)) for step in job] for job in self.jobs],
            job_names=self.job_names or numbered(len(self.jobs), self._first_number),
            machine_names=self.machine_names,
            operation_names=self.operation_names,
            ticks_per_unit=scale,
        )

    @property
    def _first_number(self) -> int:
        """Unnamed jobs count from where the machines do."""
        return int(self.machine_names[:1] == ("1",))


def with_numbered_machines(jobs: Sequence[tuple[Row, Row]], declared: int | None) -> Draft:
    """A draft from each job's machine numbers and durations, with machines from 0 or from 1."""
    numbers = [[_machine_number(cell, row) for cell in row.cells] for row, _ in jobs]
    for (machines, durations), found in zip(jobs, numbers, strict=True):
        if not found:
            raise machines.error("a job has no operations")
        if len(found) != len(durations.cells):
            raise durations.error(
                f"a job is truncated: it has {len(found)} machines and "
                f"{len(durations.cells)} durations"
            )
    if not numbers:
        raise JsspError("the file has no jobs")
    lowest, highest = min(map(min, numbers)), max(map(max, numbers))
    first = int(lowest > 0 and (declared is None or highest >= declared))
    count = highest + 1 - first if declared is None else declared
    check_size(count, "machines")
    for (row, _), found in zip(jobs, numbers, strict=True):
        if max(found) - first >= count:
            raise row.error(
                f"machine {max(found)} disagrees with the header, whose {count} machines are "
                f"numbered {first} to {first + count - 1}"
            )
    steps = [
        [Step(m - first, cell, row.where) for m, cell in zip(found, row.cells, strict=True)]
        for (_, row), found in zip(jobs, numbers, strict=True)
    ]
    return Draft(steps, numbered(count, first))


def _machine_number(cell: Any, row: Row) -> int:
    number = whole_number(cell)
    if number is None or number < 0:
        raise row.error(f"'{str(cell)[:40]}' is no machine number")
    return number


def tidy(cell: Any) -> str:
    """A name as its writer sees it: whatever the spaces, the accents' coding or a `.0`."""
    text = "" if cell is None else " ".join(unicodedata.normalize("NFC", str(cell)).split())
    text = text.translate(WIDE_DIGITS)
    text = text.encode(errors="replace").decode()  # JSON and file names allow lone surrogates
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def is_blank(name: str) -> bool:
    """Whether a name is empty, or what a spreadsheet or pandas leaves in place of one."""
    return bool(re.fullmatch(r"|nan|inf|n/a|null|#n/a|#[a-z/0]+[!?]", name, re.IGNORECASE))


def natural_key(name: str) -> tuple[list[tuple[str, int]], str]:
    """Sorts J2 before J10."""
    pieces = re.findall(r"(\D*)(\d{0,18})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], name


def numbering(names: Iterable[str], kind: str, source: Source) -> dict[str, int]:
    """Names in natural order, so that the order of a file's rows does not matter."""
    ordered = sorted(set(names), key=natural_key)
    spellings: dict[str, str] = {}
    for name in ordered:
        if (other := spellings.setdefault(name.casefold().lstrip("0"), name)) != name:
            source.doubts.append(f"'{other}' and '{name}' are read as two different {kind}s")
    return {name: number for number, name in enumerate(ordered)}


def with_named_machines(jobs: Sequence[Sequence[tuple[str, Any, str]]], source: Source) -> Draft:
    """A draft from each job's (machine name, duration, place in the file)."""
    numbers = numbering((machine for job in jobs for machine, _, _ in job), "machine", source)
    for machine, _, where in (step for job in jobs for step in job):
        if is_blank(machine):
            raise JsspError(f"{where}: the machine is missing")
        alternatives = [part.strip() for part in re.split(r"[,;|/]| or ", machine.strip("[]"))]
        if len(alternatives) > 1 and all(part in numbers for part in alternatives):
            raise JsspError(f"{where}: {FLEXIBLE} ({machine})")
    words = [name for name in numbers if not name.isdecimal()]
    if len(words) == 1 < len(numbers) - 1:
        source.doubts.append(f"'{words[0]}' is read as a machine, though all others are numbers")
    steps = [[Step(numbers[name], *rest) for name, *rest in job] for job in jobs]
    return Draft(steps, tuple(numbers))
