"""Lists instances with their sizes and bounds."""

from collections.abc import Sequence

import pandas as pd

from jssp_exp.problem.instance import Instance, in_units
from jssp_exp.report.table import Column, Table, exact


def instances_table(instances: Sequence[Instance]) -> Table:
    sizes, bounds = ["jobs", "machines", "operations"], ["lower_bound", "best_known"]
    frame = pd.DataFrame(
        [[one.name, one.fingerprint, one.jobs, one.machines, one.operations] for one in instances],
        columns=["instance", "fingerprint", *sizes],
    )
    for key in bounds:
        ticks = ((getattr(one, key), one.ticks_per_unit) for one in instances)
        texts = ["" if value is None else f"{in_units(value, unit):f}" for value, unit in ticks]
        frame[key] = pd.to_numeric(texts)
    columns = [
        Column(key, key.replace("_", " ").capitalize(), exact if key in sizes + bounds else None)
        for key in frame
    ]
    return Table("Instances", frame, columns)
