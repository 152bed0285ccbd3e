"""What the job shop example of OR-Tools prints: two lines for each machine.

Optimal Schedule Length: 11.0
Machine 0: job_0_task_0   job_1_task_0
           [0,3]          [3,5]
"""

import re
from itertools import pairwise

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
_LENGTH = re.compile(r"schedule\s+length\W+(\d+(?:\.\d+)?)", re.IGNORECASE)


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    text = document.text
    if not re.search(rf":\s*{_TASK}", text[:100_000], re.IGNORECASE):
        return Mismatch()
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    rows = []
    for (number, line), (_, below) in pairwise([*lines, (0, "")]):
        if machine := _MACHINE.fullmatch(line):
            tasks = re.findall(_TASK, machine[2], re.IGNORECASE)
            intervals = re.findall(_INTERVAL, " ".join(below.split()))
            if len(tasks) != len(intervals):
                raise JsspError(
                    f"line {number}: {len(tasks)} tasks have {len(intervals)} intervals below them"
                )
            both = zip(tasks, intervals, strict=True)
            rows += [(number, [*task, machine[1], *interval]) for task, interval in both]
    if not rows:
        return Mismatch()
    if lengths := _LENGTH.findall(text):
        shop.makespan = shop.tick(lengths[-1], "makespan", "the stated length")
    header = Row("the tasks", ["job", "operation", "machine", "start", "end"])
    return [table_reading(Table.of(header, rows, "line"), shop)]
