"""The differences between the entries of a comparison, each with its interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jssp_exp.report import differences
from jssp_exp.report.formats.table import fixed

SIZE_HEADER = ["Diff.", "+/-"]
MOST_OPEN_NAMED = 3


def size_cells(row: Any) -> list[str]:
    return [fixed(row.difference), fixed(row.high - row.difference)]


class Sizes:
    """In points of % above the best known. An entry that lacks a schedule has none."""

    def __init__(self, results: pd.DataFrame, over: str | None) -> None:
        self._over = differences.sampled_over(over, results.fingerprint.nunique())
        self._values = differences.by_instance_and_seed(results, "entry", "deviation")
        self._samples = pd.DataFrame(
            {name: differences.sample(own, self._over) for name, own in self._values.items()}
        ).T
        # One result, repeated for every seed, would pass for one that never varies.
        self._single = set(results.entry[results.seedless & (self._over == differences.SEEDS)])

    def between(self, ones: Sequence[str], others: Sequence[str]) -> pd.DataFrame:
        apart = self._samples.loc[ones].to_numpy() - self._samples.loc[others].to_numpy()
        frame = pd.DataFrame(differences.interval(apart)._asdict())
        is_single = pd.Index(ones).isin(self._single) | pd.Index(others).isin(self._single)
        frame.loc[is_single, ["low", "high"]] = np.nan
        return frame.assign(over=self._over)

    def less(self, baseline: str, names: list[str]) -> pd.DataFrame:
        """By name. Where an interval holds 0, also what would move it off."""
        frame = self.between(names, [baseline] * len(names)).set_axis(names)
        needs = {
            name: differences.needed(self._values[name] - self._values[baseline], self._over, size)
            for name, size in frame.difference[(frame.low < 0) & (frame.high > 0)].abs().items()
        }
        columns = ["instances_needed", "seeds_needed"]
        return frame.join(pd.DataFrame(needs.values(), list(needs), columns, float))

    def notes(self, what: str, sizes: pd.DataFrame | None = None) -> list[str]:
        if len(self._samples) < 2:
            return []
        count = self._samples.shape[1]
        if count < 2:
            return [f"Diff.: {what}. An interval needs two {self._over}."]
        notes = [f"Diff.: {what}. +/-: its own {differences.in_words(self._over, count)}."]
        if sizes is None:
            return notes
        undecided = sizes.dropna(subset=["instances_needed", "seeds_needed"], how="all")
        largest = undecided.loc[undecided.difference.abs().nlargest(MOST_OPEN_NAMED).index]
        named = [
            f"{row.Index}, {differences.Needed(row.instances_needed, row.seeds_needed)}"
            for row in largest.itertuples()
        ]
        if more := len(undecided) - len(named):
            named.append(f"and {more} more, which the CSV has")
        if named:
            notes.append(
                "These intervals hold 0. If the differences are true, this would show them: "
                f"{'; '.join(named)}."
            )
        return notes
