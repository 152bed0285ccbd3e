"""Writes instances and schedules in the plain formats that other programs read.

Times are written in ticks, the whole numbers to which decimal durations are scaled.
"""

import numpy as np
from numpy.typing import ArrayLike

from jssp_exp.problem.instance import Instance, numbered
from jssp_exp.problem.schedule import machine_orders


def standard_text(instance: Instance) -> str:
    """Return the OR-Library format, with durations in ticks and machines numbered from 0."""
    return "\n".join([f"{instance.jobs} {instance.machines}", *instance.job_lines(), ""])


def as_numbered(instance: Instance) -> Instance:
    """Return a copy with numbers for names and ticks for times, as `standard_text` writes it."""
    return Instance(
        instance.name,
        instance.machine,
        instance.duration,
        instance.first_operation,
        numbered(instance.jobs),
        numbered(instance.machines),
    )


def job_orders_text(instance: Instance, start_times: ArrayLike) -> str:
    """Return Optimizizer's format: a row for each machine with its jobs in order, from 0."""
    orders = [instance.job[order] for order in machine_orders(instance, start_times)]
    lines = [" ".join(map(str, order.tolist())) for order in orders]
    # If all durations are tiny, the job numbers could be mistaken for start times.
    latest_end = (instance.jobs - 1) * instance.ticks_per_unit + int(instance.duration.max())
    rows = np.count_nonzero([len(order) for order in orders])
    if rows in (1, instance.jobs, instance.operations) and latest_end >= instance.plain_bound:
        lines.insert(0, "# job orders")
    return "\n".join([*lines, ""])
