"""Cutting runs down to a set on which configurations compare fairly."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import pandas as pd

from jssp_exp.report.runs.chosen import listed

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
