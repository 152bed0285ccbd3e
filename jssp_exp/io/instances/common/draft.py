"""What every format of instances hands in, and its way to an instance."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.names import is_blank, numbering, tidy
from jssp_exp.io.parse.numbers import (
    clock_seconds,
    decimals_of,
    duration_of,
    notation_of,
    whole_number,
)
from jssp_exp.io.parse.rows_and_columns import Column, Place, Row, first_of, place_in
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE
from jssp_exp.problem.instance import Instance, check_size, numbered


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
    doubts: list[str] = field(default_factory=list)  # told if this reading is chosen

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

    @property
    def has_idle_machines(self) -> bool:
        return self.machines_in_use < len(self.machine_names)

    def equals(self, other: "Draft") -> bool:
        return (
            np.array_equal(self.lengths, other.lengths)
            and np.array_equal(self.machine, other.machine)
            and np.array_equal(self.durations.each(str, object), other.durations.each(str, object))
        )

    def ticks(self, source: Source) -> tuple[NDArray[Any], int]:
        """The durations as whole numbers, and how many of those make the file's unit."""
        durations = self._clock_times() or self._numbers(source)
        scale = 10 ** max(map(decimals_of, durations), default=0)
        return np.array([int(one * scale) for one in durations])[self.durations.codes], scale

    def _numbers(self, source: Source) -> list[Any]:
        notation = notation_of(self.durations.values, source.options, self.point_is_usual)
        return self.durations.checked(lambda cell: duration_of(cell, notation), self.place)

    def _clock_times(self) -> list[int]:
        if all(clock_seconds(cell) is None for cell in self.durations.values):
            return []
        seconds = self.durations.checked(_seconds, self.place)
        in_minutes = not any(one % 60 for one in seconds)
        unit = "minutes" if in_minutes else "seconds"
        self.doubts.append(f"the durations are read as h:mm or h:mm:ss, and counted in {unit}")
        return [one // 60 for one in seconds] if in_minutes else seconds

    def instance(self, name: str, source: Source) -> Instance:
        ticks, scale = self.ticks(source)
        source.doubts += self.doubts
        return Instance.from_arrays(
            tidy(name),
            self.machine,
            ticks,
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


def _seconds(cell: Any) -> int:
    seconds = 0 if whole_number(cell) == 0 else clock_seconds(cell)
    if seconds is None:
        raise JsspError(f"the duration '{str(cell)[:40]}' is not typed as h:mm, as others are")
    return seconds


def with_numbered_machines(
    routes: Sequence[Row], times: Sequence[Row], declared: int | None = None
) -> Draft:
    """A draft from each job's machine numbers and durations, with machines from 0 or from 1."""
    _check_lengths(routes, times)
    lengths = np.array([len(row.cells) for row in routes])
    check_size(int(lengths.sum()))
    cells, place = Column.of_rows(routes), place_in(routes)
    numbers = cells.checked(_machine_number, place)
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


def with_named_machines(
    lengths: ArrayLike, machines: Column, durations: Column, place: Place, source: Source
) -> Draft:
    """A draft from each operation's machine name and duration, job by job."""
    check_size(len(machines.codes))
    machines = machines.mapped(tidy)
    known = set(machines.values)

    def check(name: str) -> None:
        if is_blank(name):
            raise JsspError("the machine is missing")
        alternatives = [part.strip() for part in re.split(r"[,;|/]| or ", name.strip("[]"))]
        if len(alternatives) > 1 and known.issuperset(alternatives):
            raise JsspError(f"{FLEXIBLE} ({name})")

    machines.checked(check, place)
    names, numbers = numbering(machines, "machine", source)
    words = [name for name in names if not name.isdecimal()]
    if len(words) == 1 < len(names) - 1:
        source.doubts.append(f"'{words[0]}' is read as a machine, though all others are numbers")
    return Draft(np.asarray(lengths), numbers, durations, place, names)


def from_matrices(routes: Sequence[Row], times: Sequence[Row], source: Source) -> Draft:
    """A draft from a row of machine names and a row of durations for each job."""
    _check_lengths(routes, times)
    machines = Column.of_rows(routes)
    lengths = [len(row.cells) for row in routes]
    draft = with_named_machines(lengths, machines, Column.of_rows(times), place_in(routes), source)
    draft.place = place_in(times)
    return draft


def _check_lengths(routes: Sequence[Row], times: Sequence[Row]) -> None:
    if not routes and not times:
        raise JsspError("there are no jobs")
    if len(routes) != len(times):
        raise [*routes, *times][-1].error(
            f"{len(times)} rows of durations, but {len(routes)} of machines"
        )
    for machines, durations in zip(routes, times, strict=True):
        if not machines.cells:
            raise machines.error("a job has no operations")
        if len(machines.cells) != len(durations.cells):
            raise durations.error(
                f"a job is truncated: it has {len(machines.cells)} machines and "
                f"{len(durations.cells)} durations"
            )
