"""Plain text: blocks of numbers amid prose, one for each instance."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import MAX_OPERATIONS, check_size
from jssp_exp.problem.readers import layouts
from jssp_exp.problem.readers.draft import OPEN_SHOP, Draft, Row, Source
from jssp_exp.problem.readers.layouts import Header, OtherProblem
from jssp_exp.problem.readers.numbers import looks_numeric, whole_number
from jssp_exp.problem.readers.options import FORMS

_DIGITS = re.compile(r"[-0-9 \t]+")
_COMMENT = re.compile(r"#|//|%")
_LABEL = re.compile(r"(?:(?P<times>(processing )?times|durations)|machines) ?:?", re.IGNORECASE)
_NAME = re.compile(r"\W{0,9}instance (\S+)", re.IGNORECASE)
# Taillard's open shops have the very shape of his job shops; only his heading differs.
_OPEN_SHOP_HEADING = re.compile(r"number of jobs, number of machines, time seed", re.IGNORECASE)


@dataclass
class _Block:
    name: str | None = None
    says_open_shop: bool = False
    rows: list[Row] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)  # the row where each matrix begins


def read_text(text: str, source: Source) -> list[Draft]:
    blocks = _blocks(text)
    if not blocks:
        raise JsspError(f"no instance was found. {FORMS}")
    has_semicolons = bool(re.search(r"\d; ?\d", text))
    drafts = []
    for block in blocks:
        header = _header(block, source)
        if header is None and len(blocks) > 1 and not block.labels:
            raise block.rows[0].error(
                f"text splits the numbers, and this part has no header `jobs machines`. {FORMS}"
            )
        drafts.append(_draft(block, header, source))
        drafts[-1].name = block.name
        drafts[-1].point_is_usual = not has_semicolons
    return drafts


def _blocks(text: str) -> list[_Block]:
    blocks = [_Block()]
    for number, line in enumerate(text.split("\n"), start=1):
        block, plain = blocks[-1], ""
        if cells := _whole_numbers(line):
            numeric = len(cells)
        else:
            plain = " ".join(line.split())
            cells = _cells(_COMMENT.split(plain, maxsplit=1)[0].strip())
            numeric = sum(map(looks_numeric, cells))
        # A row with a slip in it must end in an error, and not pass for prose.
        if cells and (numeric == len(cells) or numeric > max(2, len(cells) / 2)):
            if len(cells) > 1 or block.rows or block.labels:
                block.rows.append(Row(f"line {number}", cells))
        elif label := _LABEL.fullmatch(plain):
            block.labels["times" if label["times"] else "machines"] = len(block.rows)
        else:
            name = _NAME.fullmatch(plain)
            if (cells or name) and (
                len(block.rows) > 1 or any(len(r.cells) > 3 for r in block.rows)
            ):
                blocks.append(block := _Block())
            block.name = name[1] if name else block.name
            block.says_open_shop |= bool(_OPEN_SHOP_HEADING.match(plain))
    return [block for block in blocks if block.rows]


def _whole_numbers(line: str) -> list[Any]:
    """The quick way for the lines that large files consist of; nothing for any other line."""
    try:
        return list(map(int, line.split())) if _DIGITS.fullmatch(line) else []
    except ValueError:
        return []


def _cells(line: str) -> list[str]:
    line = line.replace('"', "")
    if ";" in line:
        return [cell.strip() for cell in line.strip("; ").split(";")] if line.strip("; ") else []
    if "," in line and (" " not in line or ", " in line):
        return [cell.strip() for cell in line.strip(", ").split(",")] if line.strip(", ") else []
    return line.split()


def _header(block: _Block, source: Source) -> Header | None:
    row, *rest = block.rows
    if block.labels:
        is_header = min(block.labels.values()) == 1 and len(row.cells) > 1
    else:
        # A third number belongs to .fjs, unless the row is just the first of a matrix.
        has_third = len(row.cells) == 3 and any(len(other.cells) != 3 for other in rest)
        is_header = (len(row.cells) == 2 or has_third) and source.options.layout != "bare_pairs"
    if not is_header:
        return None
    jobs, machines = (whole_number(cell) or 0 for cell in row.cells[:2])
    if min(jobs, machines) < 1:
        raise row.error(
            "the header must count jobs and machines; if this row is a job of one operation, "
            "say so with read.layout=bare_pairs"
        )
    try:
        check_size(jobs, "jobs")
        check_size(machines, "machines")
        # Jobs may be short, so a large product alone proves nothing while all rows are there.
        if jobs * machines > MAX_OPERATIONS and len(rest) < jobs:
            check_size(jobs * machines)
    except JsspError as error:
        raise row.error(f"the header's {error}") from None
    return Header(row, jobs, machines)


def _draft(block: _Block, header: Header | None, source: Source) -> Draft:
    if block.labels:
        return _labelled(block, header, source)
    rows = block.rows[1:] if header else block.rows
    readings = _readings(rows, header, source)
    # Without counts, a table that lacks its column names fits some layout all too easily.
    may_be_table = not header and not source.options.layout and source.suffix in (".csv", ".tsv")
    try:
        layout, draft = layouts.settle(readings, source, has_header=header is not None)
        if not (header or source.options.layout or draft.is_classic) and (
            may_be_table or layout != "bare_pairs"
        ):
            raise rows[0].error(
                "with no header and no job shop's usual shape, the form is uncertain; it "
                f"could be read with read.layout={layout}"
            )
    except JsspError as error:
        if may_be_table:
            raise JsspError(
                f"{error}. A table needs the header job,operation,machine,duration"
            ) from error
        if not header and all(len(row.cells) % 2 for row in rows) and "layout" not in str(error):
            raise rows[0].error(f"these rows are in no known form. {FORMS}") from error
        raise
    if layout in ("pairs", "bare_pairs") and source.options.layout != layout:
        layouts.check_lone_short_job(draft, rows, layout, source)
    return draft


def _readings(
    rows: list[Row], header: Header | None, source: Source
) -> dict[str, Callable[[], Draft]]:
    """The layouts worth trying, the likeliest first."""
    half = len(rows) // 2
    if header is None:
        bare = {"bare_pairs": partial(layouts.pairs, rows, None)}
        is_grid = len(rows) % 2 == 0 and len({len(row.cells) for row in rows}) == 1
        return {**bare, **(layouts.both_orders(rows[:half], rows[half:], None) if is_grid else {})}
    pairs, fjs = partial(layouts.pairs, rows, header), partial(layouts.fjs, rows, header)
    if source.suffix == ".fjs" or len(header.row.cells) == 3:
        return {"fjs": fjs} if source.suffix == ".fjs" else {"fjs": fjs, "pairs": pairs}
    readings: dict[str, Callable[[], Draft]] = {"pairs": pairs, "fjs": fjs}
    full_rows = sum(len(row.cells) == header.machines for row in rows)
    if full_rows == len(rows) == header.jobs:
        readings["open_shop"] = partial(_refuse_open_shop, header.row)
    if len(rows) == 2 * header.jobs and (full_rows >= half or source.options.layout):
        readings = layouts.both_orders(rows[:half], rows[half:], header.machines) | readings
    elif full_rows > max(header.jobs, half):
        header.expect(rows, per_job=2)
    return readings


def _refuse_open_shop(row: Row) -> Draft:
    raise OtherProblem(f"{row.where}: {OPEN_SHOP}")


def _labelled(block: _Block, header: Header | None, source: Source) -> Draft:
    if "machines" not in block.labels:
        return _refuse_open_shop(block.rows[0])
    if "times" not in block.labels or min(block.labels.values()) != bool(header):
        raise block.rows[0].error(f"expected a header, then Times and Machines. {FORMS}")
    if block.says_open_shop and source.options.layout is None:
        raise block.rows[0].error(
            "this has the heading of Taillard's open shops; if its machines are routings, "
            "say so with read.layout=times_first"
        )
    first, second = sorted(block.labels.values())
    one, other = block.rows[first:second], block.rows[second:]
    if header:
        header.expect(one)
        header.expect(other)
        for row in (row for row in one + other if len(row.cells) != header.machines):
            raise row.error(
                f"the job is truncated or too long: {len(row.cells)} numbers, where the header "
                f"says {header.machines} machines"
            )
    durations, machines = (one, other) if block.labels["times"] == first else (other, one)
    return layouts.matrices(durations, machines, header.machines if header else None)
