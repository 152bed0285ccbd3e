"""Checking a schedule and finding its critical path, with no code from the decoder."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance


def check_schedule(instance: Instance, start_times: ArrayLike, makespan: int) -> None:
    """Raise a JsspError unless the start times are feasible and end at the makespan."""
    start = np.asarray(start_times, dtype=np.int64)
    if start.shape != (instance.operations,):
        raise JsspError(f"{start.size} start times for {instance.operations} operations")
    if start.min() < 0:
        raise JsspError(f"operation {start.argmin()} starts before time 0")
    end = start + instance.duration
    for kind, (earlier, later) in (
        ("job", _job_neighbours(instance)),
        ("machine", _machine_neighbours(instance, start)),
    ):
        clashes = np.flatnonzero(start[later] < end[earlier])
        if clashes.size:
            raise JsspError(
                f"operation {later[clashes[0]]} starts before operation "
                f"{earlier[clashes[0]]} of the same {kind} has ended"
            )
    if end.max() != makespan:
        raise JsspError(f"the schedule ends at {end.max()}, not at its makespan {makespan}")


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
    # An operation of duration 0 takes its turn too: it may touch another, but not lie inside it.
    order = np.lexsort((instance.duration, start, instance.machine))
    same = np.diff(instance.machine[order]) == 0
    return order[:-1][same], order[1:][same]
