"""The paper's Table 2: what changing one element does to HGA and to HSS."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.errors import JsspError
from jssp_exp.groups import DEFAULT_READING, GROUPS
from jssp_exp.identity.values import as_typed
from jssp_exp.problem.catalog import bounds, bundled_names
from jssp_exp.report import paper, statistics
from jssp_exp.report.formats.table import Table, fixed, p_value
from jssp_exp.report.runs.comparable import caveats
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.runs.paper_tables import TableRuns, definitions_for, namesake_notes, under
from jssp_exp.report.tables.table2_findings import findings_table, with_findings
from jssp_exp.report.tables.table2_winners import winners_table, with_winners

EXPERIMENT = "table2"


def cells(configuration_of: Callable[..., Configuration] = Configuration.bundled) -> pd.DataFrame:
    """The sweep's cells. One that sets a parameter is a further row, which the paper lacks."""
    printed = {
        (r["group"], r["element"], r["algorithm"]): r["paper"] for r in paper.printed("table2")
    }
    records = []
    for cell in options.cells_of(EXPERIMENT):
        configuration = configuration_of(**cell)
        group = next(key for key in cell if key in GROUPS)
        changes = [f"{key.split('.')[1]}={as_typed(cell[key])}" for key in cell if "." in key]
        key = group, " ".join([cell[group], *changes]), cell["algorithm"]
        figure = float(printed.get(key, math.nan))
        records.append((*key, figure, bool(changes), configuration.label, configuration.id))
    columns = ["group", "element", "algorithm", "paper", "further", "label", "config_id"]
    return pd.DataFrame(records, columns=columns)


def tables(
    chosen: ChosenRuns, reading: str = DEFAULT_READING, over: str | None = None
) -> list[Table]:
    """The findings, the cells and the winners. The frame of the cells has all figures."""
    definitions = definitions_for(options.cells_of(EXPERIMENT), chosen.runs, reading)
    frame = cells(definitions.configuration_of)
    base_of = {name: definitions.configuration_of(name).id for name in paper.NAMES}
    instances = bundled_names(options.read("experiment", EXPERIMENT)["instances"])
    names = {bounds()[name]["fingerprint"]: name for name in instances}
    runs = chosen.runs
    runs = runs[runs.config_id.isin(frame.config_id) & runs.fingerprint.isin(list(names))]
    words = f"+experiment={EXPERIMENT}{definitions.override}"
    labels = dict(zip(frame.config_id, frame.label, strict=True))
    if not runs.config_id.isin(frame.config_id[~frame.further]).any():
        command = chosen.command(words, None, [])
        fault = f"no run of Table 2 is stored or passes the filters; run `{command}`"
        for other in options.names("reading"):
            if other != reading and _has_runs_under(other, chosen.runs):
                fault += f", or add --reading {other}"
        raise JsspError(
            ". ".join([fault, *definitions.notes, *namesake_notes(chosen.runs, labels)])
        )
    used = TableRuns.among(runs, chosen)
    frame = with_winners(_with_figures(frame, used.runs, base_of), used.runs)
    frame = with_findings(frame, used.runs, over)
    partial = " (partial)" if used.is_partial(len(labels), len(names)) else ""
    notes = [
        f"From: {used.description}.",
        *definitions.notes,
        *caveats(used.runs),
        *used.notes(chosen, labels, names, words, wants_every_seed=True),
    ]
    claim = f"how far each rival lies behind the paper's winner{under(reading)}"
    findings = findings_table(frame, f"Table 2{partial}: {claim}, in points of the cells below")
    measure = f"% above the best cell's mean makespan{under(reading)}"
    title = f"Table 2{partial}: {measure}, beside {paper.CITATION}"
    main = _main_table(title, frame, [*_explanation(frame, used), *notes])
    return [findings, main, winners_table(frame)]


def _has_runs_under(reading: str, runs: pd.DataFrame) -> bool:
    base_ids = [Configuration.bundled(name, reading=reading).id for name in paper.NAMES]
    return bool(runs.config_id.isin(base_ids).any())


def _with_figures(frame: pd.DataFrame, runs: pd.DataFrame, base_of: dict[str, str]) -> pd.DataFrame:
    by_seed = runs.pivot_table("makespan", "seed", "config_id")
    frame["mean_makespan"] = frame.config_id.map(by_seed.mean())
    least = frame.mean_makespan[~frame.further].min()
    frame["deviation"] = 100 * (frame.mean_makespan - least) / least
    frame["interval"] = 100 * frame.config_id.map(by_seed.apply(statistics.half_interval)) / least
    by_instance = runs.pivot_table("deviation", "fingerprint", "config_id")
    frame["above_best_known"] = frame.config_id.map(by_instance.mean())
    tests = {
        own: statistics.signed_rank_p(by_instance[own], by_instance[base])
        for own, base in zip(frame.config_id, frame.algorithm.map(base_of), strict=True)
        if own != base and own in by_instance and base in by_instance
    }
    corrected = statistics.holm(list(tests.values()))
    frame["p_holm"] = frame.config_id.map(pd.Series(corrected, list(tests), float))
    frame["instances"], frame["seeds"] = len(by_instance), len(by_seed)
    first = ["group", "element", "algorithm", "mean_makespan", "deviation", "paper"]
    return frame[[*first, *frame.columns.drop(first)]]


def _explanation(frame: pd.DataFrame, used: TableRuns) -> list[str]:
    best = frame[~frame.further].sort_values("deviation", kind="stable").iloc[0]
    printed = {row["figure"]: row["paper"] for row in paper.printed("text")}
    notes = [
        f"The best cell ({best.label}) lies {fixed(best.above_best_known)}% above the best known "
        f"on average; the paper's, {printed['table2_best_cell_deviation']}%.",
        "The last two rows test claims that the paper makes without figures; they are not "
        "candidates for the best cell.",
    ]
    if len(used.seeds) > 1:
        notes.append("+/-: the 95% interval over seeds.")
    notes.append(
        "p: Wilcoxon's signed-rank test against HGA or HSS, paired by instance, Holm-corrected."
    )
    return notes


def _main_table(title: str, frame: pd.DataFrame, notes: list[str]) -> Table:
    shown: dict[str, tuple[str, Any]] = {
        "deviation": ("ours", fixed),
        "interval": ("+/-", fixed),
        "p_holm": ("p", p_value),
        "paper": ("paper", fixed),
    }
    if frame.interval.isna().all():
        del shown["interval"]
    header = [f"{name.upper()}\n{heading}" for name in paper.NAMES for heading, _ in shown.values()]
    rows = []
    for (group, element), both in frame.groupby(["group", "element"], sort=False):
        cell_of = both.set_index("algorithm")
        figures = [
            show(cell_of[column][name]) if name in cell_of.index else ""
            for name in paper.NAMES
            for column, (_, show) in shown.items()
        ]
        rows.append([group, element, *figures])
    return Table(title, ["Group", "Element", *header], rows, notes, text_columns=2, frame=frame)
