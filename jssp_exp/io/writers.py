"""Instances and schedules in the plain forms that other programs read."""

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.problem.instance import Instance, numbered
from jssp_exp.problem.schedule import machine_orders


def standard_text(instance: Instance) -> str:
    """`jobs machines`, then each job's pairs of machine and duration: in ticks, machines from 0."""
    return "\n".join([f"{instance.jobs} {instance.machines}", *instance.job_lines(), ""])


def as_numbered(instance: Instance) -> Instance:
    """The instance as a reader of `standard_text` knows it: without names, and in ticks."""
    return Instance(
        instance.name,
        instance.machine,
        instance.duration,
        instance.first_operation,
        numbered(instance.jobs),
        numbered(instance.machines),
    )


def job_orders_text(instance: Instance, start_times: ArrayLike) -> str:
    """Optimizizer's form: a row for each machine with its jobs in order, numbered from 0."""
    orders = [instance.job[order] for order in machine_orders(instance, start_times)]
    lines = [" ".join(map(str, order.tolist())) for order in orders]
    # In a shop with very little work, the numbers of jobs could also pass for start times.
    latest_end = (instance.jobs - 1) * instance.ticks_per_unit + int(instance.duration.max())
    rows = np.count_nonzero([len(order) for order in orders])
    if rows in (1, instance.jobs, instance.operations) and latest_end >= instance.plain_bound:
        lines.insert(0, "# job orders")
    return "\n".join([*lines, ""])
