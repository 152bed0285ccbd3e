"""Ranking whatever configurations a folder holds."""

from itertools import combinations

import numpy as np
import pandas as pd

from jssp_exp.configuration.options import GROUPS
from jssp_exp.report import statistics
from jssp_exp.report.formats.table import Table, counted, fixed, p_value
from jssp_exp.report.runs.chosen import ChosenRuns, listed, parameters_of
from jssp_exp.report.runs.comparable import keep_comparable, most_configurations, seeds_in_words

NO_SCHEDULE = 1e9  # as a deviation: behind every schedule in ranks and tests


class Comparison:
    """An entry is a configuration under one budget and search revision."""

    def __init__(self, chosen: ChosenRuns) -> None:
        runs = _with_deviations(chosen.runs.assign(entry=_entry_names(chosen.runs)))
        self.runs = keep_comparable(runs, "entry", most_configurations)
        self._notes = self._notes_on_runs(runs)
        self.runs = self.runs.assign(entry=_entry_names(self.runs))
        # With one instance, its seeds are all that there is to pair by.
        self._block = "instance" if self.runs.fingerprint.nunique() > 1 else "seed"
        scored = self.runs.assign(gap=self.runs.gap.fillna(NO_SCHEDULE))
        key = "fingerprint" if self._block == "instance" else "seed"
        blocks = scored.pivot_table("gap", key, "entry")
        ranks = pd.DataFrame(statistics.ranks(blocks), columns=blocks.columns)
        order = pd.DataFrame({"rank": ranks.mean(), "gap": blocks.mean()}).sort_values(
            ["rank", "gap"]
        )
        self.entries: list[str] = list(order.index)
        self._blocks, self._ranks = blocks[self.entries], ranks[self.entries]

    def _notes_on_runs(self, stored: pd.DataFrame) -> list[str]:
        runs = self.runs
        settings = set(runs.setting)
        instances = counted(runs.fingerprint.nunique(), "instance")
        notes = [
            f"From: {listed(settings) if len(settings) == 1 else 'the budgets as named'}; "
            f"{instances} ({listed(set(runs.instance), 4)}); {seeds_in_words(set(runs.seed))}."
        ]
        if unshared := set(stored.entry) - set(runs.entry):
            notes.append(
                f"These share no instance and seed with the others, and are left out: "
                f"{listed(unshared)}."
            )
        if surplus := stored.entry.isin(set(runs.entry)).sum() - len(runs):
            notes.append(
                f"Not all configurations ran on the same instances and seeds, which leaves out "
                f"{counted(surplus, 'run')}. To compare on more, choose fewer configurations "
                "with --where or --budget."
            )
        if unknown := set(runs.instance[runs.best_known.isna()]):
            notes.append(
                f"No best known exists for {listed(unknown)}, so the best stored makespan "
                "stands in."
            )
        if empty := set(runs.entry[runs.makespan.isna()]):
            notes.append(f"Some runs of {listed(empty)} found no schedule, and rank last there.")
        return notes

    def ranking(self) -> Table:
        runs, best = self.runs, self.entries[0]
        by_entry = runs.groupby("entry")
        varying = _what_varies(runs).reindex(self.entries)
        tests = [self._p_value(entry, best) if entry != best else np.nan for entry in self.entries]
        is_first = self._ranks.eq(self._ranks.min(axis=1), axis=0)
        frame = pd.DataFrame(
            {
                "mean_deviation": by_entry.gap.agg(lambda gaps: gaps.mean(skipna=False)),
                "best_deviation": runs.pivot_table(
                    "gap", "fingerprint", "entry", "min", dropna=False
                ).mean(skipna=False),
                "mean_rank": self._ranks.mean(),
                "wins": (is_first & (self._blocks < NO_SCHEDULE / 2).to_numpy()).sum(),
                "seconds": by_entry.seconds.mean(),
                "runs": by_entry.size(),
            }
        ).reindex(self.entries)
        frame["p_holm"] = statistics.holm(tests)
        frame["friedman_p"] = friedman = statistics.friedman_p(self._blocks)
        rows = [
            [name, *map(fixed, row[:3]), str(row.wins), fixed(row.seconds), p_value(row.p_holm)]
            for name, row in zip(self.entries, frame.itertuples(index=False), strict=True)
        ]
        notes = [
            f"What varies: {', '.join(varying.columns) or 'nothing'}.",
            "Mean and best: % above the best known, of the mean and of the best seed, averaged "
            f"over instances. Ranks and wins go by {self._block}; a tie is a win for each.",
            f"p: Wilcoxon's signed-rank test against the first, paired by {self._block}, "
            "Holm-corrected; --pairs tests all pairs.",
            self._friedman_note(friedman),
        ]
        frame = frame.join(varying).rename_axis("label").reset_index()
        header = ["Configuration", "Mean %", "Best %", "Mean rank", "Wins", "Seconds", "p"]
        return Table("Configurations by mean rank", header, rows, notes + self._notes, frame=frame)

    def _friedman_note(self, p: float) -> str:
        if np.isnan(p):
            return f"Friedman's test needs 3 configurations and 2 {self._block}s."
        return f"Friedman's test of any difference: p {'' if p < 0.001 else '= '}{p_value(p)}."

    def pairs(self) -> Table:
        records = []
        for one, other in combinations(self.entries, 2):
            lead = self._ranks[other] - self._ranks[one]
            records.append((one, other, (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum()))
        frame = pd.DataFrame(records, columns=["label", "other", "wins", "ties", "losses"])
        frame["p"] = [self._p_value(one, other) for one, other, *_ in records]
        frame["p_holm"] = statistics.holm(frame.p)
        rows = [[*map(str, row[:5]), p_value(row.p_holm)] for row in frame.itertuples(index=False)]
        note = f"p: Wilcoxon's signed-rank test, paired by {self._block}, Holm-corrected."
        notes = [note if rows else "One configuration makes no pair.", *self._notes]
        header = ["Configuration", "Against", "Wins", "Ties", "Losses", "p"]
        return Table(
            "All pairs of configurations", header, rows, notes, text_columns=2, frame=frame
        )

    def _p_value(self, one: str, other: str) -> float:
        return statistics.signed_rank_p(self._blocks[one], self._blocks[other])


def _entry_names(runs: pd.DataFrame) -> pd.Series:
    # One configuration can be reached under several labels: `ga` with all of `ss`'s elements.
    names = runs.config_id.map(
        {i: min(set(g), key=len) for i, g in runs.groupby("config_id").label}
    )
    settings = set(runs.setting)
    if len({setting.revision for setting in settings}) > 1:
        return names + runs.setting.map({one: f" ({one})" for one in settings}.get)
    if len(settings) > 1:
        return names + runs.setting.map({one: f" ({one.budget})" for one in settings}.get)
    return names


def _with_deviations(runs: pd.DataFrame) -> pd.DataFrame:
    reference = runs.groupby("fingerprint").best_known.transform("min").fillna(runs.best_stored)
    gap = 100 * (runs.makespan - reference) / reference.clip(lower=1)
    return runs.assign(reference=reference, gap=gap)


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
