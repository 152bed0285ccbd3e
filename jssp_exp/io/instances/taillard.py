"""Taillard's form: for each instance a header, then two labelled matrices.

Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
15 15 840612802 398197754 1231 1005
Times
94 66 10 ...
Machines
7 13 5 ...
"""

import re
from itertools import chain

from jssp_exp.io.instances.common.draft import Draft, with_numbered_machines
from jssp_exp.io.instances.common.number_blocks import (
    MATRIX_LABEL,
    Block,
    read_blocks,
    rows_of_numbers,
)
from jssp_exp.io.instances.common.with_header import Header, note_solution
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import OPEN_SHOP, Mismatch, UnknownForm


def read(document: Document) -> list[Draft] | Mismatch:
    lone_cells = (row.cells[-1] for rows in document.sheets.values() for row in rows)
    # Most lines of a large file start with a digit, and need no closer look.
    lines = re.findall(r"\n[^\S\n]*([a-zA-Z].*)", f"\n{document.text}")
    if not any(MATRIX_LABEL.fullmatch(tidy(line)) for line in chain(lines, lone_cells)):
        return Mismatch()
    return read_blocks(document, _instance)


def _instance(block: Block, source: Source) -> Draft:
    if not block.labels:
        return rows_of_numbers(block, source)
    top = block.rows[0]
    if "machines" not in block.labels:
        raise top.error(OPEN_SHOP)
    first, second = min(block.labels.values()), max(block.labels.values())
    header = Header.of(top, len(block.rows) - 1) if first == 1 < len(top.cells) else None
    if "times" not in block.labels or first != bool(header):
        raise top.error("expected a header, then Times and Machines", UnknownForm)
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
            f"say so with {source.options.key('layout', 'times_first')}"
        )
    return draft
