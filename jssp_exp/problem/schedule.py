"""Schedules as start times and as machine orders, checked with no code from the decoder."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance, in_units

_MOST_NAMED_IN_A_CYCLE = 6


class InfeasibleSchedule(JsspError):
    """A schedule breaks a rule of its shop, or disagrees with what it states of itself."""


def check_schedule(instance: Instance, start_times: ArrayLike, makespan: int | None = None) -> None:
    """Name the earliest violation, unless the start times are feasible and end at the makespan."""
    start = np.asarray(start_times, dtype=np.int64)
    if start.shape != (instance.operations,):
        raise InfeasibleSchedule(f"{start.size} start times for {instance.operations} operations")
    if start.min() < 0:
        raise InfeasibleSchedule(
            f"{describe_operation(instance, int(start.argmin()))} starts before time 0, at "
            f"{format_time(instance, start.min())}"
        )
    end = start + instance.duration
    clashes = []
    for kind, (earlier, later) in (
        ("job", _job_neighbours(instance)),
        ("machine", _machine_neighbours(instance, start)),
    ):
        if (found := np.flatnonzero(start[later] < end[earlier])).size:
            at = found[start[later[found]].argmin()]
            clashes.append((start[later[at]], kind, int(earlier[at]), int(later[at])))
    if clashes:
        _, kind, first, second = min(clashes)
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
    """A time in the units of the instance's file."""
    return f"{in_units(ticks, instance.ticks_per_unit).normalize():f}"


def machine_orders(instance: Instance, start_times: ArrayLike) -> list[NDArray[np.intp]]:
    """For each machine its operations, in the order in which they start."""
    order = _by_machine(instance, np.asarray(start_times, dtype=np.int64))
    counts = np.bincount(instance.machine, minlength=instance.machines)
    return np.split(order, np.cumsum(counts)[:-1])


def earliest_starts(instance: Instance, orders: Sequence[ArrayLike]) -> NDArray[np.int64]:
    """The schedule without needless waiting in which each machine keeps its order.

    `orders` has every operation once, each in the list of its machine.
    """
    order = np.concatenate([np.asarray(one, dtype=np.intp) for one in orders])
    same = np.diff(instance.machine[order]) == 0
    arcs = [_job_neighbours(instance), (order[:-1][same], order[1:][same])]
    count = instance.operations
    successors = np.full((2, count), -1)
    for following, (earlier, later) in zip(successors, arcs, strict=True):
        following[earlier] = later
    waits_for = np.bincount(successors[successors >= 0], minlength=count)
    ready = np.flatnonzero(waits_for == 0).tolist()
    # Views give Python's numbers nearly as fast as lists do, without an object for each.
    start = np.zeros(count, np.int64)
    starts, waiting, duration = start.data, waits_for.data, instance.duration.data
    in_job, on_machine = successors[0].data, successors[1].data
    while ready:
        operation = ready.pop()
        end = starts[operation] + duration[operation]
        for after in (in_job[operation], on_machine[operation]):
            if after >= 0:
                if end > starts[after]:
                    starts[after] = end
                waiting[after] -= 1
                if not waiting[after]:
                    ready.append(after)
    if waits_for.any():
        raise _cycle(instance, arcs, waits_for > 0)
    return start


def _cycle(
    instance: Instance,
    arcs: list[tuple[NDArray[np.intp], NDArray[np.intp]]],
    is_stuck: NDArray[np.bool_],
) -> InfeasibleSchedule:
    """Whatever is stuck waits for something stuck, so going back must come round."""
    awaited = np.full(instance.operations, -1)
    for earlier, later in reversed(arcs):
        awaited[later[is_stuck[earlier]]] = earlier[is_stuck[earlier]]
    seen: dict[int, int] = {}
    operation = int(is_stuck.argmax())
    while operation not in seen:
        seen[operation] = len(seen)
        operation = int(awaited[operation])
    cycle = list(seen)[seen[operation] :]
    steps = [
        f"{describe_operation(instance, one)} on machine "
        f"{instance.machine_names[instance.machine[one]]}"
        for one in cycle[:_MOST_NAMED_IN_A_CYCLE]
    ]
    if len(cycle) > len(steps):
        steps.append(f"a chain of {len(cycle) - len(steps):,} more")
    waits = ", which waits for ".join([*steps[1:], "the first"])
    return InfeasibleSchedule(f"the orders have a cycle: {steps[0]} waits for {waits}")


def critical_path(instance: Instance, start_times: ArrayLike) -> list[int]:
    """One chain of operations without a gap that ends at the makespan, in time order."""
    start = np.asarray(start_times, dtype=np.int64)
    end = start + instance.duration
    held_up_by: dict[int, int] = {}
    for earlier, later in (_job_neighbours(instance), _machine_neighbours(instance, start)):
        tight = end[earlier] == start[later]
        held_up_by.update(zip(later[tight].tolist(), earlier[tight].tolist(), strict=True))
    path = [int(end.argmax())]
    while path[-1] in held_up_by:
        path.append(held_up_by[path[-1]])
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
    # An operation of duration 0 takes its turn too: it may touch another, but not lie inside it.
    # Ties keep the order of the operations' numbers, which agrees with every job's routing.
    return np.lexsort((instance.duration, start, instance.machine))


named, shown = describe_operation, format_time  # ALIAS
