"""A list of instances with their sizes and bounds."""

from collections.abc import Sequence

import pandas as pd

from jssp_exp.problem.instance import Instance, in_units
from jssp_exp.report.formats.table import Table


def instances_table(instances: Sequence[Instance]) -> Table:
    rows = []
    for one in instances:
        bounds = [
            "-" if ticks is None else f"{in_units(ticks, one.ticks_per_unit):f}"
            for ticks in (one.lower_bound, one.best_known)
        ]
        sizes = map(str, (one.jobs, one.machines, one.operations))
        rows.append([one.name, one.fingerprint, *sizes, *bounds])
    columns = [
        "instance",
        "fingerprint",
        "jobs",
        "machines",
        "operations",
        "lower_bound",
        "best_known",
    ]
    frame = pd.DataFrame(rows, columns=columns)
    frame[columns[2:]] = frame[columns[2:]].apply(pd.to_numeric, errors="coerce")
    header = [column.replace("_", " ").capitalize() for column in columns]
    return Table("Instances", header, rows, text_columns=2, frame=frame)
