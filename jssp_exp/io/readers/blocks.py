"""Parting lines into blocks of numbers, one for each instance."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.cells import Row, Source
from jssp_exp.io.readers.draft import OPEN_SHOP, Draft, with_numbered_machines
from jssp_exp.io.readers.headings import is_no_name
from jssp_exp.io.readers.numbers import looks_numeric
from jssp_exp.io.readers.options import FORMS
from jssp_exp.io.readers.rows import Header, firm_header, note_solution, read_rows
from jssp_exp.io.readers.text import Line
from jssp_exp.problem.instance import MAX_OPERATIONS

_MATRIX = re.compile(r"(?:(?P<times>(processing )?times|durations)|machines) ?:?", re.IGNORECASE)
_NAME = re.compile(r"\W{0,9}instance (\S+)", re.IGNORECASE)
# Taillard's open shops have the very shape of his job shops; only his heading differs.
_OPEN_SHOP_HEADING = re.compile(r"number of jobs, number of machines, time seed", re.IGNORECASE)
_MOST_NUMBERS = 5 * MAX_OPERATIONS  # no layout takes as many for an operation


@dataclass
class _Block:
    name: str | None = None
    title: str = ""  # the last line of prose above the rows, such as Due dates
    says_open_shop: bool = False
    rows: list[Row] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)  # the row where each matrix begins
    numbers: int = 0


def read_blocks(lines: Iterable[Line], source: Source) -> list[Draft]:
    blocks = _blocks(lines, source)
    if not blocks:
        raise JsspError(f"no instance was found. {FORMS}")
    drafts: list[Draft] = []
    for block in blocks:
        is_aside = bool(drafts) and is_no_name(block.title)
        try:
            draft = _draft(block, len(blocks) > 1, source)
        except JsspError:
            if not is_aside and not (drafts and note_solution(block.rows, drafts[-1])):
                raise
        else:
            if not is_aside or len(draft.lengths) > 1:
                drafts.append(replace(draft, name=block.name))
                continue
        if is_aside:
            source.doubts.append(f"left out: '{block.title}', from {block.rows[0].where}")
    return drafts


def _blocks(lines: Iterable[Line], source: Source) -> list[_Block]:
    blocks = [_Block()]
    stray: list[str] = []  # lines with numbers that belong to no block
    closing: list[str] = []  # the same, after the last row so far
    for line in lines:
        block = blocks[-1]
        if line.prose is None and (len(line.cells) > 1 or block.rows or block.labels):
            block.rows.append(line.row)
            block.numbers += len(line.cells)
            if block.numbers > _MOST_NUMBERS:
                raise JsspError(f"the rows are beyond the limit of {MAX_OPERATIONS:,} operations")
            closing.clear()
        elif line.prose is None:
            stray.append(line.where)
        elif label := _MATRIX.fullmatch(line.prose):
            block.labels["times" if label["times"] else "machines"] = len(block.rows)
        else:
            name = _NAME.fullmatch(line.prose)
            has_jobs = len(block.rows) > 1 or any(len(row.cells) > 3 for row in block.rows)
            if (line.cells or name) and has_jobs:
                blocks.append(block := _Block())
            block.name = name[1] if name else block.name
            block.title = line.prose if line.cells and not block.rows else block.title
            block.says_open_shop |= bool(_OPEN_SHOP_HEADING.match(line.prose))
            if any(map(looks_numeric, line.cells)):
                is_like_a_row = len(line.cells) == 2 and looks_numeric(line.cells[0])
                (stray if is_like_a_row else closing).append(line.where)
    if left_out := stray + closing:
        more = f" and {len(left_out) - 3} more" if len(left_out) > 3 else ""
        source.doubts.append(f"left out: the numbers in {', '.join(left_out[:3])}{more}")
    return [block for block in blocks if block.rows]


def _draft(block: _Block, needs_header: bool, source: Source) -> Draft:
    if block.labels:
        return _labelled(block, source)
    if needs_header and firm_header(block.rows, source) is None:
        raise block.rows[0].error(
            f"text splits the numbers, and this part has no header `jobs machines`. {FORMS}"
        )
    return read_rows(block.rows, source)


def _labelled(block: _Block, source: Source) -> Draft:
    """Taillard's form, whose header goes on with his seeds and bounds."""
    top = block.rows[0]
    if "machines" not in block.labels:
        raise top.error(OPEN_SHOP)
    first, second = min(block.labels.values()), max(block.labels.values())
    header = Header.of(top, len(block.rows) - 1) if first == 1 < len(top.cells) else None
    if "times" not in block.labels or first != bool(header):
        raise top.error(f"expected a header, then Times and Machines. {FORMS}")
    one, other = block.rows[first:second], block.rows[second:]
    other, after = other[: len(one)], other[len(one) :]
    times, routes = (one, other) if block.labels["times"] == first else (other, one)
    if header and not header.jobs == len(one) == len(other):
        raise header.disagreement(len(other) if header.jobs == len(one) else len(one))
    draft = with_numbered_machines(routes, times, header.machines if header else None)
    if after and not note_solution(after, draft):
        raise after[0].error(f"one matrix has {len(one)} rows, and the other has more")
    if block.says_open_shop and source.options.layout is None:
        raise top.error(
            "this has the heading of Taillard's open shops; if its machines are routings, "
            "say so with read.layout=times_first"
        )
    return draft
