"""What the page shows, section by section."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError
from jssp_exp.report.formats.table import Table, with_figures
from jssp_exp.report.page.comparing import effects_section, ranking_section
from jssp_exp.report.page.convergence import convergence_section
from jssp_exp.report.page.document import Plot, Section
from jssp_exp.report.plots.agreement import agreement_plot
from jssp_exp.report.plots.claims import claims_plot
from jssp_exp.report.plots.gantt import gantt_chart
from jssp_exp.report.runs.comparable import Entries
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.runs.paper_tables import under
from jssp_exp.report.tables import table2, table4
from jssp_exp.report.tables.compare import Comparison
from jssp_exp.report.tables.schedule import best_schedules
from jssp_exp.results.instance_copies import InstanceCopies, at_hand
from jssp_exp.words import counted, listed

MOST_GANTT_CHARTS = 16
MOST_BARS_AS_VECTORS = 600


def sections_of(
    chosen: ChosenRuns,
    target: float | None,
    factors: str | Sequence[str] = (),
    versus: Sequence[str] = (),
) -> list[Section]:
    entries = Entries(chosen)
    comparison = Comparison(entries)
    if len(pair := [entries.named(label) for label in versus]) > len(set(pair)):
        raise JsspError("--versus takes two different configurations")
    sections = [
        *_paper_sections(chosen),
        ranking_section(comparison, pair),
        effects_section(chosen, factors),
        convergence_section(chosen, comparison, target),
        _schedule_section(chosen, comparison),
        Section("Provenance", [_provenance(chosen.runs)]),
    ]
    return [section for section in sections if section.tables or section.plots or section.intro]


def _paper_sections(chosen: ChosenRuns) -> Iterator[Section]:
    """Each of the paper's tables that the folder has runs for."""
    for reading in options.names("reading"):
        with suppress(JsspError):
            tables = table2.tables(chosen, reading)
            cells: pd.DataFrame = with_figures(tables).frame
            if cells.dropna(subset="deviation").config_id.nunique() > 2:
                title = f"Table 2{under(reading)}"
                name = f"table2_{reading}" if under(reading) else "table2"
                caption = f"{title}, ours against the paper's"
                plots = [Plot(name, caption, partial(agreement_plot, cells))]
                if len(cells.dropna(subset=["finding", "claimed"])):
                    caption = f"The paper's claims beside our intervals{under(reading)}"
                    plots.insert(0, Plot(f"{name}_claims", caption, partial(claims_plot, cells)))
                yield Section(title, tables, plots)
    with suppress(JsspError):
        breadth = chosen.runs.dropna(subset="family").groupby("label").fingerprint.nunique()
        widest = max(breadth.get("ga", 0), breadth.get("ss", 0))
        added = [name for name in ("memetic", "cpsat") if breadth.get(name, 0) >= widest > 0]
        yield Section("Table 4", [table4.table(chosen, added, False, False)])


def _schedule_section(chosen: ChosenRuns, comparison: Comparison) -> Section:
    copies = InstanceCopies(chosen.folder)
    runs = pd.concat([comparison.runs.sort_values("instance"), chosen.runs])
    shown = runs.dropna(subset="makespan").drop_duplicates("fingerprint")
    has_instance = shown.fingerprint.isin(at_hand(chosen.folder))
    drawn = shown[has_instance][:MOST_GANTT_CHARTS]
    instances = [copies.find(run.fingerprint, run.instance) for run in drawn.itertuples()]
    plots = [
        Plot(
            re.sub(r"\W+", "_", f"gantt_{one.instance.name[:40]}_{one.instance.fingerprint[:6]}"),
            " ".join([f"{one.title}.", *one.notes]),
            partial(gantt_chart, one),
            folded=index > 0,
            embedded_as="svg" if one.instance.operations <= MOST_BARS_AS_VECTORS else "png",
        )
        for index, one in enumerate(best_schedules(chosen, instances))
    ]
    intro = f"{len(plots)} of {counted(len(shown), 'instance')}; jssp-report gantt draws any."
    if lacking := set(shown.instance[~has_instance]):
        intro += f" It needs the file of {listed(lacking)}, as the runs folder has no copy."
    return Section("Best schedules", plots=plots, intro=intro)


def _provenance(runs: pd.DataFrame) -> Table:
    first, last = (f"{time:%Y-%m-%d %H:%M}" for time in runs.created_at.agg(["min", "max"]))
    rows = [["stored", f"{first} to {last} UTC"], ["budgets", listed(set(runs.setting))]]
    for column in ("package_version", "git_commit", "library_versions", "cpu", "format_version"):
        rows.append([column.replace("_", " "), listed(set(runs[column].dropna())) or "unknown"])
    return Table("What made these runs", ["What", "Values"], rows, text_columns=2)
