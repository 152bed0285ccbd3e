"""A job shop instance."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.bounds import one_machine_bound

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
        machine = [machine for routing in routings for machine, _ in routing]
        duration = [duration for routing in routings for _, duration in routing]
        return cls.from_arrays(name, machine, duration, list(map(len, routings)), **details)

    @classmethod
    def from_arrays(
        cls, name: str, machine: ArrayLike, duration: ArrayLike, lengths: ArrayLike, **details: Any
    ) -> "Instance":
        """From each operation's machine and duration, job by job, and each job's length."""
        machine, duration, lengths = np.ravel(machine), np.ravel(duration), np.ravel(lengths)
        if not lengths.size or lengths.min() < 1:
            raise JsspError("an instance needs a job, and every job an operation")
        if not machine.size == duration.size == lengths.sum():
            raise JsspError(
                f"{machine.size} machines and {duration.size} durations for "
                f"{lengths.sum()} operations"
            )
        check_size(machine.size)
        if not all(((values >= 0) & (values % 1 == 0)).all() for values in (machine, duration)):
            raise JsspError("machines and durations must be whole numbers from 0")
        may_overflow = duration.max() > MAX_TOTAL_DURATION
        total = int(duration.sum(dtype=object if may_overflow else np.int64))
        if total > MAX_TOTAL_DURATION:
            raise JsspError(
                f"the durations add up to {total:,} ticks, beyond the limit of "
                f"{MAX_TOTAL_DURATION:,}; use a coarser unit or fewer decimals"
            )
        machines = int(machine.max()) + 1
        check_size(machines, "machines")
        details.setdefault("job_names", numbered(lengths.size))
        details.setdefault("machine_names", numbered(machines))
        first_operation = frozen(np.append(0, np.cumsum(lengths)))
        return cls(name, frozen(machine), frozen(duration), first_operation, **details)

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

    def operation_name(self, operation: int) -> str:
        """Unnamed operations count in their job, from where the jobs do."""
        if self.operation_names:
            return self.operation_names[operation]
        step = operation - self.first_operation[self.job[operation]]
        return str(step + int(self.job_names[0] == "1"))

    def job_lines(self) -> Iterator[str]:
        """Each job's pairs of machine and duration, as the standard text form has them."""
        pairs = np.column_stack((self.machine, self.duration)).ravel()
        for first, last in pairwise((2 * self.first_operation).tolist()):
            yield " ".join(map(str, pairs[first:last].tolist()))

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(";".join(self.job_lines()).encode()).hexdigest()[:12]

    @cached_property
    def lower_bound(self) -> int:
        """The better of the published bound and the preemptive one-machine bound."""
        if self.published_bound == self.best_known:
            return self.published_bound
        computed = one_machine_bound(self.machine, self.duration, self.first_operation)
        return max(self.published_bound, computed)

    @cached_property
    def plain_bound(self) -> int:
        """The best of the published bound, the longest job and the busiest machine.

        Seeded searches and tuners' scores depend on it, so a tighter bound must not replace it.
        """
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
