"""What the job shop example of OR-Tools prints: two lines for each machine.

Optimal Schedule Length: 11.0
Machine 0: job_0_task_0   job_1_task_0
           [0,3]          [3,5]

Its older versions print all tasks first, and then all intervals.
"""

import re

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.listings import table_reading
from jssp_exp.io.schedules.common.reading import Reading, Shop

_TASK = r"job_?(\d+)_(?:task_?)?(\d+)"
_INTERVAL = r"\[ *([-\d.]+) *, *([-\d.]+) *\]"
_MACHINE = re.compile(rf"\s*machine\s*(\d+)\s*:((?:\s*{_TASK})+)\s*", re.IGNORECASE)
_TIMES = re.compile(rf"(?:machine ?\d+ ?:)?(?: ?{_INTERVAL})+", re.IGNORECASE)
_LENGTH = re.compile(r"schedule\s+length\W+(\d+(?:\.\d+)?)", re.IGNORECASE)


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    text = document.text
    if not re.search(rf":\s*{_TASK}", text[:100_000], re.IGNORECASE):
        return Mismatch()
    lines = [" ".join(line.split()) for line in text.split("\n")]
    machines = {n: found for n, line in enumerate(lines, 1) if (found := _MACHINE.fullmatch(line))}
    times = [re.findall(_INTERVAL, line) for line in lines if _TIMES.fullmatch(line)]
    if machines and len(machines) != len(times):
        raise JsspError(f"{len(machines)} lines of tasks have {len(times)} lines of intervals")
    rows = []
    for (number, machine), intervals in zip(machines.items(), times, strict=False):
        tasks = re.findall(_TASK, machine[2], re.IGNORECASE)
        if len(tasks) != len(intervals):
            raise JsspError(f"line {number}: {len(tasks)} tasks have {len(intervals)} intervals")
        both = zip(tasks, intervals, strict=True)
        rows += [(number, [*task, machine[1], *interval]) for task, interval in both]
    if not rows:
        return Mismatch()
    if lengths := _LENGTH.findall(text):
        shop.makespan = shop.tick(lengths[-1], "makespan", "the stated length")
    header = Row("the tasks", ["job", "operation", "machine", "start", "end"])
    return [table_reading(Table.of(header, rows, "line"), shop)]
