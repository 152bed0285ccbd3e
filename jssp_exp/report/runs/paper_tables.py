"""Which runs one of the paper's tables rests on, which it lacks, and what its cells mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.errors import JsspError
from jssp_exp.groups import DEFAULT_READING
from jssp_exp.identity.labels import without_marks
from jssp_exp.report.runs.budgets import Setting, reaches, read_at
from jssp_exp.report.runs.comparable import fullest_table, keep_comparable, seeds_in_words
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.search import SEARCH_REVISION
from jssp_exp.words import counted, listed

Cell = dict[str, Any]


@dataclass(frozen=True)
class TableRuns:
    """The runs behind one of the paper's tables: one setting, the same instances and seeds."""

    runs: pd.DataFrame
    setting: Setting  # as stored, whatever --at made of `runs`
    candidates: pd.DataFrame  # all runs of the table's configurations on its instances

    @classmethod
    def among(cls, candidates: pd.DataFrame, chosen: ChosenRuns) -> "TableRuns":
        """The setting that fills most of the table; then the newest, then the largest."""
        choices = [
            cls(keep_comparable(runs, "config_id", fullest_table), Setting(*setting), candidates)
            for setting, runs in candidates.groupby("setting", sort=False)
        ]

        def merit(one: "TableRuns") -> tuple[bool, int, int, Setting]:
            is_readable = chosen.at is None or reaches(one.setting, chosen.at)
            return is_readable, len(one.runs) // len(one.seeds), one.setting.revision, one.setting

        best = max(choices, key=merit)
        return (
            replace(best, runs=read_at(best.runs, chosen.at, chosen.folder)) if chosen.at else best
        )

    @property
    def seeds(self) -> list[int]:
        return sorted(self.runs.seed.unique().tolist())

    @property
    def description(self) -> str:
        instances = counted(self.runs.fingerprint.nunique(), "instance")
        return f"{self.runs.setting.iloc[0]}; {instances}; {seeds_in_words(self.seeds)}"

    def notes(
        self,
        chosen: ChosenRuns,
        labels: dict[str, str],
        names: dict[str, str],
        words: str,
        *,
        wants_every_seed: bool,
    ) -> list[str]:
        """What else is stored and what is missing, given the wanted configurations' labels,
        the wanted instances' names, and the words of the command that runs them.

        With `wants_every_seed`, a seed that is stored for a part of the table counts as missing
        from the rest.
        """
        notes = []
        evaluations = chosen.at or self.setting.evaluations
        if 0 < evaluations <= options.read("budget", "quick")["evaluations"]:
            notes.append(
                "This budget is enough for a first look, but too small to reproduce the paper."
            )
        if others := set(self.candidates.setting) - {self.setting}:
            flags = [f"--budget {one.flag} --revision {one.revision}" for one in others]
            notes.append(f"Other runs are stored too. To see them, add one of: {listed(flags)}.")
        stored = self.candidates[self.candidates.setting.map(self.setting.__eq__)]
        seeds = chosen.seeds or (sorted(set(stored.seed)) if wants_every_seed else self.seeds)
        for kind, lacking in (
            ("configurations", _lacking(labels, self.runs.config_id)),
            ("instances", _lacking(names, self.runs.fingerprint)),
            ("seeds", set(seeds) - set(self.seeds)),
        ):
            if lacking:
                notes.append(f"These {kind} are not in this table: {listed(lacking)}.")
        if unused := set(stored.seed) - set(seeds):
            notes.append(
                f"Runs on {seeds_in_words(unused)} cover only a part of the table, and are "
                "not used."
            )
        missing = len(labels) * len(names) * len(seeds) - stored.seed.isin(seeds).sum()
        if missing > 0:
            notes += namesake_notes(chosen.runs, labels)
            if self.setting.revision != SEARCH_REVISION:
                notes.append(
                    f"New runs have search revision {SEARCH_REVISION}, so they will make a table "
                    "of their own."
                )
            notes.append(
                f"To be complete, the table needs {counted(missing, 'more run')}. If no filter "
                "hides them, make them with:"
            )
            notes.append(chosen.command(words, self.setting, seeds))
        return notes

    def is_partial(self, configurations: int, instances: int) -> bool:
        return len(self.runs) < configurations * instances * len(self.seeds)


def namesake_notes(runs: pd.DataFrame, labels: dict[str, str]) -> list[str]:
    """Says why runs that go by a wanted label, but have another `config_id`, do not count."""
    by_name = runs[runs.label.map(without_marks).isin(list(labels.values()))]
    namesakes = by_name[~by_name.config_id.isin(list(labels))]
    if namesakes.empty:
        return []
    return [
        f"The stored runs of {listed(set(namesakes.label), 3)} were made with other defaults or "
        "other code than today's, so they do not count here."
    ]


def _lacking(wanted: dict[str, str], present: pd.Series) -> list[str]:
    return [wanted[key] for key in wanted.keys() - set(present)]


class Definitions(NamedTuple):
    """In an edited clone, an experiment's cells mean something else than at release."""

    configuration_of: Callable[..., Configuration]
    notes: list[str]
    reading: str

    @property
    def override(self) -> str:
        """What the sweep's command needs after the experiment."""
        return "" if self.reading == DEFAULT_READING else f" reading={self.reading}"


def under(reading: str) -> str:
    return "" if reading == DEFAULT_READING else f" under the {reading} reading"


def definitions_for(
    cells: Sequence[Cell], runs: pd.DataFrame, reading: str = DEFAULT_READING
) -> Definitions:
    """Those of this checkout, unless the stored runs fill more cells as they were released."""
    as_present = partial(Configuration.bundled, reading=reading)
    as_released = partial(Configuration.released, reading=reading)
    present = [as_present(**cell) for cell in cells]
    try:
        released = [as_released(**cell) for cell in cells]
    except JsspError:  # the experiment has gained a cell with an option of the clone's own
        return Definitions(as_present, [], reading)
    edits = listed({edit for pair in zip(present, released, strict=True) for edit in _edits(*pair)})
    if not edits:
        return Definitions(as_present, [], reading)

    def filled(configurations: list[Configuration]) -> int:
        own = runs[runs.config_id.isin([one.id for one in configurations])]
        return len(own.drop_duplicates(["config_id", "fingerprint"]))

    cause = f"This checkout differs from the release in: {edits}."
    if filled(released) > filled(present):
        effect = "The table is of the runs as released; a new sweep makes them with the edits."
        return Definitions(as_released, [f"{cause} {effect}"], reading)
    effect = "The table is of the runs with these edits; runs without them do not count."
    return Definitions(as_present, [f"{cause} {effect}"], reading)


def _edits(present: Configuration, released: Configuration) -> set[str]:
    words = set(without_marks(present.label).split()) - set(released.label.split())
    return words | {module for mark in present.marks.values() for module in mark.code}
