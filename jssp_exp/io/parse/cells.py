"""Defines rows and columns of cells, which keep their location in the file for error messages."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError

Locator = Callable[[int], str]  # It maps a cell's index to a location such as "line 4".


class Row(NamedTuple):
    """Holds a row of cells. A cell is a string, or an int or Decimal if it is surely a number."""

    location: str
    cells: Sequence[Any]

    def error(self, cause: str, kind: type[JsspError] = JsspError) -> JsspError:
        return kind(f"{self.location}: {cause}")

    def select(self, columns: slice) -> "Row":
        return Row(self.location, self.cells[columns])


class Column(NamedTuple):
    """Holds a dictionary-encoded column, so that each distinct value is converted only once."""

    values: list[Any]
    codes: NDArray[np.int32]  # This has each cell's index in `values`.

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Column":
        code_of: dict[Any, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(code_of.__getitem__, cells), np.int32)
        return cls(list(code_of), codes)

    @classmethod
    def of_rows(cls, rows: Iterable[Row]) -> "Column":
        """Concatenate the cells of the rows."""
        return cls.of(chain.from_iterable(row.cells for row in rows))

    def cell(self, index: int) -> Any:
        return self.values[self.codes[index]]

    def array(self, convert: Callable[[Any], Any], dtype: Any = bool) -> NDArray[Any]:
        """Return the converted cells as an array."""
        return np.array([convert(value) for value in self.values], dtype)[self.codes]

    def map(self, convert: Callable[[Any], Any]) -> "Column":
        merged = Column.of(map(convert, self.values))
        return Column(merged.values, merged.codes[self.codes])

    def converted_values(self, convert: Callable[[Any], Any], locate: Locator) -> list[Any]:
        """Convert the distinct values. An error gets the location of a cell that causes it."""
        converted: list[Any] = []
        try:
            converted.extend(map(convert, self.values))
        except JsspError as error:
            index = int((self.codes == len(converted)).argmax())
            raise JsspError(f"{locate(index)}: {error}") from None
        return converted

    def take(self, indexes: NDArray[Any]) -> "Column":
        codes = self.codes[indexes]
        is_used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, used in zip(self.values, is_used, strict=True) if used]
        return Column(values, (np.cumsum(is_used, dtype=np.int32) - 1)[codes])


def locator_of(rows: Sequence[Row]) -> Locator:
    """Return the locator for the cells of `Column.of_rows(rows)`."""
    ends = np.cumsum([len(row.cells) for row in rows])
    return lambda index: rows[int(np.searchsorted(ends, index, side="right"))].location


def columns_of(rows: Sequence[Row], widths: range) -> list[Column]:
    """Transpose rows that all have the same one of these widths; otherwise return no columns."""
    width = len(rows[0].cells) if rows else 0
    if width not in widths or any(len(row.cells) != width for row in rows):
        return []
    return [Column.of(row.cells[index] for row in rows) for index in range(width)]


def first_true(mask: NDArray[np.bool_]) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def strip_trailing_empty(cells: Iterable[Any]) -> list[Any]:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return kept
