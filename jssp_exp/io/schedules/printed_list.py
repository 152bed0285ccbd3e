"""One list amid a program's other output, with an entry for each operation.

    optimal sequence [1, 0, 0, 1]
    Best chromosome: 2 1 1 2

The entries are jobs with repeats, operations by number, or start times.
"""

import re

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.reasons import Mismatch
from jssp_exp.io.schedules.common.grids import grid_readings
from jssp_exp.io.schedules.common.labels import label_number
from jssp_exp.io.schedules.common.reading import Reading, Shop
from jssp_exp.io.schedules.common.statements import narrow_by_title, take_makespan

_BRACKETED = re.compile(r"^([^\[\n#]*)\[([^\[\]]*)\](?!,? *[\[\]])", re.MULTILINE)
_AFTER_WORDS = re.compile(r"^ *([^\W\d_]{4}[^:=\n]*)[:=]([^\[\n]*)$", re.MULTILINE)
_NUMPY_TYPE = re.compile(r"np\.\w+\(")
_ENTRY = re.compile(r"(?:[jJ](?:ob)?_?)?-?\d+(?:\.\d*)?")


def read(document: Document, shop: Shop) -> list[Reading] | Mismatch:
    text, instance = document.text, shop.instance
    lists = {}
    names = {*instance.job_names, *instance.machine_names}
    for form, mark in (_BRACKETED, "["), (_AFTER_WORDS, ":"), (_AFTER_WORDS, "="):
        for found in form.finditer(text) if mark in text else ():
            title = found[1].strip(" :=")
            entries = re.sub(r"->|[,;'\")]", " ", _NUMPY_TYPE.sub("", found[2])).split()
            is_label = title in names or label_number(title) is not None
            is_whole = len(entries) == instance.operations and all(map(_ENTRY.fullmatch, entries))
            if is_whole and not is_label:
                lists[tuple(entries)] = title, text.count("\n", 0, found.start()) + 1
    if not lists:
        return Mismatch()
    if len(lists) > 1:
        lines = listed(number for _, number in lists.values())
        raise JsspError(f"the lists in the lines {lines} could each be the schedule; keep one")
    ((cells, (title, number)),) = lists.items()
    narrow_by_title(title, shop)
    take_makespan(text, shop)
    return grid_readings([Row(f"line {number}", cells)], shop)
