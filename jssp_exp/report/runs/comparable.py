"""Cutting runs down to a set on which configurations compare fairly."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.report.formats.table import counted
from jssp_exp.report.runs.chosen import ChosenRuns, Setting, listed, without_marks
from jssp_exp.search import SEARCH_REVISION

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


@dataclass(frozen=True)
class TableRuns:
    """The runs behind one of the paper's tables: one setting, the same instances and seeds."""

    runs: pd.DataFrame
    setting: Setting
    candidates: pd.DataFrame  # all runs of the table's configurations on its instances

    @classmethod
    def among(cls, candidates: pd.DataFrame) -> "TableRuns":
        """The setting that fills most of the table; then the newest, then the largest."""
        choices = [
            cls(keep_comparable(runs, "config_id", fullest_table), Setting(*setting), candidates)
            for setting, runs in candidates.groupby("setting", sort=False)
        ]
        return max(
            choices,
            key=lambda one: (len(one.runs) // len(one.seeds), one.setting.revision, one.setting),
        )

    @property
    def seeds(self) -> list[int]:
        return sorted(self.runs.seed.unique().tolist())

    @property
    def description(self) -> str:
        instances = counted(self.runs.fingerprint.nunique(), "instance")
        return f"{self.setting}; {instances}; {seeds_in_words(self.seeds)}"

    def notes(
        self, chosen: ChosenRuns, labels: dict[str, str], names: dict[str, str], words: str
    ) -> list[str]:
        """What else is stored and what is missing, given the wanted configurations' labels,
        the wanted instances' names, and the words of the command that runs them."""
        notes = []
        if 0 < self.setting.evaluations <= options.read("budget", "quick")["evaluations"]:
            notes.append(
                "This budget is enough for a first look, but too small to reproduce the paper."
            )
        if others := set(self.candidates.setting) - {self.setting}:
            flags = [f"--budget {one.flag} --revision {one.revision}" for one in others]
            notes.append(f"Other runs are stored too. To see them, add one of: {listed(flags)}.")
        stored = self.candidates[self.candidates.setting.map(self.setting.__eq__)]
        seeds = chosen.seeds or stored.seed.unique().tolist()
        missing = len(labels) * len(names) * len(seeds) - len(stored)
        for kind, lacking in (
            ("configurations", _lacking(labels, self.runs.config_id)),
            ("instances", _lacking(names, self.runs.fingerprint)),
            ("seeds", set(seeds) - set(self.seeds)),
        ):
            if lacking:
                notes.append(f"These {kind} are not in this table: {listed(lacking)}.")
        if missing > 0:
            notes += namesake_notes(chosen.runs, labels)
            if self.setting.revision != SEARCH_REVISION:
                notes.append(
                    f"New runs have search revision {SEARCH_REVISION}, so they will make a table "
                    "of their own."
                )
            notes.append(
                f"To be complete, the table needs {counted(missing, 'more run')}. If no filter "
                "hides them, make them with:"
            )
            notes.append(chosen.command(words, self.setting, seeds))
        return notes

    def is_partial(self, configurations: int, instances: int) -> bool:
        return len(self.runs) < configurations * instances * len(self.seeds)


def namesake_notes(runs: pd.DataFrame, labels: dict[str, str]) -> list[str]:
    """Says why runs that go by a wanted label, but have another `config_id`, do not count."""
    by_name = runs[runs.label.map(without_marks).isin(list(labels.values()))]
    namesakes = by_name[~by_name.config_id.isin(list(labels))]
    if namesakes.empty:
        return []
    return [
        f"The stored runs of {listed(set(namesakes.label), 3)} were made with other defaults or "
        "other code than today's, so they do not count here."
    ]


def _lacking(wanted: dict[str, str], present: pd.Series) -> list[str]:
    return [wanted[key] for key in wanted.keys() - set(present)]


def seeds_in_words(seeds: Collection[int]) -> str:
    if len(seeds) > 2 and max(seeds) - min(seeds) + 1 == len(seeds):
        return f"seeds {min(seeds)} to {max(seeds)}"
    return f"seeds {listed(seeds)}" if len(seeds) > 1 else f"seed {listed(seeds)}"
