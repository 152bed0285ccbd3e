"""The budget that runs were stored under, and reading them at a smaller one off their traces."""

import json
import math
import numbers
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError, unknown
from jssp_exp.groups import GROUPS
from jssp_exp.report.formats.table import fixed
from jssp_exp.report.runs.best_known import deviation
from jssp_exp.results.loading import load_lists
from jssp_exp.search.budget import Budget
from jssp_exp.words import counted, listed

NO_BUDGET = "none"  # as --budget names it
# The classes whose first evaluations are the same under any budget of evaluations.
IGNORING_THE_BUDGET = frozenset(
    f"jssp_exp.elements.{module}.{name}"
    for module, names in {
        "init": "Combined GifflerThompson Shuffled",
        "init.rules": "FirstCome MostOperationsRemaining MostWorkRemaining ShortestProcessingTime",
        "init.pace": "EvenPace",
        "dispatch": "Dispatch",
        "distance": "Hamming Position StartTimes",
        "selection": "AllPairs IncestPrevention Restricted Roulette ScaledRoulette Sexual Uniform",
        "crossover": "Blend Cycle GeneralizedOrder GeneralizedPartiallyMapped GifflerThompson "
        "PrecedencePreserving",
        "neighborhood": "AdjacentSwap RandomInsertion RandomSwap Scramble TabuSearch "
        "Unchanged VariableNeighborhood",
        "update": "ReferenceSet StaticMutation VariableMutation",
    }.items()
    for name in names.split()
)
# A local search reports its best after each slice of at most so many operations decoded, and
# SCRAM may go on for four more evaluations.
LONGEST_SLICE = 5_000_000
_OVERRUN = 4


class Setting(NamedTuple):
    """What runs must share for their results to be averaged."""

    evaluations: int  # 0 for no limit, as are the seconds
    seconds: float
    stop_at_bound: bool
    revision: int

    @property
    def budget(self) -> Budget:
        return Budget(self.evaluations or None, self.seconds or None, self.stop_at_bound)

    @property
    def flag(self) -> str:
        """How --budget names this budget."""
        limits = [str(self.evaluations)] if self.evaluations else []
        if self.seconds:
            limits.append(f"{self.seconds:.15g}s")
        return ",".join(limits) or NO_BUDGET

    @property
    def overrides(self) -> str:
        """How the command line asks for this budget."""
        if self.evaluations:
            names = [n for n in options.names("budget") if limits_of(n) == (self.evaluations, 0)]
            words = [f"budget={names[0]}" if names else f"budget.evaluations={self.evaluations}"]
        else:
            words = ["budget=time"] if self.seconds else []
        if self.seconds:
            words.append(f"budget.seconds={self.seconds:.15g}")
        if not self.stop_at_bound:
            words.append("budget.stop_at_bound=false")
        return " ".join(words)

    def __str__(self) -> str:
        return f"{self.budget}, search revision {self.revision}"


def limits_of(budget: str) -> tuple[int, float]:
    """The evaluations and seconds meant by `paper`, `500000`, `10s` or `500000,10s`."""
    if budget == NO_BUDGET:
        return 0, 0
    if budget in options.names("budget"):
        preset = options.read("budget", budget)
        return preset["evaluations"] or 0, preset["seconds"] or 0
    number = r"\d+\.?\d*(?:e\d)?"
    found = re.fullmatch(rf"(?:({number})(?:,|$))?(?:({number})s)?", budget)
    if not found or not budget:
        choices = [*options.names("budget"), NO_BUDGET, "a count", "seconds as in 10s"]
        raise unknown("budget", budget, choices)
    return int(float(found[1] or 0)), float(found[2] or 0)


def evaluations_of(at: Any) -> int:
    """The count meant by 500000, '500,000', 5e5 or 'quick'."""
    count = at
    if isinstance(at, str) and at in options.names("budget"):
        count = options.read("budget", at)["evaluations"]
    elif isinstance(at, str) and re.fullmatch(r"\d{1,3}([,_]\d{3})+|\d+(\.\d+)?(e\d\d?)?", at):
        count = float(at.replace(",", ""))
    is_number = isinstance(count, numbers.Real) and not isinstance(count, bool)
    if not is_number or not 1 <= float(count) < 2**62 or count % 1:
        raise JsspError(f"--at takes a whole number of evaluations from 1, not '{at}'")
    return int(count)


def reaches(setting: Setting, evaluations: int) -> bool:
    """Whether runs of this setting can be read at so many evaluations."""
    return not setting.seconds and setting.evaluations >= evaluations


def read_at(runs: pd.DataFrame, evaluations: int, folder: Path) -> pd.DataFrame:
    """The runs as if this had been their budget. `stored_evaluations` keeps the real one.

    A real run of this budget ends between `least_makespan` and `makespan`.
    """
    _refuse_unreadable(runs, evaluations)
    settings = {one: one._replace(evaluations=evaluations) for one in set(runs.setting)}
    runs = runs.assign(
        stored_evaluations=runs.budget_evaluations,
        budget_evaluations=evaluations,
        setting=runs.setting.map(settings.get),
    )
    # Under two budgets, a run begins alike. The shorter one may be exactly what is asked for.
    runs = runs.sort_values("stored_evaluations", kind="stable")
    runs = runs.drop_duplicates(["config_id", "fingerprint", "seed", "setting"])
    columns = ["trace_evaluations", "trace_makespan", "start_times"]
    lists = load_lists(folder, list(runs.run_id), columns).loc[runs.run_id]
    readings = [_reading(evaluations, *own) for own in lists.itertuples(index=False)]
    makespan, least = (pd.Series(values, runs.index) for values in zip(*readings, strict=True))
    if untraced := set(runs.label[makespan.isna()]):
        raise JsspError(f"--at needs traces, and some runs of {listed(untraced)} have none")
    return runs.assign(
        makespan=makespan,
        least_makespan=least,
        deviation=deviation(makespan, runs.reference),
        # A trace has the time of each gain, but not that of any other evaluation.
        seconds=runs.seconds.where(runs.evaluations <= evaluations),
    )


def trace_notes(runs: pd.DataFrame) -> list[str]:
    if "stored_evaluations" not in runs:
        return []
    longer = runs[runs.stored_evaluations > runs.budget_evaluations]
    if longer.empty:
        return []
    budgets = " or ".join(f"{one:,.0f}" for one in sorted(set(longer.stored_evaluations)))
    note = (
        f"These makespans are read off the traces of runs of {budgets} evaluations, at "
        f"{longer.budget_evaluations.iloc[0]:,}."
    )
    doubt = 100 * (1 - runs.least_makespan / runs.makespan.clip(lower=1))
    doubtful = doubt[runs.least_makespan < runs.makespan]
    if doubtful.empty:
        return [f"{note} Real runs of that budget end with the same."]
    return [
        f"{note} A trace misses the gains of a local search that is under way. So for "
        f"{len(doubtful):,} of {counted(len(runs), 'run')}, a real run of that budget may end "
        f"better: by at most {_rounded_up(doubtful.max())}%, and by at most "
        f"{_rounded_up(doubtful.sum() / len(runs))}% on average over all runs."
    ]


def _rounded_up(percent: float) -> str:
    return fixed(math.ceil(100 * percent) / 100)


def _reading(
    evaluations: int, counts: Any, makespans: Any, start_times: Any
) -> tuple[float, float]:
    """The best makespan recorded by then, and the least that the run can have had."""
    gains = 0 if counts is None else np.searchsorted(counts, evaluations, "right")
    if not gains:
        return math.nan, math.nan
    slice_end = evaluations + max(1, LONGEST_SLICE // len(start_times)) + _OVERRUN
    is_under_way = gains < len(counts) and counts[gains] <= slice_end
    # The next entry is a further gain, so whatever went unrecorded lies above it.
    least = makespans[gains] + 1 if is_under_way else makespans[gains - 1]
    return float(makespans[gains - 1]), float(least)


def _refuse_unreadable(runs: pd.DataFrame, evaluations: int) -> None:
    reasons: dict[str, set[str]] = {}
    for run in runs.drop_duplicates(["config_id", "setting"]).itertuples():
        if reason := _why_not_budget(run.setting, evaluations) or _why_not_elements(run):
            reasons.setdefault(reason, set()).add(run.label)
    if reasons:
        causes = "; nor ".join(f"{listed(labels, 3)}: {why}" for why, labels in reasons.items())
        raise JsspError(f"--at cannot read {causes}. --where and --budget choose other runs")


def _why_not_budget(setting: Setting, evaluations: int) -> str | None:
    if reaches(setting, evaluations):
        return None
    if setting.seconds:
        return f"the budget of {setting.budget} depends on the clock"
    if not setting.evaluations:
        return "the runs have no budget"
    return f"{evaluations:,} is beyond the stored budget of {setting.evaluations:,} evaluations"


def _why_not_elements(run: Any) -> str | None:
    nodes = json.loads(run.config)
    if not nodes or not nodes.keys() <= set(GROUPS):
        return "a solver other than the paper's loop, or edited code, may adapt to its budget"
    for group, node in nodes.items():
        option, target = f"{group}={getattr(run, group)}", node.get("_target_", "")
        if any(key.startswith("_") and key != "_target_" for key in node):
            return f"{option} has code of your own, which may adapt to its budget"
        if target.endswith((".BestNonPenalized", ".Anneal")):
            return f"{option} adapts to its budget"
        if target not in IGNORING_THE_BUDGET:
            return f"{option} is not known to ignore its budget"
        if target.endswith(".TabuSearch") and node.get("patience") is None:
            return f"{option} adapts to its budget while neighborhood.patience is null"
    return None
