"""Reads a schedule file by trying each format in turn."""

import os

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import first_match, located
from jssp_exp.io.layouts import LAYOUTS, SCHEDULE_LAYOUTS
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.document import Document
from jssp_exp.io.schedules import grids, nested, program_output
from jssp_exp.io.schedules.choose import choose_schedule
from jssp_exp.io.schedules.context import Context
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path

SCHEDULE_FORMATS = {
    ".npy": grids.read_array,
    "the output of jssp-report schedule": program_output.read_report,
    "the output of the OR-Tools example": program_output.read_or_tools,
    "JSON": nested.read,
    "a table with the columns job and start": grids.read_table,
    "a list of jobs with repetitions": program_output.read_list,
    "start times for each job, or each machine's jobs or operations in order": grids.read_numbers,
}
_NO_OPTIONS = ReadOptions()


def read_schedule(
    path: str | os.PathLike[str],
    instance: Instance,
    options: ReadOptions = _NO_OPTIONS,
    is_only_file: bool = False,
) -> NDArray[np.int64]:
    """Return the start times of a feasible schedule, in ticks and job by job.

    An infeasible schedule raises InfeasibleSchedule, and an unreadable or ambiguous file raises
    JsspError. The error's `__cause__` has the same message without the path. An option that does
    not fit the file is refused if `is_only_file`; otherwise it may be meant for other files.
    """
    with located(path):
        document = Document.open(user_path(path), options)
        source, context = document.source, Context(instance, document.source)
        candidates = first_match(SCHEDULE_FORMATS, "schedule", document, context)
        chosen = choose_schedule(candidates, context)
        unapplied = [
            f"{options.key(f'columns.{role}', heading)} names no column or key"
            for role, heading in options.columns
            if role in ("start", "end") and role not in source.matched_roles
        ]
        content = LAYOUTS[chosen.layout].content
        if options.layout in SCHEDULE_LAYOUTS and LAYOUTS[options.layout].content != content:
            key = options.key("layout", options.layout)
            unapplied.append(f"{key} does not fit this file, which holds {content}")
        if unapplied and is_only_file:
            raise JsspError(unapplied[0])
    source.warnings += unapplied
    source.log_warnings(path)
    assert chosen.start_times is not None
    return chosen.start_times
