"""Computes the frame of Table 2: our results, and whether they support the paper's claims.

The frame has a row for each cell, which is the paper's genetic algorithm (HGA) or scatter search
(HSS) with one element replaced. A group is the elements of one kind within one algorithm, such as
the crossovers of HGA. Two columns judge the paper's claims.

`verdict` is about the paper's best element of a group. It is "confirmed" if that element beats all
others in Holm-corrected Wilcoxon tests, "contradicted" if another beats it, and otherwise "not
shown".

`finding` compares our confidence interval for a cell's difference from that element with the
difference in the paper. It is "reversed" if the interval lies below 0, "smaller" if it lies below
the paper's value, "as claimed" if it lies above 0, and otherwise "open". The first that applies
counts.
"""

import math
from collections.abc import Callable
from itertools import combinations

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.groups import GROUPS
from jssp_exp.identity.values import format_value
from jssp_exp.report import paper, statistics
from jssp_exp.report.differences import (
    REQUIRED_COLUMNS,
    PairedResults,
    required_sample_sizes,
    sample_means,
)

FINDINGS = ("as claimed", "smaller", "reversed", "open")
_FINDING_COLUMNS = ["claimed", "difference", "low", "high", "finding", *REQUIRED_COLUMNS]


def cells(configuration_of: Callable[..., Configuration] = Configuration.bundled) -> pd.DataFrame:
    """Return the cells of the sweep. Those marked `further` are additions to the paper's table."""
    printed = {
        (r["group"], r["element"], r["algorithm"]): r["paper"] for r in paper.printed("table2")
    }
    records = []
    for cell in options.cells_of("table2"):
        configuration = configuration_of(**cell)
        group = next(key for key in cell if key in GROUPS)
        changes = [f"{key.split('.')[1]}={format_value(cell[key])}" for key in cell if "." in key]
        key = group, " ".join([cell[group], *changes]), cell["algorithm"]
        value = float(printed.get(key, math.nan))
        records.append((*key, value, bool(changes), configuration.label, configuration.id))
    columns = ["group", "element", "algorithm", "paper", "further", "label", "config_id"]
    return pd.DataFrame(records, columns=columns)


def with_results(
    cells: pd.DataFrame, runs: pd.DataFrame, baselines: dict[str, str]
) -> pd.DataFrame:
    """Add each cell's % above the best mean makespan, and its test against its baseline.

    `baselines` has the `config_id` of HGA and of HSS.
    """
    by_seed = runs.pivot_table("makespan", "seed", "config_id")
    by_instance = runs.pivot_table("deviation", "fingerprint", "config_id")
    cells = cells.assign(mean_makespan=cells.config_id.map(by_seed.mean()))
    best = cells.mean_makespan[~cells.further].min()
    cells["deviation"] = 100 * (cells.mean_makespan - best) / best
    cells["interval"] = 100 * cells.config_id.map(by_seed.apply(statistics.half_interval)) / best
    cells["above_best_known"] = cells.config_id.map(by_instance.mean())
    tests = {
        config_id: statistics.wilcoxon_p([by_instance[config_id] - by_instance[baseline]])[0]
        for config_id, baseline in zip(cells.config_id, cells.algorithm.map(baselines), strict=True)
        if config_id != baseline and config_id in by_instance and baseline in by_instance
    }
    corrected = statistics.holm(list(tests.values()))
    cells["p_holm"] = cells.config_id.map(pd.Series(corrected, list(tests), float))
    cells["instances"], cells["seeds"] = len(by_instance), len(by_seed)
    first = ["group", "element", "algorithm", "mean_makespan", "deviation", "paper"]
    return cells[[*first, *cells.columns.drop(first)]]


def with_winners(cells: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Add each group's best element in the paper and here, and a `verdict` on the paper's."""
    cells = cells.assign(paper_winner=None, winner=None, rank_correlation=math.nan, verdict=None)
    groups = [group for _, group in cells[~cells.further].groupby(["group", "algorithm"])]
    significant = _significant_pairs(
        groups, runs.pivot_table("deviation", "fingerprint", "config_id")
    )
    for group in groups:
        distinct = group.drop_duplicates("config_id")
        paper_best = distinct.loc[distinct.paper.idxmin()]
        cells.loc[group.index, "paper_winner"] = paper_best.element
        if distinct.deviation.notna().all():
            winners = distinct.element[distinct.deviation == distinct.deviation.min()]
            others = set(distinct.config_id) - {paper_best.config_id}
            cells.loc[group.index, "winner"] = " = ".join(winners)
            cells.loc[group.index, "rank_correlation"] = correlation_with_paper(distinct)
            cells.loc[group.index, "verdict"] = _verdict(paper_best.config_id, others, significant)
    return cells


def _significant_pairs(groups: list[pd.DataFrame], by_instance: pd.DataFrame) -> set[tuple]:
    """Return the (better, worse) pairs within groups, corrected over all pairs of all groups."""
    pairs = [
        pair
        for group in groups
        for pair in combinations(group.config_id[group.deviation.notna()].unique(), 2)
    ]
    if not pairs:
        return set()
    differences = [by_instance[one] - by_instance[other] for one, other in pairs]
    corrected = statistics.holm(statistics.wilcoxon_p(differences))
    first_is_better = statistics.signed_ranks(differences).sum(axis=1) < 0
    return {
        (one, other) if in_order else (other, one)
        for (one, other), p, in_order in zip(pairs, corrected, first_is_better, strict=True)
        if p < statistics.ALPHA
    }


def _verdict(paper_best: str, others: set[str], significant: set[tuple]) -> str:
    if any((other, paper_best) in significant for other in others):
        return "contradicted"
    return (
        "confirmed" if all((paper_best, other) in significant for other in others) else "not shown"
    )


def correlation_with_paper(cells: pd.DataFrame) -> float:
    both = cells.drop_duplicates("config_id").dropna(subset=["deviation", "paper"])
    return statistics.rank_correlation(both.deviation, both.paper)


def with_findings(cells: pd.DataFrame, runs: pd.DataFrame, over: str | None) -> pd.DataFrame:
    """Add each cell's difference from the paper's best element of its group, and its `finding`."""
    best = cells.mean_makespan[~cells.further].min()
    results = PairedResults(runs, "config_id", "makespan", over)
    records = {}
    for _, group in cells.groupby(["group", "algorithm"]):
        paper_best = group.loc[group.paper.idxmin()]
        for cell in group[group.config_id != paper_best.config_id].itertuples():
            claimed = round(cell.paper - paper_best.paper, 2)
            record = records[cell.Index] = {"claimed": claimed}
            if cell.config_id not in results.names or paper_best.config_id not in results.names:
                continue
            differences = 100 * results.differences(cell.config_id, paper_best.config_id) / best
            sample = sample_means(differences, results.over)
            mean, half_width = sample.mean(), statistics.half_interval(sample)
            record |= {"difference": mean, "low": mean - half_width, "high": mean + half_width}
            record["finding"] = finding_of(mean - half_width, mean + half_width, claimed)
            if record["finding"] == "open":
                # The finding is decided once the interval excludes either 0 or the paper's value.
                width = abs(mean) if cell.further else max(abs(mean), abs(claimed - mean))
                required = required_sample_sizes(differences, results.over, width)
                record |= dict(zip(REQUIRED_COLUMNS, required, strict=True))
    found = pd.DataFrame.from_dict(records, "index").reindex(columns=_FINDING_COLUMNS)
    return cells.join(found).assign(over=results.over)


def finding_of(low: float, high: float, claimed: float) -> str | None:
    """Compare a confidence interval with a claimed difference, or with 0 if that is NaN."""
    if math.isnan(low):
        return None
    if high < 0:
        return "reversed"
    if high < claimed:
        return "smaller"
    return "as claimed" if low > 0 else "open"
