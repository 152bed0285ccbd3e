"""What varies among some configurations, as factors with levels."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from jssp_exp.groups import PARTS, SOLVER
from jssp_exp.identity import snapshot
from jssp_exp.identity.values import as_typed
from jssp_exp.words import natural_key

ALGORITHM, BUDGET = "algorithm", "budget"
# An algorithm's kind of population decides which of these options it can take.
NESTED_IN_ALGORITHM = ("distance", "selection", "update")
MOST_NUMBERS, BINS = 8, 4  # a parameter with more values is cut into so many ranges


@dataclass(frozen=True)
class Factor:
    name: str
    level: pd.Series  # of each configuration; null where it has none
    # Sets of levels that are alternatives to each other, each with the options that it lies
    # under. What a nest does on average counts as the effect of those options.
    nests: dict[tuple[str, ...], str]
    is_nested: bool = False

    @property
    def levels(self) -> list[str]:
        return [level for nest in self.nests for level in nest]


def factors_of(configurations: pd.DataFrame) -> list[Factor]:
    """In the order of the elements, each followed by its parameters."""
    found = [one for one in _all_factors(configurations) if one.level.nunique() > 1]
    return [one for one in found if one.nests]


def _all_factors(configurations: pd.DataFrame) -> Iterator[Factor]:
    configs = [json.loads(text) for text in configurations.config]
    index = configurations.index
    algorithms = _options(configurations.algorithm, [one.get(SOLVER) for one in configs])
    for part in PARTS:
        nodes = [one.get(part) for one in configs]
        names = configurations[ALGORITHM if part == SOLVER else part]
        options = _options(names, nodes)
        if part == SOLVER:
            yield _crossed(ALGORITHM, options)
        elif part in NESTED_IN_ALGORITHM or options.isna().any():
            yield _nested(part, options, algorithms, part in NESTED_IN_ALGORITHM)
        else:
            yield _crossed(part, options)
        keys = dict.fromkeys(key for node in nodes for key in node or () if key[0] != "_")
        for key in keys:
            values = [as_typed(node[key]) if key in (node or ()) else None for node in nodes]
            levels = pd.Series(values, index, object)
            may_be_lone = _lone_values_are_defaults(part, key, names, levels)
            yield _nested(f"{part}.{key}", _binned(levels), options, may_be_lone)
    yield _crossed(BUDGET, configurations.setting.map(lambda one: str(one.budget)))


def _options(names: pd.Series, nodes: list[Any]) -> pd.Series:
    """Each option's name; with a mark, if the name stands for several versions of its code."""
    code = [(node or {}).get("_source_", "")[:6] for node in nodes]
    classes = [(node or {}).get("_target_", "").rpartition(".")[2] for node in nodes]
    options = names.astype(object).where(names.notna(), None)
    for versions in code, classes:
        marks = pd.Series(versions, names.index, object)
        has_several = marks.groupby(options).transform("nunique") > 1
        options = options.where(~has_several | (marks == ""), options.astype(str) + "@" + marks)
    return options


def _lone_values_are_defaults(part: str, key: str, names: pd.Series, values: pd.Series) -> bool:
    """If not, the user changed the parameter along with the option, and may confound the two."""
    released = snapshot.options_of(part)
    return all(
        own.nunique() != 1 or own.dropna().iloc[0] == as_typed(released[name][key])
        for name, own in values.groupby(names)
        if key in released.get(name, ())
    )


def _binned(levels: pd.Series) -> pd.Series:
    """A tuner gives each configuration its own number, and ranges can be told apart."""
    numbers = pd.to_numeric(levels, errors="coerce").dropna()
    if numbers.nunique() <= MOST_NUMBERS:
        return levels
    ranges = numbers.groupby(pd.qcut(numbers, BINS, labels=False, duplicates="drop"))
    least, most = (ranges.transform(end).map("{:.6g}".format) for end in ("min", "max"))
    return least.where(least == most, least + " to " + most).reindex(levels.index).fillna(levels)


def _crossed(name: str, level: pd.Series) -> Factor:
    return Factor(name, level, {_in_order(level): ""})


def _nested(name: str, level: pd.Series, parent: pd.Series, may_split: bool) -> Factor:
    """Levels share a nest if a chain of common parents joins them. A lone level is its parent's."""
    meets = pd.crosstab(level, parent).astype(bool)
    nest_of = np.zeros(len(meets), int)
    if may_split and len(meets):
        nest_of = connected_components(meets.to_numpy() @ meets.to_numpy().T)[1]
    nests = {}
    for _, own in meets.groupby(nest_of):
        parents = own.columns[own.any()]
        if len(own) > 1:
            under = "" if len(parents) == parent.nunique() else ", ".join(parents)
            nests[_in_order(own.index.to_series())] = under
    return Factor(name, level, dict(sorted(nests.items(), key=lambda nest: nest[1])), True)


def _in_order(levels: pd.Series) -> tuple[str, ...]:
    def place(level: str) -> tuple[float, Any]:
        number = pd.to_numeric(level.partition(" ")[0].replace(",", ""), errors="coerce")
        return np.inf if np.isnan(number) else number, natural_key(level)

    return tuple(sorted(levels.dropna().unique(), key=place))
