"""Translates between the budgets of stored runs and their names on the command line."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from jssp_exp.configuration import options
from jssp_exp.errors import unknown
from jssp_exp.search.budget import Budget

NO_BUDGET = "none"  # This value of --budget selects the runs that have no limit.


class Setting(NamedTuple):
    """A setting is a budget and a search revision. Only runs that share one are averaged.

    The search revision is a version number that increases when a change to the built-in search
    alters its results. With `stop_at_bound`, a run ends when it reaches a lower bound.
    """

    evaluations: int  # Here and for `seconds`, 0 means no limit.
    seconds: float
    stop_at_bound: bool
    revision: int

    @property
    def budget(self) -> Budget:
        return Budget(self.evaluations or None, self.seconds or None, self.stop_at_bound)

    @property
    def budget_name(self) -> str:
        """This value of --budget selects this budget."""
        limits = [str(self.evaluations)] if self.evaluations else []
        if self.seconds:
            limits.append(f"{self.seconds:.15g}s")
        return ",".join(limits) or NO_BUDGET

    def filters_among(self, settings: Collection["Setting"]) -> str:
        """Return the flags of a report that select this setting and none of the others."""
        flags = f"--budget {self.budget_name}"
        same_budget = [other for other in settings if other.budget_name == self.budget_name]
        if any(other.revision != self.revision for other in same_budget):
            flags += f" --revision {self.revision}"
        if any(other.stop_at_bound != self.stop_at_bound for other in same_budget):
            flags += f" --where stop_at_bound={str(self.stop_at_bound).lower()}"
        return flags

    @property
    def overrides(self) -> list[str]:
        """These arguments of `jssp-exp` set this budget."""
        if self.evaluations:
            presets = [
                n for n in options.names("budget") if parse_budget(n) == (self.evaluations, 0)
            ]
            arguments = [
                f"budget={presets[0]}" if presets else f"budget.evaluations={self.evaluations}"
            ]
        else:
            arguments = ["budget=time"] if self.seconds else []
        if self.seconds:
            arguments.append(f"budget.seconds={self.seconds:.15g}")
        if not self.stop_at_bound:
            arguments.append("budget.stop_at_bound=false")
        return arguments

    def __str__(self) -> str:
        return f"{self.budget}, search revision {self.revision}"


def parse_budget(budget: str) -> tuple[int, float]:
    """Return the evaluations and seconds meant by `paper`, `500000`, `10s` or `500000,10s`."""
    if budget == NO_BUDGET:
        return 0, 0
    if budget in options.names("budget"):
        preset = options.read("budget", budget)
        return preset["evaluations"] or 0, preset["seconds"] or 0
    number = r"\d+\.?\d*(?:e[-+]?\d\d?)?"
    found = re.fullmatch(rf"(?:({number})(?:,|$))?(?:({number})s)?", budget)
    if not found or not budget:
        choices = [*options.names("budget"), NO_BUDGET, "a count", "seconds as in 10s"]
        raise unknown("budget", budget, choices)
    return int(Decimal(found[1] or 0)), float(found[2] or 0)
