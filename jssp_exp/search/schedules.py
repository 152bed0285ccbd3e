"""From schedules made by other means to what a search works with."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.errors import JsspError
from jssp_exp.kernels import critical
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.problem.instance import MAX_TOTAL_DURATION, Instance, frozen


def as_start_times(instance: Instance, given: ArrayLike) -> Ints:
    """A read-only copy of a flat sequence, or of a row for each job. Nothing is rounded."""
    try:
        times = np.asarray(given)
    except ValueError:  # rows of unequal length
        rows: list[ArrayLike] = list(given)  # type: ignore[arg-type]
        lengths = [np.size(row) for row in rows]
        times = np.concatenate([np.ravel(row) for row in rows])
    else:
        lengths = [times.shape[1]] * len(times) if times.ndim == 2 else []
    is_by_job = lengths == np.diff(instance.first_operation).tolist()
    if not (is_by_job if lengths else times.shape == (instance.operations,)):
        raise JsspError(
            f"a schedule is {instance.operations} start times, job by job, flat or in a row for "
            f"each of the {instance.jobs} jobs; this has the shape {times.shape}"
        )
    times = times.ravel()
    if times.dtype.kind not in "iuf" or (times != np.floor(times)).any():
        raise JsspError("start times must be whole numbers, in the ticks of instance.duration")
    if (abs(times.astype(float)) + instance.duration).max() > MAX_TOTAL_DURATION:
        raise JsspError(f"a schedule must lie between 0 and {MAX_TOTAL_DURATION:,}")
    return frozen(times)


def genes_of_schedule(instance: Instance, start_times: Ints) -> Ints:
    """A chromosome that decodes to this feasible schedule, less its needless waiting."""
    return instance.job.take(np.lexsort((instance.duration > 0, start_times)))


def genes_of_orders(instance: Instance, shop: Shop, orders: Sequence[Any]) -> Ints | None:
    """None if no schedule has these orders."""
    genes = np.empty(shop.operations, np.int32)
    verdict = critical.MISPLACED
    with suppress(TypeError, ValueError):
        given = np.concatenate([order for order in orders if len(order)])
        by_turn = given.astype(np.int32)
        is_whole = given.dtype == by_turn.dtype or (
            given.dtype.kind in "iu" and (given == by_turn).all()
        )
        if is_whole and len(orders) == shop.machines and given.shape == genes.shape:
            verdict = critical.genes_of_orders(shop, instance.job, by_turn, genes)
    if verdict == critical.MISPLACED:
        raise JsspError(
            f"machine orders must list, for each of the {shop.machines} machines, all its "
            "operations once, as solution.machine_orders() does"
        )
    return None if verdict == critical.CYCLE else genes
