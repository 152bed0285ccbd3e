"""Decides which columns of a published table hold makespans, and to which method each belongs.

The values decide first: a column holds makespans only if its numbers, taken as a whole, are
plausible for the instances that the rows name. Headings then exclude times, gaps and bounds.

A method is an algorithm whose results the table reports. A wide table has columns for each method,
and a long table has a column of method names (`labels`). A measure is what a heading says that its
column holds, such as "time" or "gap".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, zip_longest

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.headings import means
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.numbers import NumberFormat, leading_number, looks_numeric
from jssp_exp.io.parse.vocabulary import KNOWN_METHOD
from jssp_exp.io.published import cells
from jssp_exp.io.published.headings import parse_heading
from jssp_exp.io.published.instance_names import Bounds, InstanceNames
from jssp_exp.io.published.named_columns import (
    EACH_ROW,
    FLAG,
    NamedColumns,
    PublishedOptions,
    columns_flag,
    resolve_column,
)
from jssp_exp.io.published.tables import ResultTable

# A column with an unknown heading is read if at least the first fraction of its values is
# plausible, and ignored up to the second. In between, the table is refused.
_ACCEPTED_FROM, _IGNORED_UP_TO = 0.8, 0.2
_UNCLEAR = "it is unclear which columns hold a method's makespans"


class NoMakespansError(JsspError):
    """A table holds no makespans. Another table in the same file may."""


@dataclass
class MethodColumns:
    """Holds the column indexes of one method, or those of all methods in a long table."""

    name: str
    makespans: list[int]  # There are several if each column is one run.
    best: int | None = None
    time: int | None = None
    statuses: list[int] = field(default_factory=list)


class ColumnRoles:
    """Assigns each column its role, such as seed or makespan. The user's choices come first."""

    def __init__(self, table: ResultTable, names: InstanceNames, named: NamedColumns) -> None:
        self.table, self.names, self.rows = table, names, table.rows
        self._named = {
            role: [at for heading in headings for at in resolve_column(heading, table.headings)]
            for role, headings in named.items()
        }
        self._headings = list(map(parse_heading, table.headings))
        self._used = {table.instance, *chain.from_iterable(self._named.values())}
        distinct = set(chain.from_iterable(row.cells for row in table.rows))
        numbers = {found[0] for cell in distinct if (found := leading_number(cell))}
        self.numbers = NumberFormat.infer(numbers, PublishedOptions(), table.assumes_decimal_point)
        # With these two headings, no other column is taken for makespans.
        self.is_standard = {"instance", "makespan"} <= set(map(str.casefold, table.headings))
        self.is_each_row_a_run = EACH_ROW in named.get("seed", ())
        self.seeds = self._assign("seed", lambda at: means(table.headings[at], "seed"))
        self.labels = self._assign("method", self._holds_method_names)
        self.hardware = self._assign("hardware", lambda at: self._measure(at) == "hardware")[:1]
        self.methods = self._find_methods()
        self._used |= {at for m in self.methods for at in (*m.makespans, m.best) if at is not None}
        self._assign_times()
        self._assign_statuses()
        self._check_plausibility()
        self.rows, self.footer = self._fill_down()

    @property
    def unused(self) -> list[int]:
        filled = (at for at in range(len(self._headings)) if any(self.table.column(at)))
        return [at for at in filled if at not in self._used]

    def has_failed(self, row: Row, method: MethodColumns) -> bool:
        """Return whether a status column marks the method's result in this row as unsolved."""
        for at in method.statuses:
            cell, means_failure = row.cells[at], self._measure(at) == "failure"
            # Under "Status", a number is some program's code, and 0 often means success.
            is_code = looks_numeric(cell) and "stat" in self.table.headings[at].casefold()
            if cells.is_unsolved(cell) or (not is_code and cells.parse_bool(cell) is means_failure):
                return True
        return False

    def _measure(self, index: int) -> str:
        return self._headings[index].measure

    def _assign(self, role: str, fits: Callable[[int], bool]) -> list[int]:
        found = self._named[role] if role in self._named else list(filter(fits, self.unused))
        self._used |= set(found)
        return found

    def _values(self, index: int, rows: list[Row]) -> list[tuple[float, Bounds]]:
        """Return a column's numbers with the bounds of their instances. A word gives NaN."""
        values = []
        for row in rows:
            cell, bounds = row.cells[index], self.names.bounds(row.cells[self.table.instance])
            if bounds and bounds.best_known and cells.has_value(cell):
                try:
                    value = float(cells.parse_result(cell, "", self.numbers, bounds.best_known))
                except JsspError:
                    value = math.nan
                values.append((value, bounds))
        return values

    def _plausible_share(self, index: int) -> float:
        values = self._values(index, self.rows)
        is_constant = len({v for v, _ in values}) == 1 and len({b for _, b in values}) > 2
        plausible = sum(bounds.is_plausible(value) for value, bounds in values)
        return 0 if is_constant else plausible / max(1, len(values))

    def _holds_method_names(self, index: int) -> bool:
        """Return whether a column names the method of each row.

        Its heading is not enough: "agent" may head the makespans of a method of that name, and
        "solver" may only say who found each instance's single result.
        """
        table = self.table
        if not means(table.headings[index], "method"):
            return False
        runs = list(zip(*map(table.column, (table.instance, *self.seeds)), strict=True))
        if len(set(runs)) == len(runs) and self._plausible_share(index) > _IGNORED_UP_TO:
            return False
        pairs = set(zip(table.column(table.instance), table.column(index), strict=True))
        return not self.is_standard or len(pairs) > len(dict(pairs)) or "" in dict(pairs)

    def _find_methods(self) -> list[MethodColumns]:
        makespans, bests = self._named.get("makespan", []), self._named.get("best", [])
        if not makespans and not bests:
            return [
                self._method(*group)
                for group in self._by_method(self._guess_makespan_columns()).items()
            ]
        if makespans and bests and len(makespans) != len(bests):
            raise JsspError(f"{FLAG} needs one best for each makespan, in the same order")
        columns, bests = (makespans, bests) if makespans else (bests, [])
        names = list(map(self._method_name, columns))
        if len(set(names)) < len(names) or (len(names) > 1 and "" in names):
            names = list(map(self.table.title, columns))
        return [MethodColumns(n, [at], best) for n, at, best in zip_longest(names, columns, bests)]

    def _by_method(self, columns: list[int]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for at in columns:
            groups.setdefault(self._headings[at].method, []).append(at)
        return groups

    def _guess_makespan_columns(self) -> list[int]:
        """Return the columns of makespans, and refuse the table if that choice is uncertain."""
        if self.is_standard:
            return [at for at, one in enumerate(self.table.headings) if one.lower() == "makespan"]
        headed = [at for at in self.unused if self._measure(at) == "makespan"]
        shares = {at: self._plausible_share(at) for at in self.unused if not self._measure(at)}
        likely = [at for at, share in shares.items() if share > _IGNORED_UP_TO]
        columns = sorted([*headed, *likely])
        if not columns:
            raise self._columns_error("no column was recognized as makespans", [], NoMakespansError)
        groups = self._by_method(columns)
        kinds = {bool(set(group) & set(headed)) for group in groups.values()}
        is_mixed = len(groups) > 1 and ("" in groups or len(kinds) > 1 or bool(self.labels))
        if is_mixed or any(shares[at] < _ACCEPTED_FROM for at in likely):
            raise self._columns_error(_UNCLEAR, columns)
        if bounds := [at for at in likely if self._may_be_bounds(at, len(columns) == 1)]:
            cause = f"the column {self.table.title(bounds[0])} may hold bounds or best known values"
            raise self._columns_error(cause, [at for at in columns if at not in bounds] or columns)
        return columns

    def _may_be_bounds(self, index: int, is_only_one: bool) -> bool:
        """Return whether a column never exceeds the best known, and nothing says it is a method."""
        heading, measures = self._headings[index], {one.measure for one in self._headings}
        is_method = self.labels or KNOWN_METHOD.search(heading.method.casefold().replace("_", " "))
        has_mean = any(o.statistic == "mean" and o.method == heading.method for o in self._headings)
        has_runs = self.seeds or heading.statistic == "run" or (is_only_one and "time" in measures)
        if "bound" in measures or is_method or has_mean or has_runs:
            return False
        return all(value <= bounds.best_known for value, bounds in self._values(index, self.rows))

    def _method(self, name: str, columns: list[int]) -> MethodColumns:
        """Choose a method's columns: single runs if there are any, or else the mean or best."""
        runs, plain, averages, bests = (
            [at for at in columns if self._headings[at].statistic == statistic]
            for statistic in ("run", "", "mean", "best")
        )
        if runs:
            return MethodColumns(name, runs)
        if len(plain) > 1 and len({self.table.headings[at] for at in plain}) == 1:
            heading = self.table.headings[plain[0]]
            raise self._columns_error(f"two columns are named {heading or 'nothing'}", plain)
        if len(columns) == 1:
            return MethodColumns(self._method_name(columns[0]), columns)
        if max(map(len, (plain, averages, bests))) > 1 or bool(plain) == bool(averages or bests):
            raise self._columns_error(_UNCLEAR, columns)
        best = bests[0] if averages and bests else None
        return MethodColumns(name, plain or averages or bests, best)

    def _check_plausibility(self) -> None:
        """Drop a method with implausible makespans, or fail if it is the last or was named."""
        for method in list(self.methods):
            columns = [at for at in (*method.makespans, method.best) if at is not None]
            rows = [row for row in self.rows if not self.has_failed(row, method)]
            for at in columns:
                if reason := self._implausibility(at, rows):
                    if len(self.methods) == 1 or self._named.keys() & {"makespan", "best"}:
                        cause = f"the column {self.table.title(at)} holds no makespans: {reason}"
                        raise self._columns_error(cause, [], NoMakespansError)
                    self.methods.remove(method)
                    self._used -= {*columns, method.time}
                    break

    def _implausibility(self, index: int, rows: list[Row]) -> str | None:
        """Say why a column as a whole cannot hold makespans, or return None."""
        # A makespan of 0 marks a failed run.
        values = [pair for pair in self._values(index, rows) if pair[0] > 0]
        wrong = [(value, bounds) for value, bounds in values if not bounds.is_plausible(value)]
        if len(wrong) > max(1, len(values) / 2):
            value, bounds = wrong[0]
            side = "below the lower bound" if value < bounds.lower else "far above the best known"
            return f"most of its numbers are implausible, such as {value:g}, which is {side}"
        at_most_bound = [value <= b.lower for value, b in values if value != b.best_known]
        if self._measure(index) == "bound" and at_most_bound and all(at_most_bound):
            return "its numbers are lower bounds"
        return None

    def _assign_times(self) -> None:
        """Use a time only if its heading has a unit, or if the user says that it is in seconds."""
        timed = [at for at in self.unused if self._headings[at].seconds]
        plain = [at for at in timed if self.table.headings[at].casefold() == "seconds"]
        times = self._named.get("seconds", plain or timed)
        takes_any = len(self.methods) == 1 and bool(plain or "seconds" in self._named)
        for method in self.methods:
            method_times = [at for at in times if takes_any or self._method_of(at) is method]
            if len(method_times) == 1:
                method.time = method_times[0]
                self._used.add(method_times[0])
        if set(self._named.get("seconds", ())) - {method.time for method in self.methods}:
            raise JsspError(
                f"{FLAG} takes one column of seconds for each method; with several methods, its "
                "heading must name the method, as in 'GA time'"
            )

    def _assign_statuses(self) -> None:
        """Assign each status column to the method that its heading names, or else to all."""
        for at in self._assign("status", self._is_status):
            owner, (measure, _, name, _) = self._method_of(at), self._headings[at]
            others = (one for one in self._headings if one.measure != measure)
            is_of_unread_method = name and any(one.method == name for one in others)
            for method in [owner] if owner else [] if is_of_unread_method else self.methods:
                method.statuses.append(at)

    def _is_status(self, index: int) -> bool:
        """Recognize a status by its heading, or as a column of words such as "infeasible"."""
        column = self.table.column(index)
        is_remark = len(self.methods) == 1 and not any(map(leading_number, column))
        has_failure = any(cells.is_unsolved(c) and c.casefold() != "unknown" for c in column)
        return self._measure(index) in ("status", "failure") or (is_remark and has_failure)

    def _fill_down(self) -> tuple[list[Row], list[Row]]:
        """Fill empty instance, method and seed cells from the row above, and split off a footer."""
        instance, keys = self.table.instance, [self.table.instance, *self.labels, *self.seeds]
        rows: list[Row] = []
        for location, given in self.table.rows:
            filled = list(given)
            # A cell is filled only if its row has an instance, method or seed further to the right.
            last = max((at for at in keys if given[at]), default=0)
            for at in (at for at in keys if at < last and not given[at] and rows):
                filled[at] = rows[-1].cells[at]
            rows.append(Row(location, filled))
        end = max((n for n, row in enumerate(rows, 1) if row.cells[instance]), default=len(rows))
        return rows[:end], rows[end:]

    def _method_of(self, index: int) -> MethodColumns | None:
        owners = {self._headings[one.makespans[0]].method.casefold(): one for one in self.methods}
        return owners.get(self._headings[index].method.casefold())

    def _method_name(self, index: int) -> str:
        """Return the whole heading, unless it also names the measure."""
        heading = self._headings[index]
        is_name = heading.method and not heading.measure
        return self.table.headings[index] if is_name else heading.method

    def _columns_error(
        self, cause: str, likely: list[int], kind: type[JsspError] = JsspError
    ) -> JsspError:
        table = self.table
        titles = [table.title(at) for at in range(len(table.headings))]
        pairs = [("makespan", titles[at]) for at in likely] or [("makespan", "HEADING")]
        return kind(
            f"{cause}; the columns are {join_names(titles, 30)}. Name those of makespans, as in "
            + columns_flag([("instance", titles[table.instance]), *pairs[:3]])
        )
