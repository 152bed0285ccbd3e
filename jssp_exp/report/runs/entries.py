"""The runs that `compare` sets side by side. An entry is a configuration under one budget and
search revision."""

from collections.abc import Collection

import pandas as pd

from jssp_exp.errors import JsspError, suggestion
from jssp_exp.report.formats.table import counted
from jssp_exp.report.runs.caveats import caveats
from jssp_exp.report.runs.chosen import ChosenRuns, listed
from jssp_exp.report.runs.comparable import keep_comparable, most_configurations, seeds_in_words
from jssp_exp.report.runs.traces import read_at


class Entries:
    """`runs` has the same instances and seeds for every value of its column `entry`."""

    def __init__(self, chosen: ChosenRuns) -> None:
        stored = read_at(chosen.runs, chosen.at, chosen.folder) if chosen.at else chosen.runs
        stored = stored.assign(entry=_entry_names(stored), seedless=_is_seedless(stored))
        kept = keep_comparable(_on_every_seed(stored), "entry", most_configurations)
        self.seeds: list[int] = sorted(set(kept.seed))
        runs = stored[stored.run_id.isin(kept.run_id)]
        self._left_out = _left_out_notes(stored, runs)
        self._stored = stored
        self.runs = runs.assign(entry=_entry_names(runs))

    def notes(self, fingerprints: Collection[str] | None = None) -> list[str]:
        """What a table rests on that has all of the instances, or these."""
        runs = self.runs
        if fingerprints is not None:
            runs = runs[runs.fingerprint.isin(fingerprints)]
        settings = set(runs.setting)
        budgets = listed(settings) if len(settings) == 1 else "the budgets as named"
        instances = counted(runs.fingerprint.nunique(), "instance")
        notes = [
            f"From: {budgets}; {instances} ({listed(set(runs.instance), 4)}); "
            f"{seeds_in_words(self.seeds)}.",
            *self._left_out,
        ]
        if len(self.seeds) > 1 and (seedless := set(runs.entry[runs.seedless])):
            notes.append(f"One schedule of each instance stands for all seeds: {listed(seedless)}.")
        if unknown := set(runs.instance[runs.best_known.isna()]):
            notes.append(
                f"No best known exists for {listed(unknown)}, so the best stored makespan "
                "stands in."
            )
        return [*notes, *caveats(runs)]

    def named(self, label: str) -> str:
        """The entry that has this name, or the only one with this label."""
        names = set(self.runs.entry)
        if label in names:
            return label
        stored = self._stored[(self._stored.label == label) | (self._stored.entry == label)]
        of_label = self.runs.config_id.isin(stored.config_id) & self.runs.setting.isin(
            set(stored.setting)
        )
        found = set(self.runs.entry[of_label])
        if len(found) == 1:
            return found.pop()
        if found:
            raise JsspError(f"'{label}' has several budgets; name one of {listed(found)}")
        if len(stored):
            raise JsspError(
                f"'{label}' shares no instance and seed with the others; choose fewer runs with "
                "--where or --instances"
            )
        raise JsspError(
            f"no configuration here has the label '{label}'{suggestion(label, names)}; there are "
            f"{listed(names)}"
        )


def _entry_names(runs: pd.DataFrame) -> pd.Series:
    # One configuration can be reached under several labels: `ga` with all of `ss`'s elements.
    shortest = {key: min(sorted(set(own)), key=len) for key, own in runs.groupby("config_id").label}
    names = runs.config_id.map(shortest)
    settings = set(runs.setting)
    if len({setting.revision for setting in settings}) > 1:
        return names + runs.setting.map({one: f" ({one})" for one in settings}.get)
    if len(settings) > 1:
        return names + runs.setting.map({one: f" ({one.budget})" for one in settings}.get)
    return names


def _is_seedless(runs: pd.DataFrame) -> pd.Series:
    """Imported schedules have no budget, and their one seed is a formality."""
    has_no_budget = runs.budget_evaluations.isna() & runs.budget_seconds.isna()
    return has_no_budget & (runs.groupby("config_id").seed.transform("nunique") == 1)


def _on_every_seed(runs: pd.DataFrame) -> pd.DataFrame:
    """With each seedless run once for every seed of the others, so that it costs them none."""
    seeded = runs[~runs.seedless]
    copies = [runs[runs.seedless].assign(seed=seed) for seed in set(seeded.seed) or {0}]
    return pd.concat([seeded, *copies], ignore_index=True) if runs.seedless.any() else runs


def _left_out_notes(stored: pd.DataFrame, kept: pd.DataFrame) -> list[str]:
    notes = []
    if unshared := set(stored.entry) - set(kept.entry):
        notes.append(
            "These share no instance and seed with the others, and are left out: "
            f"{listed(unshared)}."
        )
    if surplus := stored.entry.isin(set(kept.entry)).sum() - len(kept):
        notes.append(
            "Not all configurations ran on the same instances and seeds, which leaves out "
            f"{counted(surplus, 'run')}. To compare on more, choose fewer configurations with "
            "--where or --budget."
        )
    return notes
