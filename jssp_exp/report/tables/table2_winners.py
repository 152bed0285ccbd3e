"""Whether the element that wins its group in the paper's Table 2 wins here too."""

import math
from itertools import combinations

import pandas as pd

from jssp_exp.report import paper, statistics
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.words import counted

_VERDICTS = {
    "confirmed": "Confirmed, as the paper's winner beats every other element",
    "contradicted": "Contradicted, as another element beats the paper's winner",
    "not shown": "Not shown either way",
}


def with_winners(cells: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """`winner` has the least mean, by however little. `verdict` is what the tests bear out."""
    cells = cells.assign(paper_winner=None, winner=None, rank_correlation=math.nan, verdict=None)
    groups = [group for _, group in cells[~cells.further].groupby(["group", "algorithm"])]
    beats = _clear_leads(groups, runs.pivot_table("deviation", "fingerprint", "config_id"))
    for group in groups:
        distinct = group.drop_duplicates("config_id")
        papers = distinct.loc[distinct.paper.idxmin()]
        cells.loc[group.index, "paper_winner"] = papers.element
        if distinct.deviation.notna().all():
            winners = distinct.element[distinct.deviation == distinct.deviation.min()]
            rivals = set(distinct.config_id) - {papers.config_id}
            cells.loc[group.index, "winner"] = " = ".join(winners)
            cells.loc[group.index, "rank_correlation"] = _correlation(distinct)
            cells.loc[group.index, "verdict"] = _verdict(papers.config_id, rivals, beats)
    return cells


def _clear_leads(groups: list[pd.DataFrame], by_instance: pd.DataFrame) -> set[tuple[str, str]]:
    """Each (better, worse) within a group. The data pick the winner, so all pairs are corrected."""
    pairs = [
        pair
        for group in groups
        for pair in combinations(group.config_id[group.deviation.notna()].unique(), 2)
    ]
    if not pairs:
        return set()
    differences = [by_instance[one] - by_instance[other] for one, other in pairs]
    corrected = statistics.holm(statistics.signed_rank_tests(differences))
    first_is_better = statistics.signed_ranks(differences).sum(axis=1) < 0
    return {
        (one, other) if in_order else (other, one)
        for (one, other), p, in_order in zip(pairs, corrected, first_is_better, strict=True)
        if p < statistics.LEVEL
    }


def _verdict(papers: str, rivals: set[str], beats: set[tuple[str, str]]) -> str:
    if any((rival, papers) in beats for rival in rivals):
        return "contradicted"
    return "confirmed" if all((papers, rival) in beats for rival in rivals) else "not shown"


def _correlation(cells: pd.DataFrame) -> float:
    both = cells.drop_duplicates("config_id").dropna(subset=["deviation", "paper"])
    return statistics.rank_correlation(both.deviation, both.paper)


def winners_table(cells: pd.DataFrame) -> Table:
    groups = cells[~cells.further].drop_duplicates(["group", "algorithm"])
    rows = []
    for row in groups.itertuples():
        winners = [] if pd.isna(row.winner) else row.winner.split(" = ")
        same = ("yes" if len(winners) == 1 else "tied") if row.paper_winner in winners else "no"
        ours = [row.winner, same] if winners else ["-", "-"]
        rows.append(
            [row.group, row.algorithm.upper(), row.paper_winner, *ours, fixed(row.rank_correlation)]
        )
    by_algorithm = ", ".join(
        f"{name.upper()} {fixed(_correlation(cells[cells.algorithm == name]))}"
        for name in paper.NAMES
    )
    notes = [
        *_verdict_notes(groups),
        "Spearman's rank correlation with the paper over all distinct configurations: "
        f"{fixed(_correlation(cells))} ({by_algorithm}).",
    ]
    header = ["Group", "Algorithm", "Paper's winner", "Our winner", "Same", "Rank correlation"]
    title = "Does the paper's winner have the least mean here too?"
    return Table(title, header, rows, notes, text_columns=5)


def _verdict_notes(groups: pd.DataFrame) -> list[str]:
    notes = [
        "Chance alone can give an element the least mean. So all pairs within a group are tested "
        f"on the {counted(groups.instances.iloc[0], 'instance')} (Wilcoxon, Holm-corrected over "
        f"all groups, p < {statistics.LEVEL})."
    ]
    for verdict, words in _VERDICTS.items():
        own = groups[groups.verdict == verdict]
        if len(own):
            names = ", ".join(f"{row.group} ({row.algorithm.upper()})" for row in own.itertuples())
            notes.append(f"{words}: {names}.")
    return notes
