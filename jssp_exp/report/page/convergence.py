"""The section of the page that plots how the runs went."""

import math
from functools import partial
from typing import Any

import pandas as pd

from jssp_exp.identity.labels import without_marks
from jssp_exp.report.page.document import Plot, Section
from jssp_exp.report.plots import convergence
from jssp_exp.report.plots.style import COLOURS
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.tables.compare import Comparison
from jssp_exp.results.loading import load_lists
from jssp_exp.words import counted

MOST_SEEDS_PLOTTED = 10
_TRACE_COLUMNS = [
    *("trace_evaluations", "trace_seconds", "trace_makespan"),
    *("diversity_evaluations", "diversity"),
]


def convergence_section(
    chosen: ChosenRuns, comparison: Comparison, target: float | None
) -> Section:
    runs = comparison.runs.dropna(subset="makespan")
    plain = set(runs.entry[runs.label.map(without_marks) == runs.algorithm])
    entries = [entry for entry in comparison.names if entry in set(runs.entry)]
    favourites = sorted(entries, key=lambda entry: entry not in plain and entry != entries[0])
    featured = [entry for entry in entries if entry in favourites[: len(COLOURS)]]
    seeds = comparison.seeds[:MOST_SEEDS_PLOTTED]
    runs = runs[runs.entry.isin(featured) & (runs.seed.isin(seeds) | runs.seedless)]
    runs = runs.join(load_lists(chosen.folder, list(runs.run_id), _TRACE_COLUMNS), on="run_id")
    runs["entry"] = pd.Categorical(runs.entry, featured)
    if target is None and len(runs):
        target = max(0, math.ceil(runs.deviation.median()))
    # Imported schedules have no trace, and solvers such as CP-SAT count no evaluations.
    traced = _entries_with(runs, runs.trace_makespan.map(_is_filled))
    timed = _entries_with(traced, traced.seconds.notna())
    counting = _entries_with(traced, traced.evaluations > 0)
    sampled = runs[runs.diversity.map(_is_filled).astype(bool)]
    plots = []

    def add(name: str, caption: str, draw: Any, own: pd.DataFrame, *arguments: Any) -> None:
        if len(own):
            plots.append(Plot(name, caption, partial(draw, own, *arguments)))

    for over, own in (("evaluations", counting), ("seconds", timed)):
        add(
            f"convergence_{over}",
            f"Convergence over {over}",
            convergence.convergence_plot,
            own,
            over,
        )
    add("diversity", "Diversity within the population (hamd)", convergence.diversity_plot, sampled)
    hardest = f"on up to the {convergence.MOST_INSTANCES} hardest instances"
    add("spread", f"Spread: each run, {hardest}", convergence.spread_plot, runs)
    add("target", "The share of runs that reach a target", convergence.target_plot, timed, target)
    intro = (
        f"{len(featured)} of {counted(len(entries), 'configuration')}, on the instances of the "
        f"ranking and {counted(len(seeds), 'seed')}: the plain algorithms and the best ranked."
    )
    return Section("Convergence", plots=plots, intro=intro)


def _is_filled(values: Any) -> bool:
    return values is not None and len(values) > 0


def _entries_with(runs: pd.DataFrame, has_it: pd.Series) -> pd.DataFrame:
    """The entries of which every run has it: a mean over the others would mislead."""
    return runs[~runs.entry.isin(runs.entry[~has_it.astype(bool)])]
