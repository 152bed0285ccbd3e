"""Cutting runs down to a set on which configurations compare fairly."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.report.selection import Selection, Setting, listed
from jssp_exp.report.table import counted
from jssp_exp.search import SEARCH_REVISION

# How good it is to keep so many configurations, instances and seeds.
Preference = Callable[[int, int, int], tuple[int, ...]]


def fullest_table(configurations: int, instances: int, seeds: int) -> tuple[int, ...]:
    return configurations * instances, seeds


def most_configurations(configurations: int, instances: int, seeds: int) -> tuple[int, ...]:
    return configurations, instances, seeds


def balanced(runs: pd.DataFrame, by: str, preference: Preference) -> pd.DataFrame:
    """Runs in which every value of `by` that is kept has the same instances and seeds."""
    runs = runs.drop_duplicates([by, "fingerprint", "seed"])
    covered: dict[Hashable, set[tuple[str, int]]] = {}
    for name, *pair in zip(*(runs[c].tolist() for c in (by, "fingerprint", "seed")), strict=True):
        covered.setdefault(name, set()).add(tuple(pair))
    breadth = {name: (len({f for f, _ in pairs}), len(pairs)) for name, pairs in covered.items()}
    names: list[Hashable] = []
    shared: set[tuple[str, int]] = set()
    best: tuple[tuple[int, ...], list[Hashable], set[str], list[int]] = (), [], set(), []
    for name in sorted(covered, key=breadth.__getitem__, reverse=True):
        if names and not shared & covered[name]:
            continue
        shared = shared & covered[name] if names else covered[name]
        names = [*names, name]
        instances, seeds = _grid(shared)
        score = preference(len(names), len(instances), len(seeds))
        if score >= best[0]:
            best = score, names, instances, seeds
    _, names, instances, seeds = best
    return runs[runs[by].isin(names) & runs.fingerprint.isin(instances) & runs.seed.isin(seeds)]


def _grid(pairs: set[tuple[str, int]]) -> tuple[set[str], list[int]]:
    """The instances of the seed that has most, and all seeds that have those."""
    per_seed = Counter(seed for _, seed in pairs)
    fullest = min(per_seed, key=lambda seed: (-per_seed[seed], seed))
    instances = {fingerprint for fingerprint, seed in pairs if seed == fullest}
    return instances, sorted(s for s in per_seed if all((f, s) in pairs for f in instances))


@dataclass(frozen=True)
class Basis:
    """The runs behind one of the paper's tables: one setting, the same instances and seeds."""

    runs: pd.DataFrame
    setting: Setting
    candidates: pd.DataFrame  # all runs of the table's configurations on its instances

    @classmethod
    def among(cls, candidates: pd.DataFrame) -> "Basis":
        """The setting that fills most of the table; then the newest, then the largest."""
        bases = [
            cls(balanced(runs, "config_id", fullest_table), Setting(*setting), candidates)
            for setting, runs in candidates.groupby("setting", sort=False)
        ]
        return max(
            bases, key=lambda b: (len(b.runs) // len(b.seeds), b.setting.revision, b.setting)
        )

    @property
    def seeds(self) -> list[int]:
        return sorted(self.runs.seed.unique().tolist())

    @property
    def description(self) -> str:
        instances = counted(self.runs.fingerprint.nunique(), "instance")
        return f"{self.setting}; {instances}; {seeds_in_words(self.seeds)}"

    def notes(
        self, selection: Selection, labels: dict[str, str], names: dict[str, str], words: str
    ) -> list[str]:
        """What else is stored and what is missing, given the wanted configurations' labels,
        the wanted instances' names, and the words of the command that runs them."""
        notes = []
        if 0 < self.setting.evaluations <= options.read("budget", "quick")["evaluations"]:
            notes.append("This budget gives a first look, and no reproduction.")
        if others := set(self.candidates.setting) - {self.setting}:
            notes.append(f"Also stored, for --budget and --revision: {listed(others)}.")
        stored = self.candidates[self.candidates.setting.map(self.setting.__eq__)]
        seeds = selection.seeds or stored.seed.unique().tolist()
        missing = len(labels) * len(names) * len(seeds) - len(stored)
        for kind, lacking in (
            ("configurations", _lacking(labels, self.runs.config_id)),
            ("instances", _lacking(names, self.runs.fingerprint)),
            ("seeds", set(seeds) - set(self.seeds)),
        ):
            if lacking:
                notes.append(f"Left out for lack of runs, the {kind}: {listed(lacking)}.")
        if missing > 0:
            if self.setting.revision != SEARCH_REVISION:
                notes.append(f"New runs have search revision {SEARCH_REVISION}, and start afresh.")
            notes.append(f"Missing or filtered out: {counted(missing, 'run')}. To make them:")
            notes.append(selection.command(words, self.setting, seeds))
        return notes

    def is_partial(self, configurations: int, instances: int) -> bool:
        return len(self.runs) < configurations * instances * len(self.seeds)


def _lacking(wanted: dict[str, str], present: pd.Series) -> list[str]:
    return [wanted[key] for key in wanted.keys() - set(present)]


def seeds_in_words(seeds: Collection[int]) -> str:
    if len(seeds) > 2 and max(seeds) - min(seeds) + 1 == len(seeds):
        return f"seeds {min(seeds)} to {max(seeds)}"
    return f"seed{'s' * (len(seeds) > 1)} {listed(seeds)}"
