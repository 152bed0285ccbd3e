"""One way in which a file can be a schedule of a shop."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.numbers import notation_of, number_of
from jssp_exp.io.parse.rows_and_columns import Column, Place
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, shown

TIMES = ("by_operation", "by_machine")
ORDERS = ("job_orders", "operation_orders")
SEQUENCES = ("job_sequence", "operation_sequence")
# How plainly a file has a form. Start times score the share of jobs that they keep in order.
NEARLY_ORDERS, PLAINLY_ORDERS = 2.0, 3.0
_FLOAT_NOISE = Decimal("1e-6")  # of a tick
_LATEST = 2**53


@dataclass
class Shop:
    """The instance, and what the file has said so far."""

    instance: Instance
    source: Source
    layouts: Sequence[str] = (*TIMES, *ORDERS, *SEQUENCES)  # those that are still open
    makespan: int | None = None
    point_is_usual: bool = True
    is_form_stated: bool = False  # by the user, or by a title such as "start times"

    def __post_init__(self) -> None:
        if self.source.options.layout in self.layouts:
            self.layouts, self.is_form_stated = [str(self.source.options.layout)], True

    def narrow(self, layouts: Sequence[str]) -> None:
        self.layouts = [one for one in self.layouts if one in layouts] or self.layouts

    def ticks(self, times: Column, what: str, place: Place) -> NDArray[np.int64]:
        """Times in the instance's units, as whole ticks."""
        scale = self.instance.ticks_per_unit
        whole = _whole_numbers(times.values)
        if whole and max(max(whole), -min(whole)) * scale < _LATEST:
            return (np.array(whole, np.int64) * scale)[times.codes]
        notation = notation_of(times.values, self.source.options, self.point_is_usual)

        def in_ticks(cell: Any) -> int:
            exact = Decimal(number_of(cell, notation, what)) * scale
            if abs(exact) >= _LATEST:
                raise JsspError(f"the {what} {cell} is too large")
            if abs(exact - round(exact)) > _FLOAT_NOISE:
                raise JsspError(
                    f"the {what} {cell} is no multiple of {shown(self.instance, 1)}, as the "
                    "instance's durations are"
                )
            return round(exact)

        return np.array(times.checked(in_ticks, place), np.int64)[times.codes]

    def tick(self, cell: Any, what: str, where: str) -> int:
        return int(self.ticks(Column.of([cell]), what, lambda _: where)[0])


def _whole_numbers(cells: list[Any]) -> list[int]:
    """The quick way for a million plain times; nothing if any is written otherwise."""
    kinds = set(map(type, cells))
    if kinds == {str} and "".join(cells).isdecimal():
        with suppress(ValueError):  # an empty cell, or thousands of digits
            return list(map(int, cells))
    return cells if kinds == {int} else []


class Reading(NamedTuple):
    layout: str
    start_times: NDArray[np.int64] | None
    plainness: float
    fault: InfeasibleSchedule | None = None
    makespan: int | None = None  # as a lone number beside the rows states it
    is_guessed: bool = False  # nothing but their shape says what the numbers mean

    @classmethod
    def of_times(cls, layout: str, start_times: NDArray[np.int64], shop: Shop) -> "Reading":
        job = shop.instance.job
        goes_back = (np.diff(start_times) < 0) & (np.diff(job) == 0)
        return cls(layout, start_times, 1 - len(np.unique(job[1:][goes_back])) / shop.instance.jobs)
