"""Doubts about a shop that is nearly classic: it has one short job, or all are a bit long."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice, fitting
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import EXTRAS, ends_with_mark
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source

# With this many whole jobs beside it, one short job is likelier cut off than meant.
WHOLE_JOBS_THAT_CONVINCE = 4


def check_shape(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    if layout in ("pairs", "bare_pairs") and not ends_with_mark(rows[0]):
        _check_lone_short_job(layout, draft, rows, source)
        _check_surplus(layout, draft, rows[: len(draft.lengths)], source)


def _check_lone_short_job(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    short = np.flatnonzero(~draft.is_complete)
    machines = len(draft.machine_names)
    if len(short) == 1 < len(draft.lengths) and (count := draft.lengths[short[0]]) < machines:
        doubt = (
            f"{rows[short[0]].where}: the job may be truncated, with {count} operations where all "
            f"others have {machines}; if it is whole, say so with {advice({layout: draft}, source)}"
        )
        if len(draft.lengths) > WHOLE_JOBS_THAT_CONVINCE:
            raise JsspError(doubt)
        draft.doubts.append(doubt)


def _check_surplus(layout: str, draft: Draft, rows: Sequence[Row], source: Source) -> None:
    machines = len(draft.machine_names)
    rivals = fitting({name: partial(one, rows, machines) for name, one in EXTRAS.items()})
    if not rivals or machines == 1:
        return
    ticks = draft.ticks(source)[0].reshape(len(rows), -1)
    # A due date leaves time for all the work of its job, which a duration rarely does.
    is_due_date = (2 * ticks >= ticks.sum(axis=1, keepdims=True)).all(axis=0)
    name = next(iter(rivals))
    surplus = ticks.shape[1] - machines
    sample = (
        rows[0].cells[2 * machines :] if name == "extras_last" else rows[0].cells[: 2 * surplus]
    )
    keys = advice({layout: draft} | (rivals if layout == "pairs" else {}), source)
    numbers = " ".join(map(str, sample))
    doubt = (
        f"every job has numbers beyond a pair for each machine, such as {numbers} "
        f"in {rows[0].where}, which may be operations, or release and due dates"
    )
    is_extra = np.zeros_like(is_due_date)
    is_extra[machines:] = "extras_last" in rivals
    is_extra[:surplus] |= "extras_first" in rivals
    if len(rows) > 1 and (is_due_date & is_extra).any():
        raise JsspError(f"{doubt}; settle it with {keys}")
    draft.doubts.append(f"{doubt}; they are read as operations. To be sure, give {keys}")
