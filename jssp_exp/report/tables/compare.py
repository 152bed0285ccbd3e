"""Ranking whatever configurations a folder holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.groups import GROUPS
from jssp_exp.problem.bounds import gap_of
from jssp_exp.report import statistics
from jssp_exp.report.formats.table import Table, fixed, p_value, seconds_cell
from jssp_exp.report.published import (
    Published,
    hardware_in_words,
    published_beside,
    with_published,
)
from jssp_exp.report.runs.comparable import Entries
from jssp_exp.report.runs.filters import ChosenRuns, parameters_of
from jssp_exp.report.tables import per_instance as instance_table
from jssp_exp.report.tables.compare_sizes import SIZE_HEADER, Sizes, size_cells
from jssp_exp.words import counted, gap_as_cell, listed

NO_SCHEDULE = 1e9  # as a deviation: behind every schedule in ranks and tests


def table(
    chosen: ChosenRuns,
    *,
    pairs: bool,
    baseline: str | None,
    per_instance: bool,
    over: str | None = None,
    **published: Any,
) -> Table:
    if per_instance and (pairs or baseline is not None):
        raise JsspError("--per-instance has no tests, so it takes neither --pairs nor --baseline")
    entries = Entries(chosen)
    beside = published_beside(entries.runs, **published)
    if per_instance:
        return instance_table.table(entries, beside)
    comparison = Comparison(entries, beside, baseline, over)
    return comparison.pairs() if pairs else comparison.ranking()


class Comparison:
    """Ranks and tests go by blocks: the instances, or the seeds if there is only one instance."""

    def __init__(
        self,
        entries: Entries,
        published: Sequence[Published] = (),
        baseline: str | None = None,
        over: str | None = None,
    ) -> None:
        shared = _shared_instances(entries.runs, published)
        self.runs = entries.runs[entries.runs.fingerprint.isin(shared)]
        self.seeds, self._entries = entries.seeds, entries
        self._results = results = with_published(self.runs, published).query(
            "fingerprint in @shared"
        )
        self._baseline = None if baseline is None else _named(baseline, entries, published)
        self._notes = [note for one in published for note in one.notes]
        if lost := entries.runs.fingerprint.nunique() - len(shared):
            self._notes.append(
                f"This leaves out {counted(lost, 'instance')} without a published result; "
                "--per-instance shows all."
            )
        self._notes += entries.notes(shared)
        if empty := set(results.entry[results.makespan.isna()]):
            self._notes.append(f"Where {listed(empty)} found no schedule, it ranks last.")
        self._block = "instance" if len(shared) > 1 else "seed"
        scored = results.assign(deviation=results.deviation.fillna(NO_SCHEDULE))
        if self._block == "instance":
            blocks, self._untested = scored.pivot_table("deviation", "fingerprint", "entry"), set()
        else:
            blocks = pd.DataFrame(
                {name: _by_seed(own, self.seeds) for name, own in scored.groupby("entry")}
            )
            # One result, repeated for every seed, would pass for one that never varies.
            self._untested = set(results.entry[results.seedless])
        ranks = pd.DataFrame(statistics.ranks(blocks), columns=blocks.columns)
        order = pd.DataFrame({"rank": ranks.mean(), "deviation": blocks.mean()})
        self.names: list[str] = list(order.sort_values(["rank", "deviation"]).index)
        self.blocks, self.ranks = blocks[self.names], ranks[self.names]
        self._sizes = Sizes(results, over)
        self._tests = self._pair_tests()

    def _pair_tests(self) -> pd.DataFrame:
        """Of all pairs, or of the baseline with each other entry. The better ranked comes first."""
        blocks, ranks = self.blocks.to_numpy().T, self.ranks.to_numpy().T
        ones, others = np.triu_indices(len(self.names), 1)
        if self._baseline is not None:
            baseline = self.names.index(self._baseline)
            kept = (ones == baseline) | (others == baseline)
            ones, others = ones[kept], others[kept]
        lead, names = ranks[others] - ranks[ones], np.array(self.names, object)
        tests = pd.DataFrame(
            {
                "label": names[ones],
                "other": names[others],
                "wins": (lead > 0).sum(axis=1),
                "ties": (lead == 0).sum(axis=1),
                "losses": (lead < 0).sum(axis=1),
                "p": statistics.signed_rank_tests(blocks[ones] - blocks[others]),
            }
        )
        tests.loc[tests.label.isin(self._untested) | tests.other.isin(self._untested), "p"] = np.nan
        return tests.assign(p_holm=statistics.holm(tests.p))

    def ranking(self) -> Table:
        results, against = self._results, self._baseline or self.names[0]
        by_entry = results.groupby("entry")
        best_seeds = results.groupby(["entry", "fingerprint"]).deviation.min()
        is_first = self.ranks.eq(self.ranks.min(axis=1), axis=0)
        frame = pd.DataFrame(
            {
                "mean_deviation": by_entry.deviation.agg(_mean_of_all),
                "best_deviation": best_seeds.groupby("entry").agg(_mean_of_all),
                "mean_rank": self.ranks.mean(),
                "wins": (is_first & (self.blocks < NO_SCHEDULE / 2).to_numpy()).sum(),
                "seconds": by_entry.seconds.agg(_mean_of_all),
                "runs": by_entry.size() - by_entry.published.sum(),
            }
        ).reindex(self.names)
        tests = self._tests[(self._tests.label == against) | (self._tests.other == against)]
        rivals = tests.label.where(tests.label != against, tests.other)
        frame["p_holm"] = pd.Series(tests.p_holm.to_numpy(), rivals)
        tested = self.blocks.drop(columns=list(self._untested))
        frame["friedman_p"] = friedman = statistics.friedman_p(tested)
        sizes = self._sizes.less(against, self.names)
        threads = by_entry.threads.max()
        rows = [
            [
                *(name, *map(fixed, row[:3]), str(row.wins)),
                *(seconds_cell(row.seconds, threads[name]), p_value(row.p_holm)),
            ]
            for name, row in zip(self.names, frame.itertuples(index=False), strict=True)
        ]
        bounds = results.fingerprint.map(self._entries.bounds)
        gaps = gap_of(results.makespan, bounds).groupby(results.entry).agg(_mean_of_all)
        for row, size in zip(rows, sizes.itertuples(), strict=True):
            row += ["-", "-"] if size.Index == against else size_cells(size)
            row.append(gap_as_cell(gaps[size.Index]))
        varying = _what_varies(self.runs)
        notes = [
            f"What varies: {', '.join(varying.columns) or 'nothing'}.",
            "Mean and best: % above the best known, of the mean and of the best seed, averaged "
            f"over instances. Ranks and wins go by {self._block}; a tie is a win for each.",
            "Gap: the mean % above the best lower bound."
            + (" Seconds: on the clock × threads." if threads.max() > 1 else ""),
            *self._sizes.notes(f"the mean less that of {against}", sizes.drop(against)),
            *self._test_notes(" against the first"),
            self._friedman_note(friedman),
        ]
        frame = frame.join(varying).assign(
            published=by_entry.published.first(),
            hardware=by_entry.hardware.agg(hardware_in_words),
        )
        frame = (
            frame.join(sizes).assign(gap=gaps, threads=threads).rename_axis("label").reset_index()
        )
        header = ["Configuration", "Mean %", "Best %", "Mean rank", "Wins", "Seconds", "p"]
        header += [*SIZE_HEADER, "Gap %"]
        return Table("Configurations by mean rank", header, rows, notes + self._notes, frame=frame)

    def pairs(self) -> Table:
        frame = self._tests.join(self._sizes.between(self._tests.label, self._tests.other))
        rows = [
            [*map(str, row[:5]), p_value(row.p_holm), *size_cells(row)]
            for row in frame.itertuples(index=False)
        ]
        notes = [*self._sizes.notes("the first's mean % less the other's"), *self._test_notes("")]
        notes = notes if rows else ["One configuration makes no pair."]
        header = ["Configuration", "Against", "Wins", "Ties", "Losses", "p", *SIZE_HEADER]
        title = (
            f"All pairs with {self._baseline}" if self._baseline else "All pairs of configurations"
        )
        return Table(title, header, rows, notes + self._notes, text_columns=2, frame=frame)

    def _test_notes(self, against: str) -> list[str]:
        count, blocks = int(self._tests.p.count()), counted(len(self.blocks), self._block)
        if not count:
            return [f"p: a test needs 2 configurations that each ran on 2 {self._block}s."]
        against = f" against {self._baseline}" if self._baseline else against
        if count == 1:
            correction = "."
        elif self._baseline:
            correction = f", Holm-corrected over these {count:,} tests."
        else:
            correction = (
                f", Holm-corrected over all {count:,} pairs, since the data decide which is first. "
                "If you chose a configuration beforehand, --baseline LABEL tests against it alone."
            )
        notes = [f"p: Wilcoxon's signed-rank test{against}, paired by {self._block}{correction}"]
        if not statistics.can_show_a_difference(len(self.blocks), count):
            notes.append(
                f"With only {blocks}, no p here can fall below {statistics.LEVEL}, however large "
                "a difference is."
            )
        if self._untested:
            notes.append(f"A single result cannot be tested by seed: {listed(self._untested)}.")
        return notes

    def _friedman_note(self, p: float) -> str:
        if np.isnan(p):
            return f"Friedman's test needs 3 configurations and 2 {self._block}s."
        return f"Friedman's test of any difference: p {'' if p < 0.001 else '= '}{p_value(p)}."


def _shared_instances(runs: pd.DataFrame, published: Sequence[Published]) -> list[str]:
    shared = set(runs.fingerprint).intersection(*(one.results.fingerprint for one in published))
    if not shared:
        raise JsspError(
            f"{listed(one.name for one in published)} share no instance of these runs; compare "
            "with one at a time, or add --per-instance"
        )
    return sorted(shared)


def _named(label: str, entries: Entries, published: Sequence[Published]) -> str:
    for one in published:
        if label == one.entry or (label == one.name and label not in set(entries.runs.label)):
            return one.entry
    return entries.named(label)


def _by_seed(runs: pd.DataFrame, seeds: list[int]) -> pd.Series:
    if runs.seedless.all():
        return pd.Series(runs.deviation.iloc[0], seeds)
    return runs.set_index("seed").deviation


def _mean_of_all(values: pd.Series) -> float:
    return float(values.mean(skipna=False))


def _what_varies(runs: pd.DataFrame) -> pd.DataFrame:
    """For each entry, the options and parameters that take several values."""
    entries = runs.drop_duplicates("entry").set_index("entry")
    plain = entries[
        ["algorithm", *GROUPS, "budget_evaluations", "budget_seconds", "search_revision"]
    ]
    varying = plain.loc[:, plain.nunique(dropna=False) > 1].copy()
    parameters = pd.DataFrame(map(parameters_of, entries.config), entries.index, dtype=object)
    for key, values in parameters.items():
        group = key.partition(".")[0]
        # A parameter that differs only along with its option says nothing new.
        option = entries[group if group in GROUPS else "algorithm"]
        if (values.astype(str).groupby(option).nunique(dropna=False) > 1).any():
            varying[key] = values
    return varying
