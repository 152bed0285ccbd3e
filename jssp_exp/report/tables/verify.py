"""Checking every stored schedule again."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.report.formats.table import Table, counted
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.loading import no_runs
from jssp_exp.results.parts import read_parts

_COLUMNS = [
    *("run_id", "label", "instance", "fingerprint", "seed"),
    *("makespan", "lower_bound", "best_known", "deviation", "start_times"),
]


def verification_table(runs_dir: Path) -> Table:
    """One row for each finding; none if all is well."""
    find = cache(InstanceCopies(runs_dir).find)
    findings: list[list[str]] = []
    checked = set()

    def note_damage(path: Path) -> None:
        findings.append([path.name, "the file is damaged; the next sweep redoes its runs"])

    for part in read_parts(runs_dir, _COLUMNS, note_damage):
        for row in part.to_pylist():
            checked.add(row["run_id"])
            try:
                _check(row, find(row["fingerprint"], row["instance"]))
            except JsspError as error:
                run = f"{row['label']} on {row['instance']}, seed {row['seed']} ({row['run_id']})"
                findings.append([run, str(error)])
    if not checked and not findings:
        raise no_runs(runs_dir)
    verdict = counted(len(findings), "finding") if findings else "all is in order"
    title = f"Checked {counted(len(checked), 'run')}: {verdict}."
    frame = pd.DataFrame(findings, columns=["run", "finding"])
    return Table(title, ["Run", "Finding"], findings, text_columns=2, frame=frame)


def _check(row: dict[str, Any], instance: Instance) -> None:
    makespan = row["makespan"]
    if makespan is None and not row["start_times"]:
        return
    check_schedule(instance, row["start_times"] or [], makespan)
    for column in ("lower_bound", "best_known"):
        limit = max(getattr(instance, column) or 0, row[column] or 0)
        if makespan < limit:
            what = column.replace("_", " ")
            raise JsspError(
                f"the schedule is feasible, and its {makespan} is below the {what} {limit}"
            )
    if row["best_known"]:
        expected = 100 * (makespan / row["best_known"] - 1)
        if row["deviation"] is None or not math.isclose(row["deviation"], expected, abs_tol=1e-9):
            raise JsspError(f"the deviation is {row['deviation']}, and should be {expected}")
