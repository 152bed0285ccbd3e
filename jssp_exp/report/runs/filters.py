"""The stored runs that a report is asked about: by budget, seeds, instances or any column."""

import json
import logging
import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError, unknown
from jssp_exp.groups import GROUPS
from jssp_exp.problem.catalog import bounds, bundled_names
from jssp_exp.report.runs.best_known import with_current_bounds
from jssp_exp.report.runs.budgets import Setting, evaluations_of, limits_of
from jssp_exp.results.loading import load_results, load_with_unfinished
from jssp_exp.results.parts import runs_folder
from jssp_exp.results.schema import SCALAR_COLUMNS
from jssp_exp.words import listed

log = logging.getLogger(__name__)
_SETTING_COLUMNS = ["budget_evaluations", "budget_seconds", "stop_at_bound", "search_revision"]


@dataclass(frozen=True)
class ChosenRuns:
    folder: Path
    runs: pd.DataFrame  # the short columns, `setting`, and what `with_current_bounds` adds
    at_any_budget: pd.DataFrame
    seeds: list[int] | None  # if the user chose them
    at: int | None = None  # the evaluations at which a table is to read its runs

    def command(self, words: str, setting: Setting | None, seeds: Iterable[int]) -> str:
        """The command that makes these runs in this folder."""
        parts = ["jssp-exp", words]
        if setting and setting.overrides:
            parts.append(setting.overrides)
        parts += _seed_overrides(sorted(seeds))
        if self.folder != Path("runs"):
            parts.append(shlex.quote(f"runs_dir={self.folder}"))
        return " ".join(parts)


def choose_runs(
    runs_dir: str | os.PathLike[str],
    *,
    budget: str | int | None = None,
    revision: int | None = None,
    seeds: str | int | Iterable[int] | None = None,
    instances: str | Iterable[str] | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    at: str | int | None = None,
    with_unfinished: bool = False,
) -> ChosenRuns:
    evaluations = None if at is None else evaluations_of(at)
    folder = runs_folder(runs_dir)
    load = (
        load_with_unfinished if with_unfinished else partial(load_results, columns=SCALAR_COLUMNS)
    )
    runs = with_current_bounds(load(folder), folder)
    keys = runs[_SETTING_COLUMNS].fillna(0).itertuples(index=False)
    settings = [Setting(int(e), float(s), bool(stop), int(r)) for e, s, stop, r in keys]
    runs["setting"] = pd.Series(settings, dtype=object)
    runs["threads"] = runs.config.map({one: _threads_of(one) for one in set(runs.config)})
    chosen_seeds = None if seeds is None else _seeds(seeds)
    if revision is not None:
        runs = _kept(
            runs, runs.search_revision == revision, "revision", revision, runs.search_revision
        )
    if chosen_seeds is not None:
        runs = _kept(runs, runs.seed.isin(chosen_seeds), "seed", chosen_seeds, runs.seed)
    if instances is not None:
        fits = {}
        for spec in _each(instances, runs.instance):
            known = [bounds()[name]["fingerprint"] for name in bundled_names(spec)]
            fits[spec] = runs.fingerprint.isin(known) | _matches(runs.instance, spec)
            if not known:
                fits[spec] |= runs.family == spec  # one that is not bundled
        runs = _kept(runs, _any_of(fits, "instance"), "instance", instances, runs.instance)
    for key, wanted in _conditions(where or {}):
        column = key.removesuffix("!")
        values = _values(runs, column)
        each = _each(wanted, values)
        if column in GROUPS:
            each = [options.canonical(column, one) for one in each]
        fits = {one: _matches(values, one) for one in each}
        kept = _kept(runs, _any_of(fits, column), column, wanted, values)
        runs = kept if key == column else runs.drop(kept.index)
        if runs.empty:
            raise JsspError(f"every run has the {column} {wanted}, so none is left")
    at_any_budget = runs
    if budget is not None:
        limits = limits_of(str(budget))
        stored = {setting.flag for setting in set(runs.setting)}
        runs = _kept(runs, [one[:2] == limits for one in runs.setting], "budget", budget, stored)
    return ChosenRuns(folder, runs, at_any_budget, chosen_seeds, evaluations)


def _seeds(given: str | int | Iterable[int]) -> list[int]:
    if not isinstance(given, str):
        return sorted(set(given)) if isinstance(given, Iterable) else [given]
    seeds: set[int] = set()
    for part in given.split(","):
        if not (span := re.fullmatch(r"(\d{1,18})(?:-(\d{1,6}))?", part.strip())):
            raise JsspError(f"write seeds as in 0,2 or 0-4, not '{given}'")
        seeds.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(seeds)


def _conditions(where: Mapping[str, Any] | str | Iterable[str]) -> Iterator[tuple[str, Any]]:
    if isinstance(where, Mapping):
        yield from where.items()
        return
    for condition in [where] if isinstance(where, str) else where:
        key, equals, values = condition.partition("=")
        if not equals:
            raise JsspError(f"write a condition as KEY=VALUES, not '{condition}'")
        yield key, values


def _each(wanted: Any, stored: pd.Series) -> list[Any]:
    """The values of a filter. Commas part them, unless they belong to a stored name."""
    if not isinstance(wanted, str):
        return list(wanted) if isinstance(wanted, Iterable) else [wanted]
    return [wanted] if wanted in set(stored.dropna()) else wanted.split(",")


def _any_of(fits: dict[Any, pd.Series], what: str) -> Any:
    kept = np.any(list(fits.values()), axis=0)
    for wanted, fit in fits.items():
        if np.any(kept) and not fit.any():
            log.warning(f"no stored run has the {what} {wanted}")
    return kept


def _values(runs: pd.DataFrame, key: str) -> pd.Series:
    """A column, or a parameter such as crossover.rate."""
    if key in (*SCALAR_COLUMNS, "threads"):
        return runs[key]
    parameters = {config: parameters_of(config) for config in runs.config.unique()}
    keys = sorted({name for one in parameters.values() for name in one})
    if key not in keys:
        raise unknown("column", key, [*SCALAR_COLUMNS, *keys])
    return runs.config.map({config: one.get(key) for config, one in parameters.items()})


def _matches(values: pd.Series, pattern: Any) -> pd.Series:
    def spelled(value: Any) -> str:
        text = "null" if pd.isna(value) else str(value).casefold()
        return f"{float(text):.15g}" if re.fullmatch(r"-?\d*\.\d+", text) else text

    wanted, texts = spelled(pattern), values.astype(object).map(spelled)
    return texts.isin([one for one in texts.unique() if one == wanted or fnmatchcase(one, wanted)])


def _kept(runs: pd.DataFrame, fits: Any, what: str, wanted: Any, stored: Any) -> pd.DataFrame:
    if not np.any(fits):
        raise JsspError(f"no stored run has the {what} {wanted}; there are {listed(set(stored))}")
    return runs[fits]


def _seed_overrides(seeds: list[int]) -> list[str]:
    if not seeds:
        return []
    if seeds != list(range(seeds[0], seeds[0] + len(seeds))):
        return [f"seed={','.join(map(str, seeds))}", "-m"]
    words = [f"seed={seeds[0]}"] if seeds[0] > 0 else []
    if len(seeds) > 1:
        words.append(f"repeats={len(seeds)}")
    return words


def _threads_of(config: str) -> int:
    threads = json.loads(config).get("solver", {}).get("threads")
    return threads if isinstance(threads, int) else 1


def parameters_of(config: str) -> dict[str, Any]:
    return {
        f"{group}.{key}": json.dumps(value) if isinstance(value, list | dict) else value
        for group, node in json.loads(config).items()
        if isinstance(node, dict)
        for key, value in node.items()
        if not key.startswith("_")
    }
