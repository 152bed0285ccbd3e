"""A job shop instance."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError

MAX_OPERATIONS = 2_000_000
# Kernels hold times in 32 bits, and no schedule outlasts the sum of all durations.
MAX_TOTAL_DURATION = 2**31 - 1

Routing = Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Operations are numbered job by job, in routing order. Times are whole ticks."""

    name: str
    machine: NDArray[np.int32]
    duration: NDArray[np.int32]
    first_operation: NDArray[np.int32]  # of each job, then the number of operations
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    operation_names: tuple[str, ...] | None = None
    ticks_per_unit: int = 1
    family: str | None = None
    best_known: int | None = None
    published_bound: int = 0

    @classmethod
    def from_routings(cls, name: str, routings: Sequence[Routing], **details: Any) -> "Instance":
        """Build an instance from one list of (machine, duration) a job, machines from 0."""
        steps = [step for routing in routings for step in routing]
        if not routings or not all(len(routing) for routing in routings):
            raise JsspError("an instance needs a job, and every job an operation")
        check_size(len(steps))
        if any(value < 0 or value != int(value) for step in steps for value in step):
            raise JsspError("machines and durations must be whole numbers from 0")
        total = sum(int(duration) for _, duration in steps)
        if total > MAX_TOTAL_DURATION:
            raise JsspError(
                f"the durations add up to {total:,} ticks, beyond the limit of "
                f"{MAX_TOTAL_DURATION:,}; use a coarser unit or fewer decimals"
            )
        machines = int(max(machine for machine, _ in steps)) + 1
        check_size(machines, "machines")
        details.setdefault("job_names", numbered(len(routings)))
        details.setdefault("machine_names", numbered(machines))
        return cls(
            name,
            machine=frozen([machine for machine, _ in steps]),
            duration=frozen([duration for _, duration in steps]),
            first_operation=frozen(np.cumsum([0, *map(len, routings)])),
            **details,
        )

    @property
    def jobs(self) -> int:
        return len(self.job_names)

    @property
    def machines(self) -> int:
        return len(self.machine_names)

    @property
    def operations(self) -> int:
        return len(self.duration)

    @cached_property
    def job(self) -> NDArray[np.int32]:
        """The job of each operation. This is also a valid chromosome."""
        return frozen(np.repeat(np.arange(self.jobs), np.diff(self.first_operation)))

    @property
    def routings(self) -> list[list[tuple[int, int]]]:
        steps = list(zip(self.machine.tolist(), self.duration.tolist(), strict=True))
        return [steps[first:last] for first, last in pairwise(self.first_operation.tolist())]

    @cached_property
    def fingerprint(self) -> str:
        text = ";".join(" ".join(f"{m} {d}" for m, d in routing) for routing in self.routings)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    @cached_property
    def lower_bound(self) -> int:
        """The best of the published bound, the longest job and the busiest machine."""
        loads = (np.bincount(owner, self.duration).max() for owner in (self.job, self.machine))
        return max(self.published_bound, *map(int, loads))

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.jobs} jobs, {self.machines} machines>"


def in_units(ticks: int, ticks_per_unit: int) -> Decimal:
    """A time in the units of the instance's file, exactly."""
    return Decimal(int(ticks)).scaleb(1 - len(str(int(ticks_per_unit))))


def check_size(count: int, what: str = "operations") -> None:
    if count > MAX_OPERATIONS:
        raise JsspError(f"{count:,} {what} are beyond the limit of {MAX_OPERATIONS:,}")


def numbered(count: int, first: int = 0) -> tuple[str, ...]:
    return tuple(map(str, range(first, first + count)))


def frozen(values: Any) -> NDArray[np.int32]:
    array = np.array(values, dtype=np.int32)
    array.setflags(write=False)
    return array
