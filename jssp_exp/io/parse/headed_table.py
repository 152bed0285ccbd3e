"""A header and the columns below it, whatever file they come from."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.headings import is_unmodelled, note_left_out, plain_name
from jssp_exp.io.parse.names import says_total
from jssp_exp.io.parse.numbers import looks_numeric, whole_number
from jssp_exp.io.parse.rows_and_columns import Column, Row, first_of
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import MAX_OPERATIONS

HEADER_WITHIN = 50  # rows that are not empty
RULE = re.compile(r"[-=+:|_─━ ]*[-=_─━]{2}[-=+:|_─━ ]*")
_ROWS_AT_ONCE = 500
_REMARKS = re.compile(r"|(note|comment|remark|description|info|bemerkung|kommentar)s?")

NumberedRows = Iterable[tuple[int, Sequence[Any]]]
IsHeader = Callable[[Sequence[Any]], bool]


@dataclass(frozen=True)
class Table:
    header: Row
    columns: list[Column]  # one for each heading
    label: str  # what the rows' numbers count, such as "line"
    numbers: NDArray[Any]
    widths: NDArray[Any]  # how many cells each row had
    delimiter: str = ""

    @classmethod
    def of(cls, header: Row, rows: NumberedRows, label: str, delimiter: str = "") -> "Table":
        """In batches, so that the memory holds the distinct cells and no row."""
        width = len(header.cells)
        known: list[dict[Any, int]] = [defaultdict(count().__next__) for _ in range(width)]
        parts: list[list[NDArray[np.int32]]] = [[np.empty(0, np.int32)] for _ in range(width + 2)]
        for numbers, batch in _batches(iter(rows)):
            widths = np.fromiter(map(len, batch), np.int32)
            for index in np.flatnonzero(widths > width):
                if any(str(cell).strip() for cell in batch[index][width:]):
                    raise _too_wide(
                        Row(f"{label} {numbers[index]}", batch[index]), width, delimiter
                    )
            columns = zip_longest(*batch, fillvalue="")
            for part, codes in zip(parts, known, strict=False):
                cells = next(columns, ("",) * len(batch))
                part.append(np.fromiter(map(codes.__getitem__, cells), np.int32))
            parts[-2].append(np.array(numbers, np.int32))
            parts[-1].append(widths)
        *coded, all_numbers, all_widths = map(np.concatenate, parts)
        trimmed = [_trimmed(Column(list(k), codes)) for k, codes in zip(known, coded, strict=True)]
        return cls(header, trimmed, label, all_numbers, all_widths, delimiter)

    def place(self, index: int) -> str:
        return f"{self.label} {self.numbers[index]}"

    def rows(self) -> list[Row]:
        """With the header. For small tables only."""
        cells = zip(
            *(column.each(lambda cell: cell, object) for column in self.columns), strict=True
        )
        return [self.header, *(Row(self.place(at), own) for at, own in enumerate(cells))]

    def body(self, used: Sequence[int], names: Sequence[int], source: Source) -> "Table":
        """The rows that hold data in the `used` columns; `names` are those that hold names."""
        filled = [column.each(lambda cell: cell != "") for column in self.columns]
        count_filled = np.sum(filled, axis=0, dtype=np.int32)
        is_comment = self.columns[0].each(lambda cell: str(cell)[:1] == "#") & (count_filled == 1)
        is_rule = self._in_all(used, lambda cell: cell == "" or bool(RULE.fullmatch(str(cell))))
        is_remark = ~np.any([filled[index] for index in used], axis=0) & (count_filled > 0)
        is_header = np.all([self._repeats_heading(index) for index in used], axis=0)
        is_total = np.zeros_like(is_rule)
        if (lacks_name := ~np.all([filled[index] for index in names], axis=0)).any():
            is_total = lacks_name & np.any([c.each(says_total) for c in self.columns], axis=0)
        for mask, what in (
            (is_remark & ~is_comment & (self.delimiter != "|"), "a row beside the table"),
            (is_header, "a repeated header"),
            (is_total, "a row of totals"),
        ):
            if (first := first_of(mask)) is not None:
                more = f", and {mask.sum() - 1:,} more" if mask.sum() > 1 else ""
                source.doubts.append(f"{self.place(first)}: {what} is left out{more}")
        kept = ~(is_comment | is_rule | is_header | is_total)
        if not kept.any():
            raise self.header.error("no operations follow the header")
        unused = [i for i in range(len(filled)) if i not in used and filled[i][kept].any()]
        note_left_out("column", [self.header.cells[index] for index in unused], source)
        if kept.all():
            return self
        columns = [column.take(kept) for column in self.columns]
        return replace(self, columns=columns, numbers=self.numbers[kept], widths=self.widths[kept])

    def _in_all(self, indexes: Sequence[int], test: Callable[[Any], bool]) -> NDArray[np.bool_]:
        holds = np.ones(len(self.numbers), bool)
        for index in indexes:
            holds &= holds.any() and self.columns[index].each(test)
        return holds

    def _repeats_heading(self, index: int) -> NDArray[np.bool_]:
        return self.columns[index].each(lambda cell: cell == self.header.cells[index])

    def check_decimal_commas(self, index: int, used: Sequence[int], source: Source) -> None:
        """Unquoted, 1,5 fills two cells, and the row still fits if a column is to spare."""
        if self.delimiter != "," or source.options.decimal == "point":
            return
        if index + 1 == len(self.columns):
            return
        heading, after = self.header.cells[index + 1], self.columns[index + 1]
        is_longer = self.widths > self.widths.min()
        is_suspect = is_longer & (self.widths > len(self.columns))
        if index + 1 not in used and not is_unmodelled(heading):
            has_words = any(cell != "" and not looks_numeric(cell) for cell in after.values)
            is_suspect = is_longer | has_words | bool(_REMARKS.fullmatch(plain_name(heading)))
        if not is_suspect.any():
            return
        is_suspect &= after.each(str.isdecimal) & self.columns[index].each(str.isdecimal)
        if (row := first_of(is_suspect)) is not None:
            whole = whole_number(self.columns[index].cell(row))
            raise JsspError(
                f"{self.place(row)}: {whole},{after.cell(row)} may be one number whose decimal "
                "comma spills into the next column; put it in quotes, or say that commas only "
                f"part cells with {source.options.key('decimal', 'point')}"
            )


def _batches(rows: Iterator[tuple[int, Sequence[Any]]]) -> Iterator[tuple[Any, Any]]:
    total = 0
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        total += len(batch)
        check_rows(total)
        numbers, cells = zip(*batch, strict=True)
        yield numbers, cells


def check_rows(count: int) -> None:
    if count > MAX_OPERATIONS + HEADER_WITHIN:
        raise JsspError(f"the rows are beyond the limit of {MAX_OPERATIONS:,} operations")


def _too_wide(row: Row, width: int, delimiter: str) -> JsspError:
    advice = {
        ",": "; a decimal comma needs quotes, or semicolons between cells",
        " ": "; a name with a space needs quotes",
    }
    return row.error(
        f"{len(row.cells)} cells disagree with the header's {width}{advice.get(delimiter, '')}"
    )


def _trimmed(column: Column) -> Column:
    if not re.search(r"\s", "".join(map(str, column.values))):
        return column
    return column.mapped(lambda cell: " ".join(cell.split()) if isinstance(cell, str) else cell)


def note_rows_above(above: Sequence[Row], header: Row, source: Source) -> None:
    """A title needs no word, but a row that looks like the table's own does."""
    for row in above:
        if len(row.cells) == len(header.cells) and any(map(looks_numeric, row.cells)):
            source.doubts.append(f"{row.where} stands above the header, and is left out")


def unknown_header(rows: Sequence[Row]) -> Row | None:
    """A row of words right above rows with numbers that are all as wide as it is."""
    rows = [row for row in rows if not RULE.fullmatch("".join(map(str, row.cells)))]
    for index, row in enumerate(rows[:-1]):
        is_words = len(row.cells) > 2 and not any(map(looks_numeric, row.cells))
        if is_words and all(
            len(below.cells) == len(row.cells) and any(map(looks_numeric, below.cells))
            for below in rows[index + 1 : index + 6]
        ):
            return row
    return None
