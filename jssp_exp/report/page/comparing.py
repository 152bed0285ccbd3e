"""The sections of the page that say what is better, and by how much."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from jssp_exp.identity.labels import without_marks
from jssp_exp.report import statistics
from jssp_exp.report.page.document import Plot, Section
from jssp_exp.report.plots.effects import effects_plot, heat_map
from jssp_exp.report.plots.ranking import critical_difference_plot, versus_plot
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.tables.compare import Comparison
from jssp_exp.report.tables.effects import NothingVaries, Study

MOST_RANKS_DRAWN, MOST_RANKS_LISTED, MOST_HEAT_MAPS = 12, 100, 3


def ranking_section(comparison: Comparison, versus: Sequence[str]) -> Section:
    """`versus` has two entries. Without them, the first meets the best plain algorithm."""
    runs, names = comparison.runs, comparison.names
    plain = set(runs.entry[runs.label.map(without_marks) == runs.algorithm])
    featured = sorted(names, key=lambda name: (name != names[0], name not in plain))
    table, plots = comparison.ranking(), []
    if len(names) > MOST_RANKS_LISTED:
        kept = set(featured[:MOST_RANKS_LISTED])
        note = f"{len(kept)} of {len(names):,} configurations; jssp-report compare lists all."
        rows = [row for row in table.rows if row[0] in kept]
        table = replace(table, rows=rows, notes=[note, *table.notes])
    if min(comparison.ranks.shape) > 1:
        caption = (
            f"Mean ranks. A bar joins those that Nemenyi's test (p < {statistics.LEVEL}) cannot "
            "tell apart. It is weak among many configurations, and filters choose fewer"
        )
        draw = partial(critical_difference_plot, comparison.ranks, featured[:MOST_RANKS_DRAWN])
        plots.append(Plot("critical_difference", caption, draw))
    found = runs.dropna(subset="deviation").groupby("entry").instance.agg(set)
    pair = list(versus) or [name for name in featured if name in found][:2]
    if len(pair) == 2 and found.get(pair[0], set()) & found.get(pair[1], set()):
        caption = "One configuration against another, instance by instance"
        plots.append(Plot("versus", caption, partial(versus_plot, runs, *pair)))
    return Section("Ranking", [table], plots)


def effects_section(chosen: ChosenRuns, factors: str | Sequence[str]) -> Section:
    try:
        study = Study(chosen, None, factors)
    except NothingVaries:
        return Section("Effects")
    frame, plots = study.frame, []
    if (mains := frame[~frame.is_pair]).effect.notna().any():
        caption = "The effect of each level: less is better"
        plots.append(Plot("effects", caption, partial(effects_plot, mains, study.over)))
    for pair in (
        frame[frame.is_pair].groupby("factor").share.first().dropna().nlargest(MOST_HEAT_MAPS).index
    ):
        caption = (
            f"What {pair.replace(':', ' and ')} do together beyond their own effects. Bold "
            "figures stand out from noise"
        )
        draw = partial(heat_map, frame[frame.factor == pair])
        plots.append(Plot(f"effects_{pair.replace(':', '_')}", caption, draw))
    return Section("Effects", study.tables(), plots)
