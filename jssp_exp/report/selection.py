"""The stored runs that a report is asked about."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError, unknown
from jssp_exp.problem.catalog import bounds, bundled_names
from jssp_exp.problem.readers.draft import natural_key
from jssp_exp.results.loading import load_results, runs_folder
from jssp_exp.results.schema import SCALAR_COLUMNS
from jssp_exp.search.budget import Budget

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
    runs: pd.DataFrame  # the short columns, and `setting`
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
    seeds: Iterable[int] | None = None,
    instances: str | Iterable[str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Selection:
    runs = load_results(runs_dir, columns=SCALAR_COLUMNS)
    keys = runs[_SETTING_COLUMNS].fillna(0).itertuples(index=False)
    settings = [Setting(int(e), float(s), bool(stop), int(r)) for e, s, stop, r in keys]
    runs["setting"] = pd.Series(settings, dtype=object)
    chosen_seeds = None if seeds is None else list(seeds)
    if budget is not None:
        limits = _limits(str(budget))
        stored = {str(setting.budget) for setting in set(settings)}
        runs = _kept(
            runs, [setting[:2] == limits for setting in settings], "budget", budget, stored
        )
    if revision is not None:
        runs = _kept(
            runs, runs.search_revision == revision, "revision", revision, runs.search_revision
        )
    if chosen_seeds is not None:
        runs = _kept(runs, runs.seed.isin(chosen_seeds), "seed", chosen_seeds, runs.seed)
    if instances is not None:
        specs = instances.split(",") if isinstance(instances, str) else list(instances)
        known = [bounds()[name]["fingerprint"] for spec in specs for name in bundled_names(spec)]
        fits = runs.fingerprint.isin(known) | _matches(runs.instance, specs)
        runs = _kept(runs, fits, "instance", instances, runs.instance)
    for column, wanted in (where or {}).items():
        values = _values(runs, column)
        patterns = wanted if isinstance(wanted, list | tuple) else [wanted, *str(wanted).split(",")]
        runs = _kept(runs, _matches(values, patterns), column, wanted, values)
    return Selection(runs_folder(runs_dir), runs, chosen_seeds)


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
        if key != "_target_"
    }


def _matches(values: pd.Series, patterns: Iterable[Any]) -> pd.Series:
    def spelled(value: Any) -> str:
        return "null" if pd.isna(value) else re.sub(r"^(-?\d+)\.0$", r"\1", str(value).casefold())

    wanted = [spelled(pattern) for pattern in patterns]
    texts = values.astype(object).map(spelled)
    return texts.isin(
        [t for t in texts.unique() if any(t == one or fnmatchcase(t, one) for one in wanted)]
    )


def _kept(runs: pd.DataFrame, fits: Any, what: str, wanted: Any, stored: Any) -> pd.DataFrame:
    if not any(fits):
        raise JsspError(f"no stored run has the {what} {wanted}; there are {listed(set(stored))}")
    return runs[fits]


def listed(items: Iterable[Any], most: int = 8) -> str:
    names = sorted(map(str, items), key=natural_key)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names) else ", ").join(names[:most]) + more
