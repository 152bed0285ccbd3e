"""Truncates stored runs to a smaller budget of evaluations, for the flag --at.

A run's trace lists each improvement of its best makespan, with the evaluations used by then. Unless
an algorithm adapts to its budget, a short run is the beginning of a long run with the same seed, so
the trace gives its result. A local search records improvements only periodically, however, so a cut
in the middle of one gives a range of possible makespans.
"""

import json
import math
import numbers
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.configuration.building import build
from jssp_exp.errors import JsspError
from jssp_exp.groups import SOLVER
from jssp_exp.identity import snapshot
from jssp_exp.report.runs.best_known import deviation
from jssp_exp.report.runs.budgets import Setting
from jssp_exp.report.table import fixed
from jssp_exp.results.loading import load_lists
from jssp_exp.search.protocols import declared
from jssp_exp.words import counted, listed

# A local search reports its best solution whenever it has decoded at most this many operations.
MAX_WORK_BETWEEN_REPORTS = 5_000_000
_MAX_OVERRUN = 4  # The SCRAM neighborhood may report this many evaluations later.


def parse_evaluations(at: Any) -> int:
    """Return the number of evaluations meant by 500000, '500,000', 5e5 or 'quick'."""
    count = at
    if isinstance(at, str) and at in options.names("budget"):
        count = options.read("budget", at)["evaluations"]
    elif isinstance(at, str) and re.fullmatch(r"\d{1,3}([,_]\d{3})+|\d+(\.\d+)?(e\d\d?)?", at):
        count = float(at.replace(",", ""))
    is_number = isinstance(count, numbers.Real) and not isinstance(count, bool)
    if not is_number or not 1 <= float(count) < 2**62 or count % 1:
        raise JsspError(f"--at takes a whole number of evaluations from 1, not '{at}'")
    return int(count)


def budget_truncation_error(setting: Setting, evaluations: int) -> str | None:
    """Say why runs of this setting cannot be truncated to so many evaluations, if they cannot."""
    if setting.seconds:
        return f"the budget of {setting.budget} depends on the clock"
    if not setting.evaluations:
        return "the runs have no budget"
    if evaluations > setting.evaluations:
        return f"{evaluations:,} is beyond the stored budget of {setting.evaluations:,} evaluations"
    return None


def truncated(runs: pd.DataFrame, evaluations: int | None, folder: Path) -> pd.DataFrame:
    """Return the runs as if `evaluations` had been their budget, or unchanged if it is None.

    A real run of this budget ends between `least_makespan` and `makespan`. The column
    `stored_evaluations` keeps the real budget.
    """
    if evaluations is None:
        return runs
    _check_truncation(runs, evaluations)
    settings = {setting: setting._replace(evaluations=evaluations) for setting in set(runs.setting)}
    runs = runs.assign(
        stored_evaluations=runs.budget_evaluations,
        budget_evaluations=evaluations,
        setting=runs.setting.map(settings.get),
    )
    # Of runs that differ only in their budget, the shortest is kept, as it may need no truncation.
    runs = runs.sort_values("stored_evaluations", kind="stable")
    runs = runs.drop_duplicates(["config_id", "fingerprint", "seed", "setting"])
    columns = ["trace_evaluations", "trace_makespan", "start_times"]
    lists = load_lists(folder, list(runs.run_id), columns).loc[runs.run_id]
    ranges = [_makespan_range(evaluations, *trace) for trace in lists.itertuples(index=False)]
    makespan, least = (pd.Series(values, runs.index) for values in zip(*ranges, strict=True))
    if untraced := set(runs.label[makespan.isna()]):
        raise JsspError(f"--at needs traces, and some runs of {listed(untraced)} have none")
    return runs.assign(
        makespan=makespan,
        least_makespan=least,
        deviation=deviation(makespan, runs.reference),
        # A trace has the time of each improvement, but not that of any other evaluation.
        seconds=runs.seconds.where(runs.evaluations <= evaluations),
    )


def trace_notes(runs: pd.DataFrame) -> list[str]:
    """Say that runs are truncated, and by how much real runs of that budget could differ."""
    if "stored_evaluations" not in runs:
        return []
    longer = runs[runs.stored_evaluations > runs.budget_evaluations]
    if longer.empty:
        return []
    budgets = " or ".join(f"{one:,.0f}" for one in sorted(set(longer.stored_evaluations)))
    note = f"The makespans come from the traces of runs of {budgets} evaluations."
    errors = 100 * (1 - runs.least_makespan / runs.makespan.clip(lower=1))
    errors = errors[runs.least_makespan < runs.makespan]
    if errors.empty:
        return [f"{note} Real runs of the smaller budget end with the same."]
    largest, mean = (math.ceil(100 * one) / 100 for one in (errors.max(), errors.sum() / len(runs)))
    return [
        f"{note} For {len(errors):,} of {counted(len(runs), 'run')}, a real run of the smaller "
        f"budget may end better: by at most {fixed(largest)}%, or {fixed(mean)}% averaged over all."
    ]


def _makespan_range(
    evaluations: int, trace_evaluations: Any, makespans: Any, start_times: Any
) -> tuple[float, float]:
    """Return the best makespan recorded within `evaluations`, and a bound on unrecorded ones."""
    recorded = (
        0 if trace_evaluations is None else np.searchsorted(trace_evaluations, evaluations, "right")
    )
    if not recorded:
        return math.nan, math.nan
    next_report = evaluations + max(1, MAX_WORK_BETWEEN_REPORTS // len(start_times)) + _MAX_OVERRUN
    is_in_local_search = (
        recorded < len(trace_evaluations) and trace_evaluations[recorded] <= next_report
    )
    # The next recorded makespan is a further improvement, so any unrecorded one is larger.
    least = makespans[recorded] + 1 if is_in_local_search else makespans[recorded - 1]
    return float(makespans[recorded - 1]), float(least)


def _check_truncation(runs: pd.DataFrame, evaluations: int) -> None:
    labels_by_error: dict[str, set[str]] = {}
    for run in runs.drop_duplicates(["config_id", "setting"]).itertuples():
        if error := budget_truncation_error(run.setting, evaluations) or _element_truncation_error(
            run
        ):
            labels_by_error.setdefault(error, set()).add(run.label)
    if labels_by_error:
        causes = "; nor ".join(
            f"{listed(labels, 3)}: {reason}" for reason, labels in labels_by_error.items()
        )
        raise JsspError(f"--at cannot read {causes}. --where and --budget choose other runs")


def _element_truncation_error(run: Any) -> str | None:
    """Name the solver or element whose short run may not be the beginning of its long run."""
    if not (nodes := json.loads(run.config)):
        return "its configuration is not stored"
    for group, node in nodes.items():
        key = "algorithm" if group == SOLVER else group
        option = f"{key}={getattr(run, key)}"
        # Only built-in classes are built, so that reading results runs no other code.
        built_in = [one.get("_target_") for one in snapshot.options_of(group).values()]
        if node.get("_target_") not in built_in or "_source_" in node:
            return f"{option} is not built-in code, and may adapt to its budget"
        if declared(build(group, node), "adapts_to_budget"):
            return f"{option} adapts to its budget with these parameters"
    return None
