"""The section of the page that plots how the runs went."""

import math
from functools import partial
from typing import Any

import pandas as pd

from jssp_exp.report.formats.table import counted
from jssp_exp.report.page.document import Plot, Section
from jssp_exp.report.plots import convergence
from jssp_exp.report.plots.style import COLOURS
from jssp_exp.report.runs.chosen import ChosenRuns
from jssp_exp.report.tables.compare import Comparison
from jssp_exp.results.loading import load_lists

MOST_SEEDS_PLOTTED = 10
_TRACE_COLUMNS = [
    *("trace_evaluations", "trace_seconds", "trace_makespan"),
    *("diversity_evaluations", "diversity"),
]


def convergence_section(
    chosen: ChosenRuns, comparison: Comparison, target: float | None
) -> Section:
    runs = comparison.runs.dropna(subset="makespan")
    plain = set(runs.entry[runs.label == runs.algorithm])
    entries = [entry for entry in comparison.entries if entry in set(runs.entry)]
    favourites = sorted(entries, key=lambda entry: entry not in plain and entry != entries[0])
    featured = [entry for entry in entries if entry in favourites[: len(COLOURS)]]
    seeds = sorted(set(runs.seed))[:MOST_SEEDS_PLOTTED]
    runs = runs[runs.entry.isin(featured) & runs.seed.isin(seeds)]
    runs = runs.join(load_lists(chosen.folder, list(runs.run_id), _TRACE_COLUMNS), on="run_id")
    runs["entry"] = pd.Categorical(runs.entry, featured)
    if target is None and len(runs):
        target = max(0, math.ceil(runs.gap.median()))
    counting, sampled = runs.dropna(subset="evaluations"), runs[runs.diversity.map(len) > 0]
    plots = []

    def add(name: str, caption: str, draw: Any, own: pd.DataFrame, *arguments: Any) -> None:
        if len(own):
            plots.append(Plot(name, caption, partial(draw, own, *arguments)))

    for over, own in (("evaluations", counting), ("seconds", runs)):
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
    add("target", "The share of runs that reach a target", convergence.target_plot, runs, target)
    intro = (
        f"{len(featured)} of {counted(len(entries), 'configuration')}, on the instances of the "
        f"ranking and {counted(len(seeds), 'seed')}: the plain algorithms and the best ranked."
    )
    return Section("Convergence", plots=plots, intro=intro)
