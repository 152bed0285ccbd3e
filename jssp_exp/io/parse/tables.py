"""Defines `DataTable`, a table with a header, and finds such tables in the grids of a file.

A grid is a worksheet, or a text split at one candidate delimiter. A role is the meaning of a
column, such as "machine".
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.cells import Column, Row, first_true
from jssp_exp.io.parse.grids import (
    SPACES,
    Finding,
    Grid,
    NumberedRow,
    best_grids,
    check_row_count,
    trim,
)
from jssp_exp.io.parse.headings import Roles, is_unsupported, means, role_rank, warn_ignored
from jssp_exp.io.parse.names import is_total
from jssp_exp.io.parse.numbers import as_cell, looks_numeric, whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import check_size

HORIZONTAL_RULE = re.compile(r"[-=+:|_─━ ]*[-=_─━]{2}[-=+:|_─━ ]*")
_BATCH_ROWS = 500


@dataclass(frozen=True)
class DataTable:
    """Holds a header, and a column of cells for each heading."""

    header: Row
    columns: list[Column]
    label: str  # Messages put this word before a row's number.
    row_numbers: NDArray[Any]
    widths: NDArray[Any]  # This is the number of cells that each row had.
    delimiter: str = ""

    @classmethod
    def of_rows(
        cls, header: Row, rows: Iterable[NumberedRow], label: str, delimiter: str = ""
    ) -> "DataTable":
        """Encode the rows in batches, so that only the distinct cells stay in memory."""
        width, rows, total = len(header.cells), iter(rows), 0
        known: list[dict[Any, int]] = [defaultdict(count().__next__) for _ in range(width)]
        # There is a list for each column, then one for the row numbers and one for the widths.
        arrays: list[list[NDArray[np.int32]]] = [[np.empty(0, np.int32)] for _ in range(width + 2)]
        while numbered := list(islice(rows, _BATCH_ROWS)):
            check_row_count(total := total + len(numbered))
            numbers, batch = zip(*numbered, strict=True)
            widths = np.fromiter(map(len, batch), np.int32)
            for index in np.flatnonzero(widths > width):
                if any(str(cell).strip() for cell in batch[index][width:]):
                    row = Row(f"{label} {numbers[index]}", batch[index])
                    raise _too_wide(row, width, delimiter)
            transposed = zip_longest(*batch, fillvalue="")
            for column, codes in zip(arrays, known, strict=False):
                cells = next(transposed, ("",) * len(batch))
                column.append(np.fromiter(map(codes.__getitem__, cells), np.int32))
            arrays[-2].append(np.array(numbers, np.int32))
            arrays[-1].append(widths)
        *encoded, all_numbers, all_widths = map(np.concatenate, arrays)
        columns = [_trimmed(Column(list(k), c)) for k, c in zip(known, encoded, strict=True)]
        return cls(header, columns, label, all_numbers, all_widths, delimiter)

    @classmethod
    def of_frame(cls, frame: Any) -> "DataTable":
        """Convert a DataFrame. Its index becomes a column if it is named or holds text."""
        check_size(len(frame))
        if any(name is not None for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        elif frame.index.dtype.kind not in "iu" and frame.index.nlevels == 1:
            frame = frame.reset_index(names="index", allow_duplicates=True)
        headings = [" ".join(map(str, h)) if isinstance(h, tuple) else str(h) for h in frame]
        columns = [_frame_column(frame.iloc[:, index]) for index in range(len(headings))]
        widths = np.full(len(frame), len(columns))
        return cls(Row("the DataFrame", headings), columns, "row", np.arange(len(frame)), widths)

    def locate(self, index: int) -> str:
        return f"{self.label} {self.row_numbers[index]}"

    def as_grid(self) -> Grid:
        rows = zip(*(c.array(lambda cell: cell, object) for c in self.columns), strict=True)
        numbered = zip(self.row_numbers, rows, strict=False)
        return Grid([(0, self.header.cells), *numbered], self.label)

    def data_rows(self, used: Sequence[int], names: Sequence[int], source: Source) -> "DataTable":
        """Drop empty rows, comments, horizontal rules, repeated headers and rows of totals.

        `used` has the indexes of the columns that are read, and `names` of those among them that
        hold names. A row of totals has a word such as "Total", and lacks one of these names.
        """
        filled = [column.array(lambda cell: cell != "") for column in self.columns]
        count_filled = np.sum(filled, axis=0, dtype=np.int32)
        is_comment = self.columns[0].array(lambda cell: str(cell)[:1] == "#") & (count_filled == 1)
        is_rule = self._holds_in_columns(
            used, lambda _, c: c == "" or HORIZONTAL_RULE.fullmatch(str(c))
        )
        is_remark = ~np.any([filled[index] for index in used], axis=0) & (count_filled > 0)
        is_header = self._holds_in_columns(used, lambda heading, cell: cell == heading)
        is_sum = ~np.all([filled[index] for index in names], axis=0)
        if is_sum.any():
            is_sum &= np.any([column.array(is_total) for column in self.columns], axis=0)
        for mask, what in (
            (is_remark & ~is_comment & (self.delimiter != "|"), "a row outside the table"),
            (is_header, "a repeated header"),
            (is_sum, "a row of totals"),
        ):
            if (first := first_true(mask)) is not None:
                more = f", and {mask.sum() - 1:,} more" if mask.sum() > 1 else ""
                source.warnings.append(f"{self.locate(first)}: {what} is ignored{more}")
        kept = ~(is_comment | is_rule | is_header | is_sum)
        if not kept.any():
            raise self.header.error("no operations follow the header")
        unused = [i for i in range(len(filled)) if i not in used and filled[i][kept].any()]
        warn_ignored("column", [self.header.cells[index] for index in unused], source)
        if kept.all():
            return self
        columns = [column.take(kept) for column in self.columns]
        numbers = self.row_numbers[kept]
        return replace(self, columns=columns, row_numbers=numbers, widths=self.widths[kept])

    def _holds_in_columns(
        self, indexes: Sequence[int], test: Callable[[Any, Any], Any]
    ) -> NDArray[np.bool_]:
        """Return for each row whether `test(heading, cell)` holds in all these columns."""
        holds = np.ones(len(self.row_numbers), bool)
        for index in indexes:
            heading, (values, codes) = self.header.cells[index], self.columns[index]
            holds &= holds.any() and np.array([bool(test(heading, v)) for v in values])[codes]
        return holds

    def check_decimal_commas(self, index: int, used: Sequence[int], source: Source) -> None:
        """Refuse an unquoted 1,5 in a CSV file whose second half fills a spare column."""
        is_last = index + 1 == len(self.columns)
        if self.delimiter != "," or source.options.decimal == "point" or is_last:
            return
        heading, after = self.header.cells[index + 1], self.columns[index + 1]
        is_longer = self.widths > self.widths.min()
        is_suspect = is_longer & (self.widths > len(self.columns))
        if index + 1 not in used and not is_unsupported(heading):
            has_words = any(cell != "" and not looks_numeric(cell) for cell in after.values)
            is_suspect = is_longer | has_words | means(heading, "remark")
        if not is_suspect.any():
            return
        is_suspect &= after.array(str.isdecimal) & self.columns[index].array(str.isdecimal)
        if (row := first_true(is_suspect)) is not None:
            whole = whole_number(self.columns[index].cell(row))
            raise JsspError(
                f"{self.locate(row)}: {whole},{after.cell(row)} may be one number with a decimal "
                "comma; put it in quotes, or confirm that commas separate cells with "
                f"{source.options.key('decimal', 'point')}"
            )


def _too_wide(row: Row, width: int, delimiter: str) -> JsspError:
    advice = {
        ",": "; a decimal comma needs quotes, or semicolons between cells",
        " ": "; a name with a space needs quotes",
    }.get(delimiter, "")
    return row.error(f"{len(row.cells)} cells disagree with the header's {width}{advice}")


def _trimmed(column: Column) -> Column:
    return column.map(trim) if re.search(r"\s", "".join(map(str, column.values))) else column


def _frame_column(series: Any) -> Column:
    try:
        codes, values = series.factorize()
    except TypeError:  # Cells that are lists cannot be hashed.
        codes, values = series.astype(str).factorize()
    cells = [*map(as_cell, values.to_numpy()), ""]  # A missing value has the code -1.
    return Column(cells, (codes % len(cells)).astype(np.int32)).take(np.arange(len(codes)))


@dataclass(frozen=True)
class TableFinder:
    """Finds the tables whose header passes a test, in worksheets or in a text."""

    is_header: Callable[[Sequence[Any], Source], bool]
    roles: Roles
    source: Source

    def find(self, grids: Iterable[Grid]) -> dict[str, DataTable]:
        """Return the table of each worksheet by title, or that of a text under the title ""."""
        found = best_grids(grids, self._find_header)
        return {grid.title: self._table(grid, top) for grid, top in found}

    def head(self, grid: Grid) -> list[Row]:
        """Return the first rows. If spaces separate cells, the words of a heading are rejoined."""
        if grid.delimiter != " ":
            return grid.head()
        return [Row(row.location, self._join_headings(list(row.cells))) for row in grid.head()]

    def _find_header(self, grid: Grid) -> Finding[list[Row]] | None:
        """Return the rows up to the first header."""
        head = self.head(grid)
        for end, row in enumerate(head, start=1):
            is_numeric = grid.delimiter and all(map(looks_numeric, row.cells[:20]))
            if not is_numeric and self.is_header(row.cells, self.source):
                if grid.delimiter not in SPACES:
                    return Finding(True, (), head[:end])
                if score := self._header_score(row.cells, head[end:]):
                    return Finding(False, (score,), head[:end])
        return None

    def _header_score(self, words: Sequence[str], below: list[Row]) -> int:
        """Score from 0 to 2 how clearly the rows below show that `words` are a header."""
        if words[0].startswith("#") or not any(role_rank("job", w, self.source) for w in words):
            return 0
        widths = [len(r.cells) for r in below if not HORIZONTAL_RULE.fullmatch("".join(r.cells))]
        width, known = len(words), sum(self._has_role(re.sub(r"[\W_]*\d+", "", w)) for w in words)
        if widths and max(widths) == width and widths[0] > min(2, width - 1):
            return 2 if known >= min(3, width) or len(set(widths)) == 1 else 0
        return 1 if known == width <= len(self.roles) else 0

    def _table(self, grid: Grid, top: list[Row]) -> DataTable:
        *above, header = top
        for row in above:  # A title needs no warning, but a row that looks like data does.
            if len(row.cells) == len(header.cells) and any(map(looks_numeric, row.cells)):
                self.source.warnings.append(f"{row.location} is above the header, and is ignored")
        if not grid.delimiter:  # On a worksheet, a cell beyond the headings is a remark.
            spare = max(len(cells) for _, cells in grid.numbered_rows()) - len(header.cells)
            header = Row(header.location, [*header.cells, *[""] * spare])
        rows = islice(grid.numbered_rows(), len(top), None)
        return DataTable.of_rows(header, rows, grid.label, grid.delimiter)

    def _has_role(self, heading: str) -> bool:
        return any(role_rank(role, heading, self.source) for role in self.roles)

    def _join_headings(self, words: list[str]) -> list[str]:
        """Make one heading each of "Processing Time", "Machine 2" and "Time (min)"."""
        named = {word for _, heading in self.source.options.columns for word in heading.split()}
        known = sum(w in named or any(role_rank(r, w) for r in self.roles) for w in words[:20])
        if looks_numeric(words[0]) or not known or (known == 1 and any(map(looks_numeric, words))):
            return words
        headings: list[str] = []
        while words and len(headings) < 10_000:
            size = next((n for n in (4, 3, 2) if self._is_one_heading(words[:n])), 1)
            heading, words = " ".join(words[:size]), words[size:]
            is_suffix = re.fullmatch(r"\d+|\(.*\)|\[.*\]", heading)
            if headings and is_suffix and headings[-1][-1:].isalpha():
                headings[-1] += f" {heading}"
            else:
                headings.append(heading)
        return headings

    def _is_one_heading(self, words: list[str]) -> bool:
        if not all(word.isalpha() for word in words[:-1]) or not words[-1][:1].isalpha():
            return False
        text = " ".join(words)
        is_date = re.fullmatch(r"(due|release|set-?up|start|end) (date|time)", text, re.IGNORECASE)
        return bool(is_date) or self._has_role(text)
