"""Defines the state of reading a schedule, and `ParsedSchedule`, which every format returns.

A layout is an arrangement of the numbers, such as start times by job (see `layouts.py`). Times are
converted to ticks, the whole numbers to which the instance's durations are scaled.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.layouts import ORDERS, SCHEDULE_LAYOUTS, SEQUENCES, TIMES
from jssp_exp.io.parse.cells import Column, Locator
from jssp_exp.io.parse.headings import means
from jssp_exp.io.parse.numbers import NumberFormat
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, format_time

# These are the confidences of numbers that nearly or exactly list each machine's operations. They
# exceed any confidence in start times, which is the fraction of jobs whose times ascend.
ALMOST_ORDERS, CERTAINLY_ORDERS = 2.0, 3.0
STATED_MAKESPAN = re.compile(
    r"(?<!known )(?<!bound )\b(?:makespan|c_?max)\b(?: of| is)?[^\w\n]{1,6}(\d+(?:[.,]\d+)?)", re.I
)
# A title or key that matches one of these vocabulary terms allows only these layouts. The terms are
# listed from the most specific to the least.
_LAYOUTS_BY_TITLE = {
    "start times": TIMES,
    "schedule": SCHEDULE_LAYOUTS,
    "job order": ("job_orders", "job_sequence"),
    "operation order": ("operation_orders", *SEQUENCES),
    "machine order": ORDERS,
    "order": (*ORDERS, *SEQUENCES),
    "chromosome": SEQUENCES,
    "assignment": SCHEDULE_LAYOUTS,
}
_ROUNDING_TOLERANCE = Decimal("1e-6")  # It is measured in ticks.
_MAX_TICKS = 2**53


def title_rank(title: str) -> int | None:
    """Return the rank of a title that names a schedule, with 0 the most specific, or None."""
    return next((rank for rank, term in enumerate(_LAYOUTS_BY_TITLE) if means(title, term)), None)


@dataclass
class Context:
    """Holds the instance, and what the file has stated about the schedule so far."""

    instance: Instance
    source: Source
    layouts: Sequence[str] = SCHEDULE_LAYOUTS  # These layouts are still possible.
    makespan: int | None = None
    assumes_decimal_point: bool = True
    is_layout_stated: bool = False  # The user or a title such as "start times" may state it.

    def __post_init__(self) -> None:
        if self.source.options.layout in self.layouts:
            self.layouts, self.is_layout_stated = [str(self.source.options.layout)], True

    def restrict(self, layouts: Sequence[str]) -> None:
        self.layouts = [one for one in self.layouts if one in layouts] or self.layouts

    def restrict_by_title(self, title: str) -> None:
        if (rank := title_rank(title)) is not None:
            layouts = list(_LAYOUTS_BY_TITLE.values())[rank]
            self.restrict(layouts)
            self.is_layout_stated |= layouts == TIMES

    def read_makespan(self, text: str) -> bool:
        """Record the last makespan in a text, such as a log, and return whether it has any."""
        stated = STATED_MAKESPAN.findall(text) if re.search("span|max|SPAN|MAX|Max", text) else []
        if stated:
            self.makespan = self.tick(stated[-1], "makespan", "the stated makespan")
        return bool(stated)

    def ticks(self, times: Column, what: str, locate: Locator) -> NDArray[np.int64]:
        """Convert times in the instance's units to ticks."""
        scale = self.instance.ticks_per_unit
        integers = _integers(times.values)
        if integers and max(max(integers), -min(integers)) * scale < _MAX_TICKS:
            return (np.array(integers, np.int64) * scale)[times.codes]
        numbers = NumberFormat.infer(times.values, self.source.options, self.assumes_decimal_point)

        def in_ticks(cell: Any) -> int:
            exact = Decimal(numbers.parse(cell, what)) * scale
            if abs(exact) >= _MAX_TICKS:
                raise JsspError(f"the {what} {cell} is too large")
            if abs(exact - round(exact)) > _ROUNDING_TOLERANCE:
                raise JsspError(
                    f"the {what} {cell} is not a multiple of {format_time(self.instance, 1)}, as "
                    "the instance's durations are"
                )
            return round(exact)

        return np.array(times.converted_values(in_ticks, locate), np.int64)[times.codes]

    def tick(self, cell: Any, what: str, location: str) -> int:
        return int(self.ticks(Column.of([cell]), what, lambda _: location)[0])


def _integers(cells: list[Any]) -> list[int]:
    """Convert plain integers quickly, or return nothing if any cell is written otherwise."""
    types = set(map(type, cells))
    if types == {str} and "".join(cells).isdecimal():
        with suppress(ValueError):  # A cell may be empty, or have thousands of digits.
            return list(map(int, cells))
    return cells if types == {int} else []


class ParsedSchedule(NamedTuple):
    """Holds one interpretation of a file as a schedule."""

    layout: str
    start_times: NDArray[np.int64] | None
    confidence: float  # A higher value makes it likelier that the file has this layout.
    violation: InfeasibleSchedule | None = None
    makespan: int | None = None  # A single number beside the rows may state it.
    is_guessed: bool = False  # It is true if no heading says what the numbers mean.

    @classmethod
    def of_times(
        cls, layout: str, times: NDArray[np.int64], instance: Instance
    ) -> "ParsedSchedule":
        descends = (np.diff(times) < 0) & (np.diff(instance.job) == 0)
        return cls(layout, times, 1 - len(np.unique(instance.job[1:][descends])) / instance.jobs)
