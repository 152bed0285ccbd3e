"""What a runs folder holds."""

from collections.abc import Iterable
from itertools import groupby

import pandas as pd

from jssp_exp.groups import GROUPS
from jssp_exp.report.formats.table import Table
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.results.parts import results_folder
from jssp_exp.words import counted, listed

MOST_LINES = 40
_MOST_SPANS = 3


def table(chosen: ChosenRuns) -> Table:
    """A line for each configuration and budget; if those are too many, for each algorithm."""
    runs = chosen.runs.assign(budget=_budgets(chosen.runs))
    frame = shown = _counts(runs, "label")
    header = ["Configuration", "Budget", "Seeds", "Instances", "Runs", "Last run"]
    columns = ["label", "budget", "seeds", "instances", "runs", "last_run"]
    notes = [f"Instances: {listed(set(runs.instance), 20)}."]
    if len(frame) > MOST_LINES:
        shown = _counts(runs, "algorithm")
        header[0], columns[0] = "Algorithm", "algorithm"
        header.insert(3, "Configurations")
        columns.insert(3, "configurations")
        options = {group: set(runs[group].dropna()) for group in GROUPS}
        notes += [f"{group}: {listed(own, 20)}." for group, own in options.items() if len(own) > 1]
        notes.append("To see each configuration, add --where KEY=VALUES, or --format csv.")
    rows = [
        [f"{cell:,}" if isinstance(cell, int) else cell for cell in row]
        for row in shown[columns].itertuples(index=False)
    ]
    configurations = counted(runs.config_id.nunique(), "configuration")
    title = f"{counted(len(runs), 'run')} of {configurations} in {results_folder(chosen.folder)}"
    return Table(title, header, rows, notes, 3, frame.drop(columns="configurations"))


def _budgets(runs: pd.DataFrame) -> pd.Series:
    """As --budget takes them, and with whatever else sets runs apart."""
    has_revisions = runs.search_revision.nunique() > 1
    names = {
        setting: setting.flag
        + ("" if setting.stop_at_bound or not any(setting[:2]) else " past the bound")
        + (f" revision {setting.revision}" if has_revisions else "")
        for setting in set(runs.setting)
    }
    return runs.setting.map(names.get)


def _counts(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    counts = runs.groupby([name, "budget"], dropna=False, as_index=False).agg(
        seeds=("seed", _spans),
        configurations=("config_id", "nunique"),
        instances=("fingerprint", "nunique"),
        runs=("run_id", "size"),
        last_run=("created_at", "max"),
    )
    return counts.assign(last_run=counts.last_run.dt.strftime("%Y-%m-%d")).fillna("-")


def _spans(seeds: Iterable[int]) -> str:
    """As --seeds takes them; scattered ones are counted."""
    distinct = sorted(set(seeds))
    groups = groupby(enumerate(distinct), key=lambda pair: pair[1] - pair[0])
    spans = [[seed for _, seed in pairs] for _, pairs in groups]
    if len(spans) > _MOST_SPANS:
        return f"{len(distinct):,} of {distinct[0]}-{distinct[-1]}"
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
