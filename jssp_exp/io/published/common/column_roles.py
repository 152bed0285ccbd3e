"""Which columns of a table hold makespans, and whose. What is not sure is refused."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, zip_longest

from jssp_exp.errors import JsspError
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.numbers import notation_of
from jssp_exp.io.published.common.instance_names import InstanceNames, Scale
from jssp_exp.io.published.common.named_columns import EACH_ROW, FLAG, Named, as_flag, columns_named
from jssp_exp.io.published.common.result_cells import (
    is_empty,
    leading_number,
    says_unsolved,
    stands_for_no_makespan,
    value_of,
)
from jssp_exp.io.published.common.result_headings import meaning_of, names_role
from jssp_exp.io.published.common.result_tables import ResultTable

_WORST = 10  # times the best known; even random schedules stay far below
_MOSTLY, _HARDLY = 0.8, 0.2  # shares of a column's numbers that could be makespans
_KNOWN_METHOD = re.compile(
    r"\b(ours?|proposed|[a-z]?(ga|ts|sa)|cp|sat|cpsat|mi?l?i?p|tools|ortools|cplex|gurobi|pso|aco"
    r"|tabu|annealing|genetic|memetic|search|exact|solver)\b"
)


class NoMakespans(JsspError):
    """Beside the results, a file may have tables of times or of bounds."""


@dataclass
class Method:
    """The columns of one method, or of all in a long table."""

    name: str
    makespans: list[int]  # several, if each is a run
    best: int | None = None
    seconds: tuple[int, float] | None = None  # with the seconds of its unit
    statuses: list[int] = field(default_factory=list)


class ColumnRoles:
    def __init__(self, table: ResultTable, names: InstanceNames, named: Named) -> None:
        self.table, self.names = table, names
        self._named = {
            role: [at for name in own for at in columns_named(name, table.headings)]
            for role, own in named.items()
        }
        self._meanings = list(map(meaning_of, table.headings))
        self._taken = {table.instance, *chain.from_iterable(self._named.values())}
        cells = chain.from_iterable(row.cells for row in table.rows)
        numbers = {found[0] for cell in set(cells) if (found := leading_number(cell))}
        self.notation = notation_of(numbers, ReadOptions(), table.point_is_usual)
        # The form that the manual shows first is never asked about.
        self.is_plain = {"instance", "makespan"} <= set(map(str.casefold, table.headings))
        self.is_row_a_seed = EACH_ROW in named.get("seed", ())
        self.seeds = self._columns("seed", lambda at: names_role("seed", table.headings[at]))
        self.labels = self._columns("method", self._tells_methods_apart)
        self.hardware = self._columns("hardware", lambda at: self._measure(at) == "hardware")[:1]
        self.methods = self._methods()
        self._taken |= {at for m in self.methods for at in (*m.makespans, m.best) if at is not None}
        self._add_times()
        self._add_statuses()

    @property
    def unread(self) -> list[int]:
        filled = (at for at in range(len(self._meanings)) if any(self.table.column(at)))
        return [at for at in filled if at not in self._taken]

    def _measure(self, index: int) -> str:
        return self._meanings[index].measure

    def _columns(self, role: str, fits: Callable[[int], bool]) -> list[int]:
        """What the user has named is final."""
        found = self._named[role] if role in self._named else list(filter(fits, self.unread))
        self._taken |= set(found)
        return found

    def _tells_methods_apart(self, index: int) -> bool:
        table = self.table
        if not names_role("method", table.headings[index]):
            return False
        pairs = set(zip(table.column(table.instance), table.column(index), strict=True))
        # In the plain form, a column that has no instance under two methods credits each result.
        return not self.is_plain or len(pairs) > len(dict(pairs)) or "" in dict(pairs)

    def _methods(self) -> list[Method]:
        if not self._named.get("makespan") and not self._named.get("best"):
            columns = self._guessed()
            return [self._method(name, own) for name, own in self._by_method(columns).items()]
        makespans, bests = self._named.get("makespan", []), self._named.get("best", [])
        if makespans and bests and len(makespans) != len(bests):
            raise JsspError(f"{FLAG} needs one best for each makespan, in the same order")
        columns = makespans or bests
        names = list(map(self._name, columns))
        if len(set(names)) < len(names) or (len(names) > 1 and "" in names):
            names = list(map(self.table.title, columns))
        own_bests = bests if makespans else []
        return [Method(n, [at], best) for n, at, best in zip_longest(names, columns, own_bests)]

    def _by_method(self, columns: list[int]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for at in columns:
            groups.setdefault(self._meanings[at].method, []).append(at)
        return groups

    def _guessed(self) -> list[int]:
        if self.is_plain:
            return [at for at, one in enumerate(self.table.headings) if one.lower() == "makespan"]
        headed = [at for at in self.unread if self._measure(at) == "makespan"]
        shares = {at: self._share(at) for at in self.unread if not self._measure(at)}
        likely = [at for at, share in shares.items() if share > _HARDLY]
        columns = sorted([*headed, *likely])
        groups = self._by_method(columns)
        if not columns:
            raise self._unclear("no column holds makespans for sure", [], NoMakespans)
        kinds = {bool(set(own) & set(headed)) for own in groups.values()}
        is_mixed = len(groups) > 1 and ("" in groups or len(kinds) > 1 or bool(self.labels))
        if is_mixed or any(shares[at] < _MOSTLY for at in likely):
            raise self._unclear("it is unclear which columns hold a method's makespans", columns)
        if bounds := [at for at in likely if self._may_be_bounds(at, len(columns) == 1)]:
            cause = f"the column {self.table.title(bounds[0])} may hold bounds or best known values"
            raise self._unclear(cause, [at for at in columns if at not in bounds] or columns)
        return columns

    def _values(self, index: int) -> list[tuple[float, Scale]]:
        """The column's numbers on instances that we know. A word counts as a wrong number."""
        values = []
        for row in self.table.rows:
            cell, scale = row.cells[index], self.names.scale(row.cells[self.table.instance])
            if scale and scale.best and not is_empty(cell) and not stands_for_no_makespan(cell):
                try:
                    values.append((float(value_of(cell, self.notation, scale)), scale))
                except JsspError:
                    values.append((math.nan, scale))
        return values

    def _share(self, index: int) -> float:
        values = self._values(index)
        is_constant = len({v for v, _ in values}) == 1 and len({scale for _, scale in values}) > 2
        could_be = [scale.lower_bound <= value <= _WORST * scale.best for value, scale in values]
        return 0 if is_constant else sum(could_be) / max(1, len(values))

    def _may_be_bounds(self, index: int, is_alone: bool) -> bool:
        """A heading that we do not understand, above just the best known values."""
        heading = self._meanings[index]
        has_bounds = any(one.measure == "bound" for one in self._meanings)
        is_method = self.labels or _KNOWN_METHOD.search(heading.method.casefold().replace("_", " "))
        has_mean = any(o.statistic == "mean" and o.method == heading.method for o in self._meanings)
        is_timed = is_alone and any(one.measure == "time" for one in self._meanings)
        if (
            has_bounds
            or is_method
            or has_mean
            or is_timed
            or self.seeds
            or heading.statistic == "run"
        ):
            return False
        return all(value <= scale.best for value, scale in self._values(index))

    def _method(self, name: str, columns: list[int]) -> Method:
        """A mean counts as the makespan, as it does for our own runs."""
        by_statistic: dict[str, list[int]] = {}
        for at in columns:
            by_statistic.setdefault(self._meanings[at].statistic, []).append(at)
        if runs := by_statistic.get("run"):
            return Method(name, runs)
        plain, means, bests = (by_statistic.get(key, []) for key in ("", "mean", "best"))
        if len(plain) > 1 and len({self.table.headings[at] for at in plain}) == 1:
            heading = self.table.headings[plain[0]]
            raise self._unclear(f"two columns are named {heading or 'nothing'}", plain)
        if len(columns) == 1:
            return Method(self._name(columns[0]), columns)
        if max(map(len, (plain, means, bests))) > 1 or bool(plain) == bool(means or bests):
            raise self._unclear("it is unclear which columns hold a method's makespans", columns)
        return Method(name, plain or means or bests, bests[0] if means and bests else None)

    def _add_times(self) -> None:
        """A time without a unit may be in anything, so only the user can say that it is seconds."""
        timed = [at for at in self.unread if self._meanings[at].seconds]
        plain = [at for at in timed if self.table.headings[at].casefold() == "seconds"]
        times = self._named.get("seconds", plain or timed)
        is_alone = len(self.methods) == 1 and bool(plain or "seconds" in self._named)
        for method in self.methods:
            own = [at for at in times if is_alone or self._owner(at) is method]
            if len(own) == 1:
                method.seconds = own[0], self._meanings[own[0]].seconds or 1
                self._taken.add(own[0])
            elif self._named.get("seconds") and len(self.methods) == 1:
                raise JsspError(f"{FLAG} takes one column of seconds for each method")

    def _add_statuses(self) -> None:
        """A status that names no method holds for its whole row."""
        for at in self._columns("status", self._is_status):
            owner = self._owner(at)
            is_of_another = not owner and any(
                other.method == self._meanings[at].method != ""
                and other.measure != self._measure(at)
                for other in self._meanings
            )
            for method in [owner] if owner else [] if is_of_another else self.methods:
                method.statuses.append(at)

    def _is_status(self, index: int) -> bool:
        """By its heading, or as a column of words that calls some result infeasible."""
        cells = self.table.column(index)
        is_remark = len(self.methods) == 1 and not any(map(leading_number, cells))
        is_marked = any(says_unsolved(cell) and cell.casefold() != "unknown" for cell in cells)
        return self._measure(index) in ("status", "failure") or (is_remark and is_marked)

    def _owner(self, index: int) -> Method | None:
        owners = {self._meanings[one.makespans[0]].method.casefold(): one for one in self.methods}
        return owners.get(self._meanings[index].method.casefold())

    def _name(self, index: int) -> str:
        """The whole heading, unless it also names the measure."""
        heading = self._meanings[index]
        is_whole = heading.method and not heading.measure
        return self.table.headings[index] if is_whole else heading.method

    def _unclear(
        self, cause: str, likely: list[int], kind: type[JsspError] = JsspError
    ) -> JsspError:
        table = self.table
        titles = [table.title(at) for at in range(len(table.headings))]
        pairs = [("makespan", table.title(at)) for at in likely] or [("makespan", "HEADING")]
        return kind(
            f"{cause}; the columns are {listed(titles, 30)}. Name those of makespans, as in "
            f"{as_flag([('instance', table.title(table.instance)), *pairs[:3]])}"
        )
