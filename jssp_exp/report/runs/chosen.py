"""The stored runs that a report is asked about."""

import json
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import unknown
from jssp_exp.problem.readers.names import natural_key
from jssp_exp.search.budget import Budget

NO_BUDGET = "none"  # as --budget names it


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
        limits = [str(self.evaluations)] if self.evaluations else []
        if self.seconds:
            limits.append(f"{self.seconds:.15g}s")
        return ",".join(limits) or NO_BUDGET

    @property
    def overrides(self) -> str:
        """How the command line asks for this budget."""
        if self.evaluations:
            names = [n for n in options.names("budget") if limits_of(n) == (self.evaluations, 0)]
            words = [f"budget={names[0]}" if names else f"budget.evaluations={self.evaluations}"]
        else:
            words = ["budget=time"] if self.seconds else []
        if self.seconds:
            words.append(f"budget.seconds={self.seconds:.15g}")
        if not self.stop_at_bound:
            words.append("budget.stop_at_bound=false")
        return " ".join(words)

    def __str__(self) -> str:
        return f"{self.budget}, search revision {self.revision}"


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


def _seed_overrides(seeds: list[int]) -> list[str]:
    if not seeds:
        return []
    if seeds != list(range(seeds[0], seeds[0] + len(seeds))):
        return [f"seed={','.join(map(str, seeds))}", "-m"]
    words = [f"seed={seeds[0]}"] if seeds[0] > 0 else []
    if len(seeds) > 1:
        words.append(f"repeats={len(seeds)}")
    return words


def limits_of(budget: str) -> tuple[int, float]:
    """The evaluations and seconds meant by `paper`, `500000`, `10s` or `500000,10s`."""
    if budget == NO_BUDGET:
        return 0, 0
    if budget in options.names("budget"):
        preset = options.read("budget", budget)
        return preset["evaluations"] or 0, preset["seconds"] or 0
    number = r"\d+\.?\d*(?:e\d)?"
    found = re.fullmatch(rf"(?:({number})(?:,|$))?(?:({number})s)?", budget)
    if not found or not budget:
        choices = [*options.names("budget"), NO_BUDGET, "a count", "seconds as in 10s"]
        raise unknown("budget", budget, choices)
    return int(float(found[1] or 0)), float(found[2] or 0)


def parameters_of(config: str) -> dict[str, Any]:
    return {
        f"{group}.{key}": json.dumps(value) if isinstance(value, list | dict) else value
        for group, node in json.loads(config).items()
        if isinstance(node, dict)
        for key, value in node.items()
        if not key.startswith("_")
    }


def without_marks(label: str) -> str:
    """`ss@1a2b3c` as `ss`: the label as it is typed, without the marks of edited code."""
    return re.sub(r"@[0-9a-f]{6}\b", "", label)


def listed(items: Iterable[Any], most: int = 8) -> str:
    names = sorted(map(str, items), key=natural_key)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ("; " if any("," in name for name in names) else ", ").join(names[:most]) + more
