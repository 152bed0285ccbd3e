"""One self-contained page with all that a folder holds."""

import base64
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.report.formats.table import Table, counted
from jssp_exp.report.plots import convergence
from jssp_exp.report.plots.agreement import agreement_plot
from jssp_exp.report.plots.gantt import gantt_chart
from jssp_exp.report.plots.style import COLOURS, Drawing, rendered
from jssp_exp.report.runs.chosen import Selection, listed
from jssp_exp.report.tables.compare import Comparison
from jssp_exp.report.tables.schedule import best_schedules
from jssp_exp.report.tables.table2 import elements_tables
from jssp_exp.report.tables.table4 import families_table
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.loading import load_lists

MOST_GANTT_CHARTS = 16
MOST_SEEDS_PLOTTED = 10
MOST_BARS_AS_VECTORS = 600
_COURSE_COLUMNS = [
    *("trace_evaluations", "trace_seconds", "trace_makespan"),
    *("diversity_evaluations", "diversity"),
]


@dataclass
class Plot:
    name: str  # of its file, when plots are saved
    caption: str
    draw: Drawing
    folded: bool = False
    embedded_as: str = "svg"

    @cached_property
    def address(self) -> str:
        # As an image, not inline: whatever a name holds, it is no part of the page.
        kind = "svg+xml" if self.embedded_as == "svg" else self.embedded_as
        content = base64.b64encode(rendered(self.draw, self.embedded_as)).decode()
        return f"data:image/{kind};base64,{content}"


@dataclass
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    intro: str = ""


def sections_of(selection: Selection, target: float | None) -> list[Section]:
    comparison = Comparison(selection)
    sections = [
        *_paper_sections(selection),
        Section("Ranking", [comparison.ranking()]),
        _course_section(selection, comparison, target),
        _schedule_section(selection, comparison),
        Section("Provenance", [_provenance(selection.runs)]),
    ]
    return [section for section in sections if section.tables or section.plots]


def as_html(selection: Selection, sections: list[Section]) -> str:
    runs = selection.runs
    summary = ", ".join(
        counted(runs[column].nunique(), noun)
        for column, noun in (
            ("run_id", "run"),
            ("config_id", "configuration"),
            ("fingerprint", "instance"),
        )
    )
    template = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(template)
    return page.render(summary=summary, sections=sections)


def _paper_sections(selection: Selection) -> Iterator[Section]:
    """Each of the paper's tables that the folder has runs for."""
    with suppress(JsspError):
        tables = elements_tables(selection)
        cells: pd.DataFrame = tables[0].frame
        if cells.dropna(subset="deviation").config_id.nunique() > 2:
            caption = "Table 2, ours against the paper's"
            yield Section(
                "Table 2", tables, [Plot("table2", caption, partial(agreement_plot, cells))]
            )
    with suppress(JsspError):
        breadth = selection.runs.dropna(subset="family").groupby("label").fingerprint.nunique()
        widest = max(breadth.get("ga", 0), breadth.get("ss", 0))
        added = [name for name in ("memetic", "cpsat") if breadth.get(name, 0) >= widest > 0]
        yield Section("Table 4", [families_table(selection, added, False, False)])


def _course_section(selection: Selection, comparison: Comparison, target: float | None) -> Section:
    runs = comparison.runs.dropna(subset="makespan")
    plain = set(runs.entry[runs.label == runs.algorithm])
    entries = [entry for entry in comparison.entries if entry in set(runs.entry)]
    favourites = sorted(entries, key=lambda entry: entry not in plain and entry != entries[0])
    featured = [entry for entry in entries if entry in favourites[: len(COLOURS)]]
    seeds = sorted(set(runs.seed))[:MOST_SEEDS_PLOTTED]
    runs = runs[runs.entry.isin(featured) & runs.seed.isin(seeds)]
    runs = runs.join(load_lists(selection.folder, list(runs.run_id), _COURSE_COLUMNS), on="run_id")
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
    return Section("Courses", plots=plots, intro=intro)


def _schedule_section(selection: Selection, comparison: Comparison) -> Section:
    copies = InstanceCopies(selection.folder)
    runs = pd.concat([comparison.runs.sort_values("instance"), selection.runs])
    shown = runs.dropna(subset="makespan").drop_duplicates("fingerprint")
    instances = [
        copies.find(run.fingerprint, run.instance) for run in shown[:MOST_GANTT_CHARTS].itertuples()
    ]
    plots = [
        Plot(
            re.sub(r"\W+", "_", f"gantt_{one.instance.name[:40]}_{one.instance.fingerprint[:6]}"),
            f"{one.title}. {one.origin}",
            partial(gantt_chart, one),
            folded=index > 0,
            embedded_as="svg" if one.instance.operations <= MOST_BARS_AS_VECTORS else "png",
        )
        for index, one in enumerate(best_schedules(selection, instances))
    ]
    intro = f"{len(plots)} of {counted(len(shown), 'instance')}; jssp-report gantt draws any."
    return Section("Best schedules", plots=plots, intro=intro)


def _provenance(runs: pd.DataFrame) -> Table:
    first, last = (f"{time:%Y-%m-%d %H:%M}" for time in runs.created_at.agg(["min", "max"]))
    rows = [["stored", f"{first} to {last} UTC"], ["budgets", listed(set(runs.setting))]]
    for column in ("package_version", "git_commit", "library_versions", "cpu", "format_version"):
        rows.append([column.replace("_", " "), listed(set(runs[column].dropna())) or "unknown"])
    return Table("What made these runs", ["What", "Values"], rows, text_columns=2)
