"""What an experiment's cells mean: in an edited clone, something else than at release."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from jssp_exp.configuration.configuration import Configuration
from jssp_exp.configuration.options import DEFAULT_READING
from jssp_exp.errors import JsspError
from jssp_exp.report.runs.chosen import listed, without_marks

Cell = dict[str, Any]


class Definitions(NamedTuple):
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
