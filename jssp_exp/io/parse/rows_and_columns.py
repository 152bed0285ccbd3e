"""A file's cells, in rows and in columns, with their places."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError

Place = Callable[[int], str]  # where in the file the cell of an index stands


class Row(NamedTuple):
    """Cells are text, or an int or a Decimal where they are numbers for certain."""

    where: str
    cells: Sequence[Any]

    def error(self, cause: str, kind: type[JsspError] = JsspError) -> JsspError:
        return kind(f"{self.where}: {cause}")


class Column(NamedTuple):
    """Many cells, held as the few that differ, so that each of those is looked at once."""

    values: list[Any]
    codes: NDArray[np.int32]  # for each cell, its index in `values`

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Column":
        known: dict[Any, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(known.__getitem__, cells), np.int32)
        return cls(list(known), codes)

    @classmethod
    def of_rows(cls, rows: Iterable[Row]) -> "Column":
        return cls.of(chain.from_iterable(row.cells for row in rows))

    def cell(self, index: int) -> Any:
        return self.values[self.codes[index]]

    def each(self, convert: Callable[[Any], Any], dtype: Any = bool) -> NDArray[Any]:
        return np.array([convert(value) for value in self.values], dtype)[self.codes]

    def mapped(self, convert: Callable[[Any], Any]) -> "Column":
        merged = Column.of(map(convert, self.values))
        return Column(merged.values, merged.codes[self.codes])

    def checked(self, convert: Callable[[Any], Any], place: Place) -> list[Any]:
        """The converted values. An error gets the place of a cell that causes it."""
        converted: list[Any] = []
        try:
            converted.extend(map(convert, self.values))
        except JsspError as error:
            index = int((self.codes == len(converted)).argmax())
            raise JsspError(f"{place(index)}: {error}") from None
        return converted

    def take(self, indexes: NDArray[Any]) -> "Column":
        codes = self.codes[indexes]
        is_used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, used in zip(self.values, is_used, strict=True) if used]
        return Column(values, (np.cumsum(is_used, dtype=np.int32) - 1)[codes])


def place_in(rows: Sequence[Row]) -> Place:
    """For cells that are counted through all these rows."""
    ends = np.cumsum([len(row.cells) for row in rows])
    return lambda index: rows[int(np.searchsorted(ends, index, side="right"))].where


def first_of(mask: NDArray[np.bool_]) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def without_empty_end(cells: Iterable[Any]) -> list[Any]:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return kept
