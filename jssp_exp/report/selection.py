"""The stored runs that a report is asked about."""

import json
import logging
import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError, unknown
from jssp_exp.problem.catalog import bounds, bundled_names
from jssp_exp.problem.readers.draft import natural_key
from jssp_exp.results.loading import load_results, runs_folder
from jssp_exp.results.schema import SCALAR_COLUMNS
from jssp_exp.search.budget import Budget

log = logging.getLogger(__name__)
_SETTING_COLUMNS = ["budget_evaluations", "budget_seconds", "stop_at_bound", "search_revision"]


class Setting(NamedTuple):
    """What runs must share for their results to be averaged."""

    evaluations: int  # 0 for no limit, as are the seconds
    seconds: float
    stop_at_bound: bool
    revision: int

    @property
    def budget(self) -> Budget:
        return Budget(self.evaluations or None, self.seconds or None, self.stop_at_bound)

    @property
    def flag(self) -> str:
        """How --budget names this budget."""
        return ",".join(
            [str(self.evaluations)] * bool(self.evaluations)
            + [f"{self.seconds:.15g}s"] * bool(self.seconds)
        )

    @property
    def overrides(self) -> str:
        """How the command line asks for this budget."""
        if self.evaluations:
            names = [n for n in options.names("budget") if _limits(n) == (self.evaluations, 0)]
            words = [f"budget={names[0]}" if names else f"budget.evaluations={self.evaluations}"]
        else:
            words = ["budget=time"]
        words += [f"budget.seconds={self.seconds:.15g}"] if self.seconds else []
        return " ".join(words + ["budget.stop_at_bound=false"] * (not self.stop_at_bound))

    def __str__(self) -> str:
        return f"{self.budget}, search revision {self.revision}"


@dataclass(frozen=True)
class Selection:
    folder: Path
    runs: pd.DataFrame  # the short columns, `setting`, and the whole folder's `best_stored`
    at_any_budget: pd.DataFrame
    seeds: list[int] | None  # if the user chose them

    def command(self, words: str, setting: Setting | None, seeds: Iterable[int]) -> str:
        """The command that makes these runs in this folder."""
        seeds = sorted(seeds)
        parts = ["jssp-exp", words, setting.overrides if setting else ""]
        if seeds and seeds == list(range(seeds[0], seeds[0] + len(seeds))):
            parts += [f"seed={seeds[0]}"] * (seeds[0] > 0)
            parts += [f"repeats={len(seeds)}"] * (len(seeds) > 1)
        elif seeds:
            parts += [f"seed={','.join(map(str, seeds))}", "-m"]
        parts += [shlex.quote(f"runs_dir={self.folder}")] * (self.folder != Path("runs"))
        return " ".join(filter(None, parts))


def select(
    runs_dir: str | os.PathLike[str],
    *,
    budget: str | int | None = None,
    revision: int | None = None,
    seeds: str | int | Iterable[int] | None = None,
    instances: str | Iterable[str] | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
) -> Selection:
    runs = load_results(runs_dir, columns=SCALAR_COLUMNS)
    keys = runs[_SETTING_COLUMNS].fillna(0).itertuples(index=False)
    settings = [Setting(int(e), float(s), bool(stop), int(r)) for e, s, stop, r in keys]
    runs["setting"] = pd.Series(settings, dtype=object)
    runs["best_stored"] = runs.groupby("fingerprint").makespan.transform("min")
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
        runs = _kept(runs, _any_of(fits, "instance"), "instance", instances, runs.instance)
    for column, wanted in _conditions(where or {}):
        values = _values(runs, column)
        each = _each(wanted, values)
        each = (
            [options.canonical(column, one) for one in each] if column in options.GROUPS else each
        )
        fits = {one: _matches(values, one) for one in each}
        runs = _kept(runs, _any_of(fits, column), column, wanted, values)
    at_any_budget = runs
    if budget is not None:
        limits = _limits(str(budget))
        stored = {setting.flag for setting in set(runs.setting)}
        runs = _kept(runs, [one[:2] == limits for one in runs.setting], "budget", budget, stored)
    return Selection(runs_folder(runs_dir), runs, at_any_budget, chosen_seeds)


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
    for wanted in (wanted for wanted, fit in fits.items() if np.any(kept) and not fit.any()):
        log.warning(f"no stored run has the {what} {wanted}")
    return kept


def _limits(budget: str) -> tuple[int, float]:
    """The evaluations and seconds meant by `paper`, `500000`, `10s` or `500000,10s`."""
    if budget in options.names("budget"):
        preset = options.read("budget", budget)
        return preset["evaluations"] or 0, preset["seconds"] or 0
    number = r"\d+\.?\d*(?:e\d)?"
    found = re.fullmatch(rf"(?:({number})(?:,|$))?(?:({number})s)?", budget)
    if not found or not budget:
        raise unknown("budget", budget, [*options.names("budget"), "a count", "seconds as in 10s"])
    return int(float(found[1] or 0)), float(found[2] or 0)


def _values(runs: pd.DataFrame, key: str) -> pd.Series:
    """A column, or a parameter such as crossover.rate."""
    if key in SCALAR_COLUMNS:
        return runs[key]
    parameters = {config: parameters_of(config) for config in runs.config.unique()}
    keys = sorted({name for one in parameters.values() for name in one})
    if key not in keys:
        raise unknown("column", key, [*SCALAR_COLUMNS, *keys])
    return runs.config.map({config: one.get(key) for config, one in parameters.items()})


def parameters_of(config: str) -> dict[str, Any]:
    return {
        f"{group}.{key}": json.dumps(value) if isinstance(value, list | dict) else value
        for group, node in json.loads(config).items()
        for key, value in node.items()
        if not key.startswith("_")
    }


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


def listed(items: Iterable[Any], most: int = 8) -> str:
    names = sorted(map(str, items), key=natural_key)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names) else ", ").join(names[:most]) + more
