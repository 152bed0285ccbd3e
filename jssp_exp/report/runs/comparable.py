"""Cutting runs down to a set on which configurations compare fairly, and what it rests on."""

import json
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from jssp_exp.errors import JsspError, suggestion
from jssp_exp.report.runs.best_known import best_bounds, best_known_notes
from jssp_exp.report.runs.budgets import read_at, trace_notes
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.words import counted, listed

_STARTS = 5
# How good it is to keep so many configurations, instances and seeds.
Preference = Callable[[int, int, int], tuple[int, ...]]


def fullest_table(configurations: int, instances: int, seeds: int) -> tuple[int, ...]:
    return configurations * instances, seeds


def most_configurations(configurations: int, instances: int, seeds: int) -> tuple[int, ...]:
    return configurations, instances * seeds, instances


Coverage = frozenset[tuple[str, int]]  # of (instance, seed)


class _Grid(NamedTuple):
    names: list[str]
    instances: set[str]
    seeds: list[int]


def keep_comparable(runs: pd.DataFrame, by: str, preference: Preference) -> pd.DataFrame:
    """Runs in which every value of `by` that is kept has the same instances and seeds."""
    runs = runs.drop_duplicates([by, "fingerprint", "seed"])
    names_with: dict[Coverage, list[str]] = {}
    for name, own in runs[[by, "fingerprint", "seed"]].groupby(by):
        coverage = frozenset(zip(own.fingerprint.tolist(), own.seed.tolist(), strict=True))
        names_with.setdefault(coverage, []).append(name)
    grid = max(_grids(names_with), key=lambda one: preference(*map(len, one)))
    kept = runs[by].isin(grid.names) & runs.fingerprint.isin(grid.instances)
    return runs[kept & runs.seed.isin(grid.seeds)]


def _grids(names_with: dict[Coverage, list[str]]) -> Iterator[_Grid]:
    """Greedily: start from a common coverage, and take in the others, the widest first."""
    widest = sorted(names_with, key=lambda one: (len(dict(one)), len(one)), reverse=True)
    commonest = sorted(widest, key=lambda one: len(names_with[one]), reverse=True)
    for start in dict.fromkeys([widest[0], *commonest[:_STARTS]]):
        names: list[str] = []
        shared = start
        for coverage in dict.fromkeys([start, *widest]):
            if shared & coverage:
                names, shared = names + names_with[coverage], shared & coverage
                yield from _grids_within(shared, names)


def _grids_within(pairs: Coverage, names: list[str]) -> Iterator[_Grid]:
    """Ever more seeds, the fullest first, on the instances that all of them have."""
    instances_of: dict[int, set[str]] = {}
    for instance, seed in pairs:
        instances_of.setdefault(seed, set()).add(instance)
    seeds = sorted(instances_of, key=lambda seed: (-len(instances_of[seed]), seed))
    grid = _Grid(names, instances_of[seeds[0]], [])
    for seed in seeds:
        if not grid.instances <= instances_of[seed]:
            yield grid
        if instances := grid.instances & instances_of[seed]:
            grid = _Grid(names, instances, [*grid.seeds, seed])
    yield grid


def seeds_in_words(seeds: Collection[int]) -> str:
    if len(seeds) > 2 and max(seeds) - min(seeds) + 1 == len(seeds):
        return f"seeds {min(seeds)} to {max(seeds)}"
    return f"seeds {listed(seeds)}" if len(seeds) > 1 else f"seed {listed(seeds)}"


def caveats(runs: pd.DataFrame) -> list[str]:
    """What a reader must know before trusting a figure that rests on these runs."""
    return [
        *trace_notes(runs),
        *best_known_notes(runs),
        *_processor_notes(runs),
        *_thread_notes(runs),
        *_ortools_notes(runs),
    ]


def _processor_notes(runs: pd.DataFrame) -> list[str]:
    processors = set(runs.cpu[runs.budget_seconds.notna()].dropna())
    if len(processors) < 2:
        return []
    return [
        "Runs with a time budget come from different processors, and a faster one gets further "
        f"in the same time: {listed(processors)}. --where cpu=NAME keeps one."
    ]


def _thread_notes(runs: pd.DataFrame) -> list[str]:
    if runs.threads.nunique() < 2:
        return []
    groups = [
        f"{counted(count, 'thread')}: {listed(set(labels), 3)}"
        for count, labels in runs.groupby("threads").label
    ]
    return [f"These seconds are not alike. With {'; '.join(groups)}. --where threads=N keeps one."]


def _ortools_notes(runs: pd.DataFrame) -> list[str]:
    libraries = runs.library_versions[runs.config.str.contains('.CpSat"', regex=False)]
    versions = {json.loads(one).get("ortools") for one in set(libraries.dropna())} - {None}
    if len(versions) < 2:
        return []
    return [f"CP-SAT's runs come from different versions of OR-Tools: {listed(versions)}."]


class Entries:
    """An entry is a configuration under one budget and search revision.

    `runs` has the same instances and seeds for every value of its column `entry`.
    """

    def __init__(self, chosen: ChosenRuns) -> None:
        stored = read_at(chosen.runs, chosen.at, chosen.folder) if chosen.at else chosen.runs
        stored = stored.assign(entry=_entry_names(stored), seedless=_is_seedless(stored))
        kept = keep_comparable(_on_every_seed(stored), "entry", most_configurations)
        self.seeds: list[int] = sorted(set(kept.seed))
        runs = stored[stored.run_id.isin(kept.run_id)]
        self._left_out = _left_out_notes(stored, runs)
        self._stored, self._folder = stored, chosen.folder
        self.runs = runs.assign(entry=_entry_names(runs))

    @cached_property
    def bounds(self) -> pd.Series:
        """The best lower bound of each instance, by fingerprint."""
        return best_bounds(self.runs, self._folder)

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
                "stands in: 0% there means the best of these runs, and not optimal."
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
