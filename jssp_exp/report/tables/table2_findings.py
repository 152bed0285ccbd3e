"""How far each rival lies behind the paper's winner, beside how far the paper has it."""

import math

import pandas as pd

from jssp_exp.report import differences
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.words import counted

FINDINGS = ("as claimed", "smaller", "reversed", "open")
_COLUMNS = ["claimed", "difference", "low", "high", "finding", "instances_needed", "seeds_needed"]


def finding_of(low: float, high: float, claimed: float) -> str | None:
    """A claim without a figure is only one of direction."""
    if math.isnan(low):
        return None
    if high < 0:
        return "reversed"
    if high < claimed:
        return "smaller"
    return "as claimed" if low > 0 else "open"


def with_findings(cells: pd.DataFrame, runs: pd.DataFrame, asked: str | None) -> pd.DataFrame:
    """In the measure of the cells: a difference of mean makespans, in % of the least mean."""
    over = differences.sampled_over(asked, runs.fingerprint.nunique())
    makespans = differences.by_instance_and_seed(runs, "config_id", "makespan")
    least = cells.mean_makespan[~cells.further].min()
    records = {}
    for _, group in cells.groupby(["group", "algorithm"]):
        winner = group.loc[group.paper.idxmin()]
        for rival in group[group.config_id != winner.config_id].itertuples():
            claimed = round(rival.paper - winner.paper, 2)
            record = records[rival.Index] = {"claimed": claimed}
            if not {rival.config_id, winner.config_id} <= makespans.keys():
                continue
            behind = 100 * (makespans[rival.config_id] - makespans[winner.config_id]) / least
            size, low, high = map(float, differences.interval(differences.sample(behind, over)))
            record |= {"difference": size, "low": low, "high": high}
            record["finding"] = finding_of(low, high, claimed)
            if record["finding"] == "open":
                # It is settled once the interval no longer reaches both 0 and the claim.
                reach = abs(size) if rival.further else max(abs(size), abs(claimed - size))
                need = differences.needed(behind, over, reach)
                record |= {"instances_needed": need.instances, "seeds_needed": need.seeds}
    found = pd.DataFrame.from_dict(records, "index").reindex(columns=_COLUMNS)
    return cells.join(found).assign(over=over)


def findings_table(cells: pd.DataFrame, title: str) -> Table:
    rivals = cells.dropna(subset="difference")
    rows = [
        [
            f"{row.group} ({row.algorithm.upper()})",
            row.element,
            "-" if pd.isna(row.finding) else row.finding,
            *map(fixed, (row.claimed, row.difference, row.low, row.high)),
            *(_count(n, row.finding) for n in (row.seeds_needed, row.instances_needed)),
        ]
        for row in rivals.sort_values(["further", "algorithm"], kind="stable").itertuples()
    ]
    header = ["Group", "Rival", "Finding", "Paper", "Ours", "Low", "High"]
    header += ["Seeds\nneeded", "or\ninstances"]
    return Table(title, header, rows, _notes(rivals), text_columns=3)


def _count(needed: float, finding: str) -> str:
    if finding != "open":
        return ""
    return f"{needed:,.0f}" if math.isfinite(needed) else "-"


def _notes(rivals: pd.DataFrame) -> list[str]:
    if rivals.empty:
        return ["No rival is stored along with the paper's winner."]
    over = rivals.over.iloc[0]
    if rivals.finding.isna().all():
        return [f"A finding needs an interval, and that needs two {over}."]
    counts = rivals.finding[~rivals.further].value_counts()
    tally = ", ".join(f"{counts.get(finding, 0)} {finding}" for finding in FINDINGS)
    notes = [
        f"Of the paper's {counted(counts.sum(), 'difference')}: {tally}.",
        f"Low to high is the {differences.in_words(over, rivals[over].iloc[0])}. A difference is "
        "reversed if that lies below 0, or else smaller if it lies below the paper's figure, or "
        "else as claimed if it lies above 0. An open one holds both.",
    ]
    if (rivals.finding == "open").any():
        notes.append(
            "Needed: about how many in all would settle an open one, if its size and spread stay."
        )
    return notes
