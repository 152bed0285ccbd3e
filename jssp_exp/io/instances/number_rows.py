"""Reads one instance from rows of numbers, with or without the header `jobs machines`.

The shape of the rows selects the layouts to try. A layout must account for every row and number.

A layout is an arrangement of the numbers, such as a row of (machine, duration) pairs for each job
(see `layouts.py`). An instance is classic if every job visits every machine once, which is strong
evidence that the layout is right.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import (
    OPEN_SHOP,
    AmbiguousLayoutError,
    NotJobShopError,
    UnknownFormatError,
    located,
)
from jssp_exp.io.instances.choose import (
    MATRIX_LAYOUTS,
    Parsers,
    all_that_fit,
    choose_layout,
    layout_advice,
    uncertain,
)
from jssp_exp.io.instances.operations import from_operations, step_numbers
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.row_parsers import ROW_PARSERS, has_terminator, have_job_labels
from jssp_exp.io.layouts import SCHEDULE_LAYOUTS
from jssp_exp.io.parse.cells import Column, Row, columns_of
from jssp_exp.io.parse.numbers import is_enumeration, whole_number
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.instance import MAX_OPERATIONS, check_size

_EXTRAS = ("extras_last", "extras_first")
_NEEDS_HEADER = "A table needs the header job,operation,machine,duration"
# Among more jobs than this, a single short one is more likely truncated than intended.
_MAX_JOBS_WITH_SHORT_ONE = 4


class Header(NamedTuple):
    """Holds a row that starts with the numbers of jobs and machines."""

    row: Row
    jobs: int
    machines: int

    @classmethod
    def parse(cls, rows: Sequence[Row]) -> "Header":
        jobs, machines = (whole_number(cell) or 0 for cell in rows[0].cells[:2])
        if min(jobs, machines) < 1:
            raise rows[0].error("the header must give the numbers of jobs and machines")
        with located(rows[0].location):
            check_size(jobs, "jobs")
            check_size(machines, "machines")
            # Jobs may be short, so a large product proves nothing as long as all rows are there.
            if jobs * machines > MAX_OPERATIONS and len(rows) <= jobs:
                check_size(jobs * machines)
        return cls(rows[0], jobs, machines)

    def mismatch(self, rows: int) -> JsspError:
        return self.row.error(f"the header says {self.jobs} jobs, but {rows} rows follow")


def read_number_rows(rows: Sequence[Row], source: Source) -> ParsedInstance:
    block = _NumberRows(rows, source)
    return block.read_with_header() if has_header(rows, source) else block.read_without_header()


def has_header(rows: Sequence[Row], source: Source) -> bool:
    """Return whether the first row has the shape of `jobs machines`."""
    top, *rest = rows
    if source.options.layout == "bare_pairs" or have_job_labels([top]):
        return False
    # The header of .fjs has a third number, but a table may have three columns.
    has_third = len(top.cells) == 3 and any(len(row.cells) != 3 for row in rest)
    is_first_job = len(rows) > 2 and is_enumeration([row.cells[0] for row in rows])
    return len(top.cells) == 2 or (has_third and not is_first_job)


def ignore_solution(rows: Sequence[Row], parsed: ParsedInstance) -> bool:
    """Accept trailing rows, with a warning, if they are makespans or a number per operation."""
    numbers = sum(len(row.cells) for row in rows)
    for single in range(min(2, sum(len(row.cells) <= 1 for row in rows)) + 1):
        has_rows = len(rows) - single in (len(parsed.lengths), parsed.machines_in_use)
        if len(rows) == single or (has_rows and numbers - single == len(parsed.machine)):
            parsed.warnings.append(
                f"ignored: the makespan or solution that follows the jobs from {rows[0].location}"
            )
            return True
    return False


def row_parsers(
    layouts: Iterable[str], rows: Sequence[Row], machines: int | None = None
) -> Parsers:
    return {layout: partial(ROW_PARSERS[layout], rows, machines) for layout in layouts}


def _as_pairs(rows: Sequence[Row], source: Source) -> ParsedInstance | None:
    """Read every row as a job, if that gives several jobs and uses every machine."""
    with suppress(JsspError):
        parsed = ROW_PARSERS["bare_pairs"](rows, None)
        parsed.ticks(source)
        parsed.layout = "bare_pairs"
        return parsed if len(rows) > 1 and not parsed.has_idle_machines else None
    return None


@dataclass
class _NumberRows:
    """Chooses the layout of one instance's rows, and parses them."""

    rows: Sequence[Row]  # They include the header, if there is one.
    source: Source

    @cached_property
    def _without_header(self) -> ParsedInstance | None:
        """This is the instance if every row, including the first, can be read as a job."""
        return _as_pairs(self.rows, self.source)

    @property
    def _is_classic_without_header(self) -> bool:
        return self._without_header is not None and self._without_header.is_classic

    @property
    def _requested_layout(self) -> str | None:
        return self.source.options.layout

    def read_with_header(self) -> ParsedInstance:
        try:
            header = Header.parse(self.rows)
            parsed = self._choose_with_header(header)
        except (NotJobShopError, AmbiguousLayoutError):
            raise
        except JsspError as error:
            if not self._without_header:
                raise
            key = self.source.options.layout_keys(["bare_pairs"])
            advice = f"if {self.rows[0].location} is a job, confirm it with {key}"
            raise AmbiguousLayoutError(f"{error}; {advice}") from None
        if parsed.layout != self._requested_layout:
            if parsed.machines_in_use < header.machines:
                self._refuse_header_or_job(parsed)
            _check_nearly_classic(parsed, self.rows[1:], self.source)
        return parsed

    def _choose_with_header(self, header: Header) -> ParsedInstance:
        """Try the layouts that suit the rows below the header, with the most likely one first."""
        body, jobs = self.rows[1:], header.jobs
        layouts = ["pairs", "fjs"] if len(header.row.cells) == 2 else ["fjs", "pairs"]
        layouts.insert(0 if body and have_job_labels(body) else 2, "numbered_pairs")
        layouts = ["fjs"] if self.source.suffix == ".fjs" else layouts
        widths = [len(row.cells) for row in body]
        full_rows = widths.count(header.machines)
        on_request: Sequence[str] = ()
        if self._requested_layout in MATRIX_LAYOUTS or full_rows > max(jobs, len(body) // 2):
            layouts = [*MATRIX_LAYOUTS, *layouts]
        elif widths[:jobs] == widths[jobs : 2 * jobs] != []:
            # Rows of pairs under a header that counts only half of them have this shape too.
            as_pairs = all_that_fit(row_parsers(["pairs"], body, header.machines)).get("pairs")
            if full_rows < jobs and as_pairs and not as_pairs.has_idle_machines:
                layouts, on_request = [*layouts, *MATRIX_LAYOUTS], MATRIX_LAYOUTS
            else:
                layouts = [*MATRIX_LAYOUTS, *layouts]
        parsers = self._body_parsers(header, [*layouts, *_EXTRAS])
        if full_rows == len(body) == jobs and len(header.row.cells) == 2:
            parsers["open_shop"] = partial(_refuse_open_shop, header.row)
        if len(body) > jobs and set(widths) in ({3}, {4}):
            parsers["operations"] = partial(_parse_operation_rows, body, self.source, header)
        return choose_layout(parsers, self.source, True, on_request)

    def _body_parsers(self, header: Header, layouts: list[str]) -> Parsers:
        layouts += ["reversed_pairs"] if self._requested_layout == "reversed_pairs" else []
        return {layout: partial(self._parse_body, header, layout) for layout in layouts}

    def _parse_body(self, header: Header, layout: str) -> ParsedInstance:
        """Parse as many rows as the header announces, and account for all that follow."""
        body, are_matrices = self.rows[1:], layout in MATRIX_LAYOUTS
        count = header.jobs * (2 if are_matrices else 1)
        if not body or (are_matrices and len(body) < count):
            raise header.mismatch(len(body))
        if layout in _EXTRAS and layout != self._requested_layout:
            as_pairs = _as_pairs(body, self.source)
            if min(header.jobs, header.machines) == 1 or (as_pairs and as_pairs.is_classic):
                raise header.row.error("the header counts too few machines")
        parsed = ROW_PARSERS[layout](body[:count], header.machines)
        if len(body) < count or (len(body) > count and not ignore_solution(body[count:], parsed)):
            raise header.mismatch(len(body))
        if len(header.row.cells) > 2 and layout != "fjs":
            extras = " ".join(map(str, header.row.cells[2:]))
            parsed.warnings.append(f"ignored: {extras} in the header, {header.row.location}")
        return parsed

    def _refuse_header_or_job(self, parsed: ParsedInstance) -> None:
        """Refuse the rows if their first one could be a job as well as a header."""
        if self._without_header:
            cells = " ".join(map(str, self.rows[0].cells[:8]))
            keys = layout_advice([parsed, self._without_header], self.source)
            raise self.rows[0].error(f"{cells} may be a header or a job; choose with {keys}")

    def read_without_header(self) -> ParsedInstance:
        """Read rows whose first one is a job, numbers the columns, or is a longer header."""
        rows, source = self.rows, self.source
        self._refuse_permutations()
        if parsed := self._below_column_numbers():
            return parsed
        with_header = self._long_header_parsers()
        # A long header that gives no classic instance is more likely a job, and only suggested.
        is_undecided = not self._requested_layout and with_header and self._without_header
        suggested = list(all_that_fit(with_header).values()) if is_undecided else []
        if any(one.is_classic for one in suggested):
            suggested = []
        parsed = self._choose_without_header({} if suggested else with_header)
        if parsed.layout == self._requested_layout:
            return parsed
        uses_header = not suggested and parsed.layout in with_header
        if uses_header:
            self._refuse_header_or_job(parsed)
        elif not (parsed.is_classic or have_job_labels(rows)):
            self._check_irregular_pairs(parsed, suggested)
        _check_nearly_classic(parsed, rows[1:] if uses_header else rows, source)
        return parsed

    def _check_irregular_pairs(self, parsed: ParsedInstance, others: list[ParsedInstance]) -> None:
        """Accept a non-classic instance without a header only as plain pairs, with a warning."""
        top, source = self.rows[0], self.source
        if self._may_be_csv or _look_like_table(self.rows):
            raise top.error(f"{uncertain(parsed, source)}. {_NEEDS_HEADER}")
        if parsed.layout != "bare_pairs":
            raise top.error(str(uncertain(parsed, source)))
        text = "there is no header, so each row is read as the pairs of one job"
        if others:
            keys = layout_advice(others, source)
            text += f"; if {top.location} is a header, confirm it with {keys}"
        parsed.warnings.append(f"{text}. {_NEEDS_HEADER}" if self._have_equal_widths else text)

    @property
    def _have_equal_widths(self) -> bool:
        return len({len(row.cells) for row in self.rows}) == 1

    @property
    def _may_be_csv(self) -> bool:
        return not self._requested_layout and self.source.suffix in (".csv", ".tsv")

    def _choose_without_header(self, with_header: Parsers) -> ParsedInstance:
        rows, are_labelled = self.rows, have_job_labels(self.rows)
        layouts = ["bare_pairs"]
        layouts.insert(0 if are_labelled else 1, "numbered_pairs")
        layouts += MATRIX_LAYOUTS if len(rows) % 2 == 0 and self._have_equal_widths else []
        layouts += ["reversed_pairs"] if self._requested_layout == "reversed_pairs" else []
        parsers = row_parsers(layouts, rows)
        parsers["operations"] = partial(_parse_operation_rows, rows, self.source)
        try:
            return choose_layout(parsers | with_header, self.source, has_header=False)
        except JsspError as error:
            if self._may_be_csv:
                raise JsspError(f"{error}. {_NEEDS_HEADER}") from error
            are_odd = all(len(row.cells) % 2 for row in rows) and not are_labelled
            if (
                are_odd
                and not isinstance(error, AmbiguousLayoutError)
                and not self._requested_layout
            ):
                raise rows[0].error("these rows fit no known layout", UnknownFormatError) from error
            raise

    def _refuse_permutations(self) -> None:
        """Refuse rows that are all permutations, as in solutions or routings without times."""
        numbers = Counter(map(whole_number, self.rows[0].cells))
        is_range = any(numbers.keys() == set(range(n, n + len(numbers))) for n in (0, 1))
        is_stated = self._requested_layout not in (None, *SCHEDULE_LAYOUTS)
        if is_stated or not is_range or len(numbers) < 3 or len(self.rows) < 3:
            return
        are_same = all(Counter(map(whole_number, row.cells)) == numbers for row in self.rows)
        if are_same and len(set(numbers.values())) == 1 and not self._is_classic_without_header:
            raise AmbiguousLayoutError(
                f"each row is a permutation of the same {len(self.rows[0].cells)} numbers, so "
                "these are solutions or routings, and not an instance. If a second file has the "
                "durations, give both files or their folder, if necessary with "
                + self.source.options.column_keys(["machine", "duration"], "FILE")
            )

    def _below_column_numbers(self) -> ParsedInstance | None:
        """Read the pairs below a row 0, 1, 2, ..., as spreadsheets and pandas write it."""
        top, *body = self.rows
        if self._requested_layout == "bare_pairs" or len(body) < 2 or not is_enumeration(top.cells):
            return None
        matrices = all_that_fit(row_parsers(MATRIX_LAYOUTS, self.rows))
        if any(parsed.is_classic for parsed in matrices.values()):
            return None
        for parsed in all_that_fit(row_parsers(["pairs", "numbered_pairs"], body)).values():
            is_likely = parsed.is_classic or (len(top.cells) > 4 and not parsed.has_idle_machines)
            other_columns = len(top.cells) - 2 * parsed.lengths.max()
            if is_likely and other_columns in (0, bool(parsed.job_names)):
                parsed.warnings.append(f"{top.location} numbers the columns, and is ignored")
                return parsed
        return None

    def _long_header_parsers(self) -> Parsers:
        """Return the parsers for a first row with the numbers of jobs and machines, and more."""
        top, *body = self.rows
        jobs = whole_number(top.cells[0]) or 0
        if not 1 < jobs <= len(body) or self._requested_layout == "bare_pairs":
            return {}
        if self._have_equal_widths and self._requested_layout != "pairs":
            is_job = len(top.cells) % 2 or self._is_classic_without_header
            if is_job or len(body) not in (jobs, 2 * jobs):
                return {}
        layouts = ["pairs", *MATRIX_LAYOUTS] if len(body) == 2 * jobs else ["pairs"]
        with suppress(JsspError):
            return self._body_parsers(Header.parse(self.rows), layouts)
        return {}


def _refuse_open_shop(row: Row) -> ParsedInstance:
    raise row.error(OPEN_SHOP, NotJobShopError)


def _parse_operation_rows(
    rows: Sequence[Row], source: Source, header: Header | None = None
) -> ParsedInstance:
    """Parse a table without headings that has a row for each operation."""
    columns = columns_of(rows, range(3, 5))
    if not columns:
        raise JsspError("the rows do not all have 3 numbers, or all 4")
    has_steps = len(columns) == 4
    is_likely = step_numbers(*columns[:2]) is not None if has_steps else _is_grouped(columns[0])
    if not is_likely and source.options.layout != "operations":
        raise rows[0].error("the first columns do not number jobs and operations")
    roles = ["job", *["operation"] * has_steps, "machine", "duration"]
    cells = dict(zip(roles, columns, strict=True))
    parsed = from_operations(cells, lambda index: rows[index].location, source)
    jobs, machines = len(parsed.lengths), len(parsed.machine_names)
    if header and (jobs != header.jobs or machines > header.machines):
        raise header.row.error("the header's counts disagree with the operations that follow")
    return parsed


def _is_grouped(column: Column) -> bool:
    """Return whether equal cells are adjacent, two or more on average, like a table's jobs."""
    are_adjacent = bool((np.diff(column.codes) >= 0).all())
    return are_adjacent and 1 < len(column.values) <= len(column.codes) / 2


def _look_like_table(rows: Sequence[Row]) -> bool:
    """Return whether one column holds jobs, and another numbers their operations or machines."""
    columns = columns_of(rows[:10_000], range(3, 11))
    for (job_index, job), (other_index, other) in permutations(enumerate(columns), 2):
        if job_index > 1 or not 1 < len(job.values) <= len(job.codes) / 2:
            continue
        if (other_index == job_index + 1 or _is_grouped(job)) and step_numbers(
            job, other
        ) is not None:
            return True
        visits = len(set(zip(job.codes, other.codes, strict=True)))
        if _is_grouped(job) and visits == len(job.codes) == len(job.values) * len(other.values) > 4:
            return True
    return False


def _check_nearly_classic(parsed: ParsedInstance, rows: Sequence[Row], source: Source) -> None:
    """Warn or refuse if one job seems truncated, or if all jobs seem to have extra numbers."""
    if parsed.layout not in ("pairs", "bare_pairs") or has_terminator(rows[0]):
        return
    irregular, machines = np.flatnonzero(~parsed.visits_all), len(parsed.machine_names)
    rows = rows[: len(parsed.lengths)]
    if len(irregular) == 1 < len(rows) and (count := parsed.lengths[irregular[0]]) < machines:
        message = (
            f"{rows[irregular[0]].location}: the job may be truncated, with {count} operations "
            f"where all others have {machines}; if it is complete, confirm it with "
            f"{layout_advice([parsed], source)}"
        )
        if len(rows) > _MAX_JOBS_WITH_SHORT_ONE:
            raise JsspError(message)
        parsed.warnings.append(message)
    extras = all_that_fit(row_parsers(_EXTRAS, rows, machines))
    if not extras or machines == 1:
        return
    ticks = parsed.ticks(source)[0].reshape(len(rows), -1)
    surplus = ticks.shape[1] - machines
    is_extra = np.zeros(ticks.shape[1], bool)
    is_extra[machines:] = "extras_last" in extras
    is_extra[:surplus] |= "extras_first" in extras
    sample = rows[0].cells[slice(2 * machines, None) if is_extra[-1] else slice(2 * surplus)]
    keys = layout_advice([parsed, *(extras.values() if parsed.layout == "pairs" else ())], source)
    message = (
        f"every job has numbers beyond a pair for each machine, which may be operations, or "
        f"release and due dates, such as {' '.join(map(str, sample))} in {rows[0].location}"
    )
    # A due date is at least the sum of its job's durations, which a duration rarely is.
    is_due_date = (2 * ticks >= ticks.sum(axis=1, keepdims=True)).all(axis=0)
    if len(rows) > 1 and (is_due_date & is_extra).any():
        raise JsspError(f"{message}; choose with {keys}")
    parsed.warnings.append(f"{message}; they are read as operations. To be sure, give {keys}")
