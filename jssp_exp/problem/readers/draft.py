"""What every reader hands in, and its way to an instance."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance, check_size, numbered
from jssp_exp.problem.readers.cells import Column, Place, Row, Source, first_of, place_in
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
class Draft:
    """One reading of a file, with the operations job by job."""

    lengths: NDArray[np.int64]
    machine: NDArray[Any]
    durations: Column  # still as the file has them
    place: Place
    machine_names: tuple[str, ...]
    job_names: tuple[str, ...] | None = None
    operation_names: tuple[str, ...] | None = None
    name: str | None = None
    point_is_usual: bool = True  # false in a file with semicolons

    @cached_property
    def is_complete(self) -> NDArray[np.bool_]:
        """For each job, whether it visits every machine once."""
        machines = len(self.machine_names)
        is_complete = self.lengths == machines
        visits = self.machine[np.repeat(is_complete, self.lengths)].reshape(-1, machines)
        is_complete[is_complete.copy()] = (np.sort(visits) == np.arange(machines)).all(axis=1)
        return is_complete

    @property
    def is_classic(self) -> bool:
        """Whether every job visits every machine once, which a misreading rarely yields."""
        return bool(self.is_complete.all())

    @property
    def machines_in_use(self) -> int:
        return int(np.count_nonzero(np.bincount(self.machine)))

    def equals(self, other: "Draft") -> bool:
        return (
            np.array_equal(self.lengths, other.lengths)
            and np.array_equal(self.machine, other.machine)
            and np.array_equal(self.durations.each(str, object), other.durations.each(str, object))
        )

    def instance(self, name: str, options: ReadOptions) -> Instance:
        mark = decimal_mark(self.durations.values, options.decimal, self.point_is_usual)
        durations = self.durations.checked(lambda cell: duration_of(cell, mark), self.place)
        scale = 10 ** max(map(decimals_of, durations), default=0)
        ticks = np.array([int(duration * scale) for duration in durations])
        return Instance.from_arrays(
            tidy(name),
            self.machine,
            ticks[self.durations.codes],
            self.lengths,
            job_names=self.job_names or numbered(len(self.lengths), self._first_number),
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
    if not jobs:
        raise JsspError("the file has no jobs")
    routes, times = zip(*jobs, strict=True)
    lengths = np.array([len(row.cells) for row in routes])
    check_size(int(lengths.sum()))
    cells, place = Column.of_rows(routes), place_in(routes)
    numbers = cells.checked(_machine_number, place)
    for machines, durations in jobs:
        if not machines.cells:
            raise machines.error("a job has no operations")
        if len(machines.cells) != len(durations.cells):
            raise durations.error(
                f"a job is truncated: it has {len(machines.cells)} machines and "
                f"{len(durations.cells)} durations"
            )
    first = int(min(numbers) > 0 and (declared is None or max(numbers) >= declared))
    count = max(numbers) + 1 - first if declared is None else declared
    check_size(count, "machines")
    machine = np.array(numbers)[cells.codes] - first
    if (beyond := first_of(machine >= count)) is not None:
        raise JsspError(
            f"{place(beyond)}: machine {machine[beyond] + first} disagrees with the header, whose "
            f"{count} machines are numbered {first} to {first + count - 1}"
        )
    return Draft(lengths, machine, Column.of_rows(times), place_in(times), numbered(count, first))


def _machine_number(cell: Any) -> int:
    number = whole_number(cell)
    if number is None or number < 0:
        raise JsspError(f"'{str(cell)[:40]}' is no machine number")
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
    steps = [step for job in jobs for step in job]
    return Draft(
        np.array([len(job) for job in jobs]),
        np.array([numbers[name] for name, _, _ in steps]),
        Column.of(duration for _, duration, _ in steps),
        lambda index: steps[index][2],
        tuple(numbers),
    )
