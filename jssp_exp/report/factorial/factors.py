"""Turns the options and parameters that vary among configurations into factors with levels."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from jssp_exp.groups import PARTS, SOLVER
from jssp_exp.identity import snapshot
from jssp_exp.identity.values import format_value
from jssp_exp.words import natural_key

ALGORITHM, BUDGET = "algorithm", "budget"
# An algorithm's kind of population decides which of these options it can take.
NESTED_IN_ALGORITHM = ("distance", "selection", "update")
MAX_NUMERIC_LEVELS, BINS = 8, 4  # a parameter with more values is cut into this many ranges


@dataclass(frozen=True)
class Factor:
    """A factor is a config group, a parameter or the budget, with the values that it takes."""

    name: str
    level: pd.Series  # of each configuration; null where it has none
    # A nest is a set of levels that are alternatives, such as the selections of the GA. It maps
    # to the options that it is nested in, whose effect includes the nest's mean.
    nests: dict[tuple[str, ...], str]
    is_nested: bool = False

    @property
    def levels(self) -> list[str]:
        return [level for nest in self.nests for level in nest]


def factors_of(configurations: pd.DataFrame) -> list[Factor]:
    """Return the factors that vary: each config group, followed by its parameters."""
    found = [one for one in _all_factors(configurations) if one.level.nunique() > 1]
    return [one for one in found if one.nests]


def _all_factors(configurations: pd.DataFrame) -> Iterator[Factor]:
    configs = [json.loads(text) for text in configurations.config]
    index = configurations.index
    algorithms = _options(configurations.algorithm, [one.get(SOLVER) for one in configs])
    for group in PARTS:
        nodes = [one.get(group) for one in configs]
        names = configurations[ALGORITHM if group == SOLVER else group]
        options = _options(names, nodes)
        if group == SOLVER:
            yield _crossed(ALGORITHM, options)
        elif group in NESTED_IN_ALGORITHM or options.isna().any():
            yield _nested(group, options, algorithms, group in NESTED_IN_ALGORITHM)
        else:
            yield _crossed(group, options)
        keys = dict.fromkeys(key for node in nodes for key in node or () if key[0] != "_")
        for key in keys:
            values = [format_value(node[key]) if key in (node or ()) else None for node in nodes]
            levels = pd.Series(values, index, object)
            # A value that is not the default is confounded with the option that it came with.
            may_split = _constants_are_defaults(group, key, names, levels)
            yield _nested(f"{group}.{key}", _binned(levels), options, may_split)
    yield _crossed(BUDGET, configurations.setting.map(lambda one: str(one.budget)))


def _options(names: pd.Series, nodes: list[Any]) -> pd.Series:
    """Name each option, adding a code hash or class if the name has several implementations."""
    code = [(node or {}).get("_source_", "")[:6] for node in nodes]
    classes = [(node or {}).get("_target_", "").rpartition(".")[2] for node in nodes]
    options = names.astype(object).where(names.notna(), None)
    for versions in code, classes:
        suffixes = pd.Series(versions, names.index, object)
        has_several = suffixes.groupby(options).transform("nunique") > 1
        options = options.mask(has_several & (suffixes != ""), options.astype(str) + "@" + suffixes)
    return options


def _constants_are_defaults(group: str, key: str, names: pd.Series, values: pd.Series) -> bool:
    """Tell whether each option that has one value of the parameter has its default value."""
    released = snapshot.options_of(group)
    return all(
        own.nunique() != 1 or own.dropna().iloc[0] == format_value(released[name][key])
        for name, own in values.groupby(names)
        if key in released.get(name, ())
    )


def _binned(levels: pd.Series) -> pd.Series:
    """Replace the many distinct numbers that a tuner tries by ranges of equal count."""
    numbers = pd.to_numeric(levels, errors="coerce").dropna()
    if numbers.nunique() <= MAX_NUMERIC_LEVELS:
        return levels
    ranges = numbers.groupby(pd.qcut(numbers, BINS, labels=False, duplicates="drop"))
    least, most = (ranges.transform(end).map("{:.6g}".format) for end in ("min", "max"))
    return least.where(least == most, least + " to " + most).reindex(levels.index).fillna(levels)


def _crossed(name: str, level: pd.Series) -> Factor:
    return Factor(name, level, {_in_order(level): ""})


def _nested(name: str, level: pd.Series, parent: pd.Series, may_split: bool) -> Factor:
    """Put levels into one nest if common parents connect them, and drop nests of one level."""
    occurs_with = pd.crosstab(level, parent).astype(bool)
    nest_of = np.zeros(len(occurs_with), int)
    if may_split and len(occurs_with):
        nest_of = connected_components(occurs_with.to_numpy() @ occurs_with.to_numpy().T)[1]
    nests = {}
    for _, own in occurs_with.groupby(nest_of):
        parents = own.columns[own.any()]
        if len(own) > 1:
            description = "" if len(parents) == parent.nunique() else ", ".join(parents)
            nests[_in_order(own.index.to_series())] = description
    return Factor(name, level, dict(sorted(nests.items(), key=lambda nest: nest[1])), True)


def _in_order(levels: pd.Series) -> tuple[str, ...]:
    def sort_key(level: str) -> tuple[float, Any]:
        number = pd.to_numeric(level.partition(" ")[0].replace(",", ""), errors="coerce")
        return np.inf if np.isnan(number) else number, natural_key(level)

    return tuple(sorted(levels.dropna().unique(), key=sort_key))
