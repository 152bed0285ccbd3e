"""Defines `ParsedInstance`, which every format returns, and builds an `Instance` from it.

`routes` and `times` have a row for each job, with its machines and its durations. Decimal durations
are multiplied by a power of ten to give whole numbers, which are called ticks.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import FLEXIBLE
from jssp_exp.io.parse.cells import Column, Locator, Row, first_true, locator_of
from jssp_exp.io.parse.names import index_names, is_missing, normalize
from jssp_exp.io.parse.numbers import NumberFormat, clock_seconds, whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import Instance, check_size, numbered

MAX_DECIMALS = 9


@dataclass
class ParsedInstance:
    """Holds one interpretation of a file as an instance, with the operations listed job by job."""

    lengths: NDArray[Any]  # This is the number of operations of each job.
    machine: NDArray[Any]
    durations: Column  # These cells are not yet converted to numbers.
    locate: Locator
    machine_names: tuple[str, ...]
    job_names: tuple[str, ...] | None = None
    operation_names: tuple[str, ...] | None = None
    name: str | None = None
    layout: str = "operations"
    durations_were_by_machine: bool = False
    assumes_routing_order: bool = False  # It is true if the durations could also be by machine.
    assumes_decimal_point: bool = True
    # They are logged if this interpretation is chosen.
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def visits_all(self) -> NDArray[np.bool_]:
        """This says for each job whether it visits every machine exactly once."""
        machines = len(self.machine_names)
        result = self.lengths == machines
        visits = self.machine[np.repeat(result, self.lengths)].reshape(-1, machines)
        result[result.copy()] = (np.sort(visits) == np.arange(machines)).all(axis=1)
        return result

    @property
    def is_classic(self) -> bool:
        """This is true if every job visits every machine once, which is rare in a wrong layout."""
        return bool(self.visits_all.all())

    @property
    def machines_in_use(self) -> int:
        return int(np.count_nonzero(np.bincount(self.machine)))

    @property
    def has_idle_machines(self) -> bool:
        return self.machines_in_use < len(self.machine_names)

    def equals(self, other: "ParsedInstance") -> bool:
        if not np.array_equal(self.lengths, other.lengths) or (self.machine != other.machine).any():
            return False
        return np.array_equal(self.durations.array(str, object), other.durations.array(str, object))

    def ticks(self, source: Source) -> tuple[NDArray[Any], int]:
        """Return the durations as integers, and the factor by which they were scaled."""
        durations = self._clock_times() or self._numbers(source)
        scale = 10 ** max(map(_decimal_places, durations), default=0)
        return np.array([int(one * scale) for one in durations])[self.durations.codes], scale

    def _numbers(self, source: Source) -> list[Any]:
        cells = self.durations
        numbers = NumberFormat.infer(cells.values, source.options, self.assumes_decimal_point)
        return cells.converted_values(partial(_duration, numbers), self.locate)

    def _clock_times(self) -> list[int]:
        if all(clock_seconds(cell) is None for cell in self.durations.values):
            return []
        seconds = self.durations.converted_values(_seconds, self.locate)
        in_minutes = not any(one % 60 for one in seconds)
        unit = "minutes" if in_minutes else "seconds"
        self.warnings.append(f"the durations are read as h:mm or h:mm:ss, and counted in {unit}")
        return [one // 60 for one in seconds] if in_minutes else seconds

    def build(self, name: str, source: Source) -> Instance:
        """Validate the durations and return the instance."""
        ticks, scale = self.ticks(source)
        source.warnings += self.warnings
        first_job = int(self.machine_names[:1] == ("1",))  # Jobs are numbered like machines.
        return Instance.from_arrays(
            normalize(name),
            self.machine,
            ticks,
            self.lengths,
            job_names=self.job_names or numbered(len(self.lengths), first_job),
            machine_names=self.machine_names,
            operation_names=self.operation_names,
            ticks_per_unit=scale,
        )


def _duration(numbers: NumberFormat, cell: Any) -> Decimal | int:
    value = numbers.parse(cell, "duration")
    if value < 0:
        raise JsspError(f"the duration {cell} is negative")
    if _decimal_places(value) > MAX_DECIMALS:
        raise JsspError(f"the duration {cell} has more than {MAX_DECIMALS} decimals; round it")
    return value


def _decimal_places(value: Decimal | int) -> int:
    if isinstance(value, int) or not value:
        return 0
    _, digits, exponent = value.as_tuple()
    trailing_zeros = len(digits) - len("".join(map(str, digits)).rstrip("0"))
    return max(0, -int(exponent) - trailing_zeros)


def _seconds(cell: Any) -> int:
    seconds = 0 if whole_number(cell) == 0 else clock_seconds(cell)
    if seconds is None:
        raise JsspError(f"the duration '{str(cell)[:40]}' is not written as h:mm, as others are")
    return seconds


def from_machine_numbers(
    routes: Sequence[Row], times: Sequence[Row], declared: int | None = None
) -> ParsedInstance:
    """Combine each job's machine numbers, from 0 or 1, with its durations.

    `declared` is the number of machines that a header states.
    """
    lengths = _job_lengths(routes, times)
    cells, locate = Column.of_rows(routes), locator_of(routes)
    numbers = cells.converted_values(_machine_number, locate)
    first = int(min(numbers) > 0 and (declared is None or max(numbers) >= declared))
    count = max(numbers) + 1 - first if declared is None else declared
    check_size(count, "machines")
    machine = np.array(numbers)[cells.codes] - first
    if (beyond := first_true(machine >= count)) is not None:
        raise JsspError(
            f"{locate(beyond)}: machine {machine[beyond] + first} disagrees with the header, whose "
            f"{count} machines are numbered {first} to {first + count - 1}"
        )
    durations = Column.of_rows(times)
    return ParsedInstance(lengths, machine, durations, locator_of(times), numbered(count, first))


def _machine_number(cell: Any) -> int:
    number = whole_number(cell)
    if number is None or number < 0:
        raise JsspError(f"'{str(cell)[:40]}' is not a machine number")
    return number


def from_machine_names(
    routes: Sequence[Row], times: Sequence[Row], source: Source
) -> ParsedInstance:
    """Combine each job's machine names with its durations."""
    lengths, tentative = _job_lengths(routes, times), source.tentative()
    names, machine = index_machines(Column.of_rows(routes), locator_of(routes), tentative)
    durations, warnings = Column.of_rows(times), tentative.warnings
    return ParsedInstance(lengths, machine, durations, locator_of(times), names, warnings=warnings)


def index_machines(
    machines: Column, locate: Locator, source: Source
) -> tuple[tuple[str, ...], NDArray[Any]]:
    """Validate the machine names, and return them in order with each operation's index."""
    check_size(len(machines.codes))
    machines = machines.map(normalize)
    known = set(machines.values)

    def check(name: str) -> None:
        if is_missing(name):
            raise JsspError("the machine is missing")
        alternatives = [one.strip() for one in re.split(r"[,;|/]| or ", name.strip("[]"))]
        if len(alternatives) > 1 and known.issuperset(alternatives):
            raise JsspError(f"{FLEXIBLE} ({name})")

    machines.converted_values(check, locate)
    names, indexes = index_names(machines, "machine", source)
    words = [name for name in names if not name.isdecimal()]
    if len(words) == 1 < len(names) - 1:
        source.warnings.append(f"'{words[0]}' is read as a machine, though all others are numbers")
    return names, indexes


def _job_lengths(routes: Sequence[Row], times: Sequence[Row]) -> NDArray[Any]:
    if not routes and not times:
        raise JsspError("there are no jobs")
    if len(routes) != len(times):
        cause = f"there are {len(times)} rows of durations, but {len(routes)} of machines"
        raise [*routes, *times][-1].error(cause)
    for machines, durations in zip(routes, times, strict=True):
        if not machines.cells:
            raise machines.error("a job has no operations")
        if len(machines.cells) != len(durations.cells):
            raise durations.error(
                f"a job is truncated: it has {len(machines.cells)} machines and "
                f"{len(durations.cells)} durations"
            )
    lengths = np.array([len(row.cells) for row in routes])
    check_size(int(lengths.sum()))
    return lengths
