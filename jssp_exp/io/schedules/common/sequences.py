"""A schedule as one list in which operations are taken up: the chromosome of most GAs."""

from collections.abc import Sequence

import numpy as np

from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Row
from jssp_exp.io.schedules.common.labels import meanings, paired
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import earliest_starts


def sequence_readings(rows: Sequence[Row], cells: Column, shop: Shop) -> list[Reading]:
    """Jobs with repeats, where the nth mention is the nth operation; or operations by number."""
    instance = shop.instance
    if len(cells.codes) != instance.operations:
        return []
    orders = {}
    if "job_sequence" in shop.layouts and len(cells.values) == instance.jobs:
        for job in (way[cells.codes] for way in meanings(cells.values, instance.job_names)):
            if np.array_equal(np.sort(job), instance.job):
                orders["job_sequence"] = paired(job, np.argsort(job, kind="stable"), instance.job)
                break
    elif "operation_sequence" in shop.layouts and _are_all_operations(cells, instance):
        numbers = cells.each(whole_number, np.int64)
        order = numbers - numbers.min()
        keeps_routings = (np.diff(np.argsort(order)) > 0)[np.diff(instance.job) == 0].all()
        orders = {"operation_sequence": order} if keeps_routings else {}
    # A matrix of jobs or of machines has other meanings, which a list that wraps has not.
    sizes = {len(rows), len(rows[0].cells)}
    is_matrix = 1 not in sizes and sizes <= {instance.jobs, instance.machines}
    readings = []
    for layout, order in orders.items():
        by_machine = order[np.argsort(instance.machine[order], kind="stable")]
        reading = Reading(layout, earliest_starts(instance, [by_machine]), 0)
        readings.append(reading._replace(is_guessed=is_matrix))
    return readings


def _are_all_operations(cells: Column, instance: Instance) -> bool:
    count = instance.operations
    numbers = set(map(whole_number, cells.values)) if len(cells.values) == count else set()
    return (
        any(numbers == set(range(first, first + count)) for first in (0, 1)) if numbers else False
    )
