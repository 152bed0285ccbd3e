"""The best stored schedule of an instance, in the names and units of its file."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import bundled, bundled_names, load_instance
from jssp_exp.problem.instance import Instance, in_units
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.report.selection import Selection, listed
from jssp_exp.report.table import Table
from jssp_exp.results.instance_copies import InstanceCopies, marked
from jssp_exp.results.loading import load_lists

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Schedule:
    instance: Instance
    start_times: list[int]
    run: Any  # the stored row

    def in_units(self, ticks: int) -> Decimal:
        return in_units(ticks, self.instance.ticks_per_unit)

    @property
    def title(self) -> str:
        known = self.instance.best_known
        return f"{self.instance.name}: makespan {self.in_units(self.run.makespan):f}" + (
            f" (best known {self.in_units(known):f})" if known else ""
        )

    @property
    def origin(self) -> str:
        return f"Found by {self.run.label}, seed {self.run.seed}, in {self.run.setting.budget}."


def best_schedule(selection: Selection, name: str) -> Schedule:
    instance = _instance_named(selection, name)
    if (
        not selection.runs.makespan[selection.runs.fingerprint == instance.fingerprint]
        .notna()
        .any()
    ):
        raise JsspError(
            f"no schedule of {instance.name} is stored; make one with "
            f"`{selection.command(f'algorithm=memetic instances={name} budget=time', None, [])}`"
        )
    return best_schedules(selection, [instance])[0]


def best_schedules(selection: Selection, instances: Iterable[Instance]) -> list[Schedule]:
    found = selection.runs.dropna(subset="makespan").sort_values("makespan", kind="stable")
    best = {run.fingerprint: run for run in found.drop_duplicates("fingerprint").itertuples()}
    chosen = [(one, best[one.fingerprint]) for one in instances if one.fingerprint in best]
    lists = load_lists(selection.folder, [run.run_id for _, run in chosen], ["start_times"])
    schedules = [Schedule(one, lists.start_times[run.run_id].tolist(), run) for one, run in chosen]
    for schedule in schedules:
        check_schedule(schedule.instance, schedule.start_times, schedule.run.makespan)
    return schedules


def _instance_named(selection: Selection, name: str) -> Instance:
    """By the name in the results, a bundled name, or the path of a file that may have moved."""
    copies, runs = InstanceCopies(selection.folder), selection.runs
    if len(names := bundled_names(name)) == 1:
        return bundled(names[0])
    if Path(name).is_file() and not copies.named(name):
        return load_instance(Path(name))
    for candidate in (name, name.rpartition(":")[2], Path(name).stem):
        if found := copies.named(candidate):
            namesakes = {marked(one.name, one.fingerprint) for one in found}
            if len(namesakes) > 1:
                raise JsspError(f"{name} names several instances: {listed(namesakes)}")
            others = set(runs.instance[runs.instance.str.startswith(f"{found[0].name}@")])
            if others - namesakes:
                log.warning(f"{found[0].name} is the first of that name; see also {listed(others)}")
            return found[0]
        for run in runs[runs.instance.str.casefold() == candidate.casefold()].head(1).itertuples():
            return copies.find(run.fingerprint, run.instance.rpartition("@")[0] or run.instance)
    raise JsspError(f"no instance '{name}' is stored; there are {listed(set(runs.instance))}")


def schedule_table(schedule: Schedule) -> Table:
    instance = schedule.instance
    first_number = int(instance.job_names[0] == "1")
    records = []
    for index, (job, start) in enumerate(zip(instance.job, schedule.start_times, strict=True)):
        number = str(index - instance.first_operation[job] + first_number)
        operation = instance.operation_names[index] if instance.operation_names else number
        times = map(schedule.in_units, (start, start + instance.duration[index]))
        machine = instance.machine_names[instance.machine[index]]
        records.append([instance.job_names[job], operation, machine, *(f"{t:f}" for t in times)])
    header = ["job", "operation", "machine", "start", "end"]
    number_type = int if instance.ticks_per_unit == 1 else float
    frame = pd.DataFrame(records, columns=header).astype({"start": number_type, "end": number_type})
    return Table(schedule.title, header, records, [schedule.origin], text_columns=3, frame=frame)
