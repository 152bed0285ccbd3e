"""Checks and converts schedules. The checker shares no code with the search's decoder."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance, in_units

_MAX_CYCLE_STEPS_SHOWN = 6


class InfeasibleSchedule(JsspError):
    """A schedule violates a constraint, or contradicts its own stated makespan or end times."""


def check_schedule(instance: Instance, start_times: ArrayLike, makespan: int | None = None) -> None:
    """Raise an error that names the earliest violated constraint, or a wrong makespan."""
    start = np.asarray(start_times, dtype=np.int64)
    if start.shape != (instance.operations,):
        raise InfeasibleSchedule(f"{start.size} start times for {instance.operations} operations")
    if start.min() < 0:
        raise InfeasibleSchedule(
            f"{describe_operation(instance, int(start.argmin()))} starts before time 0, at "
            f"{format_time(instance, start.min())}"
        )
    end = start + instance.duration
    conflicts = []
    for kind, (earlier, later) in (
        ("job", _job_neighbours(instance)),
        ("machine", _machine_neighbours(instance, start)),
    ):
        if (found := np.flatnonzero(start[later] < end[earlier])).size:
            at = found[start[later[found]].argmin()]
            conflicts.append((start[later[at]], kind, int(earlier[at]), int(later[at])))
    if conflicts:
        _, kind, first, second = min(conflicts)
        other = f"operation {instance.operation_name(first)} of the same job"
        if kind == "machine":
            machine = instance.machine_names[instance.machine[first]]
            other = f"{describe_operation(instance, first)} on the same machine, {machine},"
        raise InfeasibleSchedule(
            f"{describe_operation(instance, second)} starts before {other} has ended: it starts at "
            f"{format_time(instance, start[second])}, and the other ends at "
            f"{format_time(instance, end[first])}"
        )
    if makespan is not None and end.max() != makespan:
        raise InfeasibleSchedule(
            f"the schedule ends at {format_time(instance, end.max())}, not at its makespan "
            f"{format_time(instance, makespan)}"
        )


def describe_operation(instance: Instance, operation: int) -> str:
    job = instance.job_names[instance.job[operation]]
    return f"operation {instance.operation_name(operation)} of job {job}"


def format_time(instance: Instance, ticks: int) -> str:
    """Convert an internal integer time to the units of the instance's file, as text."""
    return f"{in_units(ticks, instance.ticks_per_unit).normalize():f}"


def machine_orders(instance: Instance, start_times: ArrayLike) -> list[NDArray[np.intp]]:
    """Return each machine's operations in the order in which they start."""
    order = _by_machine(instance, np.asarray(start_times, dtype=np.int64))
    counts = np.bincount(instance.machine, minlength=instance.machines)
    return np.split(order, np.cumsum(counts)[:-1])


def earliest_starts(instance: Instance, orders: Sequence[ArrayLike]) -> NDArray[np.int64]:
    """Return the start times of the semi-active schedule with these machine orders.

    `orders` must list every operation once, under its machine.
    """
    order = np.concatenate([np.asarray(one, dtype=np.intp) for one in orders])
    same = np.diff(instance.machine[order]) == 0
    arcs = [_job_neighbours(instance), (order[:-1][same], order[1:][same])]
    count = instance.operations
    successors = np.full((2, count), -1)
    for following, (earlier, later) in zip(successors, arcs, strict=True):
        following[earlier] = later
    in_degree = np.bincount(successors[successors >= 0], minlength=count)
    ready = np.flatnonzero(in_degree == 0).tolist()
    # Memoryviews are indexed almost as fast as lists, and need no object for each item.
    start = np.zeros(count, np.int64)
    starts, waiting, duration = start.data, in_degree.data, instance.duration.data
    job_successor, machine_successor = successors[0].data, successors[1].data
    while ready:
        operation = ready.pop()
        end = starts[operation] + duration[operation]
        for after in (job_successor[operation], machine_successor[operation]):
            if after >= 0:
                if end > starts[after]:
                    starts[after] = end
                waiting[after] -= 1
                if not waiting[after]:
                    ready.append(after)
    if in_degree.any():
        raise _cycle_error(instance, arcs, in_degree > 0)
    return start


def _cycle_error(
    instance: Instance,
    arcs: list[tuple[NDArray[np.intp], NDArray[np.intp]]],
    is_blocked: NDArray[np.bool_],
) -> InfeasibleSchedule:
    """Describe a cycle, found by following blocked predecessors until one repeats."""
    blocked_predecessor = np.full(instance.operations, -1)
    for earlier, later in reversed(arcs):
        blocked_predecessor[later[is_blocked[earlier]]] = earlier[is_blocked[earlier]]
    seen: dict[int, int] = {}
    operation = int(is_blocked.argmax())
    while operation not in seen:
        seen[operation] = len(seen)
        operation = int(blocked_predecessor[operation])
    cycle = list(seen)[seen[operation] :]
    steps = [
        f"{describe_operation(instance, one)} on machine "
        f"{instance.machine_names[instance.machine[one]]}"
        for one in cycle[:_MAX_CYCLE_STEPS_SHOWN]
    ]
    if len(cycle) > len(steps):
        steps.append(f"a chain of {len(cycle) - len(steps):,} more")
    waits = ", which waits for ".join([*steps[1:], "the first"])
    return InfeasibleSchedule(f"the orders have a cycle: {steps[0]} waits for {waits}")


def critical_path(instance: Instance, start_times: ArrayLike) -> list[int]:
    """Return a chain of operations without a gap that ends at the makespan, in time order."""
    start = np.asarray(start_times, dtype=np.int64)
    end = start + instance.duration
    critical_predecessor: dict[int, int] = {}
    for earlier, later in (_job_neighbours(instance), _machine_neighbours(instance, start)):
        tight = end[earlier] == start[later]
        critical_predecessor.update(
            zip(later[tight].tolist(), earlier[tight].tolist(), strict=True)
        )
    path = [int(end.argmax())]
    while path[-1] in critical_predecessor:
        path.append(critical_predecessor[path[-1]])
    return path[::-1]


def _job_neighbours(instance: Instance) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    earlier = np.flatnonzero(np.diff(instance.job) == 0)
    return earlier, earlier + 1


def _machine_neighbours(
    instance: Instance, start: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    order = _by_machine(instance, start)
    same = np.diff(instance.machine[order]) == 0
    return order[:-1][same], order[1:][same]


def _by_machine(instance: Instance, start: NDArray[np.int64]) -> NDArray[np.intp]:
    # An operation of duration 0 may be at another's start or end, but not strictly between them.
    # Ties keep the order of the operations' numbers, which agrees with every job's routing.
    return np.lexsort((instance.duration, start, instance.machine))
