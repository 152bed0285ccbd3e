"""Reads schedules from the printed output of a program."""

import re

from rich.cells import cell_len

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import NoMatch
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import join_names, label_number
from jssp_exp.io.parse.tables import DataTable
from jssp_exp.io.schedules.context import Context, ParsedSchedule
from jssp_exp.io.schedules.number_rows import parse_number_rows
from jssp_exp.io.schedules.operation_rows import parse_table

_HEADER = Row("the header", ["job", "operation", "machine", "start", "end"])
_REPORT_HEADER = re.compile(r"^(job +operation +machine +start +end) *\n[- ]+\n", re.MULTILINE)
_REPORT_CELL = re.compile(r"\S+(?: \S+)*")
_MAX_TITLE = 5000  # The header must be within this many characters.

_TASK = r"job_?(\d+)_(?:task_?)?(\d+)"
_INTERVAL = r"\[ *([-\d.]+) *, *([-\d.]+) *\]"
_TASK_LINE = re.compile(rf"\s*machine\s*(\d+)\s*:((?:\s*{_TASK})+)\s*", re.IGNORECASE)
_INTERVAL_LINE = re.compile(rf"(?:machine ?\d+ ?:)?(?: ?{_INTERVAL})+", re.IGNORECASE)

_BRACKETED_LIST = re.compile(r"^([^\[\n#]*)\[([^\[\]]*)\](?!,? *[\[\]])", re.MULTILINE)
_TITLED_LIST = re.compile(r"^ *([^\W\d_]{4}[^:=\n]*)[:=]([^\[\n]*)$", re.MULTILINE)
_LIST_ENTRY = re.compile(r"(?:[jJ](?:ob)?_?)?-?\d+(?:\.\d*)?")


def read_report(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    """Read what `jssp-report schedule` prints, in which long names continue on the next line."""
    text = document.text
    if not (header := _REPORT_HEADER.search(text, 0, _MAX_TITLE)):
        return NoMatch()
    offsets = [word.start() for word in re.finditer(r"\S+", header[1])][:3]
    lines = text[header.end() :].partition("\n\n")[0].strip("\n").split("\n")
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(lines, start=text.count("\n", 0, header.end()) + 1):
        cells = _REPORT_CELL.findall(line)
        if len(cells) == len(_HEADER.cells):
            rows.append((number, cells))
            continue
        for continuation in _REPORT_CELL.finditer(line):
            offset = cell_len(line[: continuation.start()])
            if not rows or offset not in offsets or len(cells) > len(offsets):
                return NoMatch()
            rows[-1][1][offsets.index(offset)] += continuation[0]
    context.read_makespan(" ".join(text[: header.start()].split()))
    return parse_table(DataTable.of_rows(_HEADER, rows, "line"), context)


def read_or_tools(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    """Read what the job shop example of OR-Tools prints. Older versions print all tasks first.

    Machine 0: job_0_task_0   job_1_task_0
               [0,3]          [3,5]
    """
    text = document.text
    if not re.search(rf":\s*{_TASK}", text[:100_000], re.IGNORECASE):
        return NoMatch()
    lines = [" ".join(line.split()) for line in text.split("\n")]
    machines = {
        n: found for n, line in enumerate(lines, 1) if (found := _TASK_LINE.fullmatch(line))
    }
    if not machines:
        return NoMatch()
    times = [re.findall(_INTERVAL, line) for line in lines if _INTERVAL_LINE.fullmatch(line)]
    if len(machines) != len(times):
        raise JsspError(f"{len(machines)} lines of tasks have {len(times)} lines of intervals")
    rows = []
    for (number, machine), intervals in zip(machines.items(), times, strict=True):
        tasks = re.findall(_TASK, machine[2], re.IGNORECASE)
        if len(tasks) != len(intervals):
            raise JsspError(f"line {number}: {len(tasks)} tasks have {len(intervals)} intervals")
        both = zip(tasks, intervals, strict=True)
        rows += [(number, [*task, machine[1], *interval]) for task, interval in both]
    if lengths := re.findall(r"(?i)schedule\s+length\W+(\d+(?:\.\d+)?)", text):
        context.makespan = context.tick(lengths[-1], "makespan", "the stated length")
    return parse_table(DataTable.of_rows(_HEADER, rows, "line"), context)


def read_list(document: Document, context: Context) -> list[ParsedSchedule] | NoMatch:
    """Read the one list with an entry for each operation, such as `Best chromosome: 2 1 1 2`."""
    text, instance = document.text, context.instance
    lists = {}
    names = {*instance.job_names, *instance.machine_names}
    for pattern, symbol in (_BRACKETED_LIST, "["), (_TITLED_LIST, ":"), (_TITLED_LIST, "="):
        for found in pattern.finditer(text) if symbol in text else ():
            title = found[1].strip(" :=")
            entries = re.sub(r"np\.\w+\(|->|[,;'\")]", " ", found[2]).split()
            is_label = title in names or label_number(title) is not None
            is_complete = len(entries) == instance.operations
            if is_complete and not is_label and all(map(_LIST_ENTRY.fullmatch, entries)):
                lists[tuple(entries)] = title, text.count("\n", 0, found.start()) + 1
    if not lists:
        return NoMatch()
    if len(lists) > 1:
        lines = join_names(number for _, number in lists.values())
        raise JsspError(f"the lists in the lines {lines} could each be the schedule; keep one")
    ((cells, (title, number)),) = lists.items()
    context.restrict_by_title(title)
    context.read_makespan(text)
    return parse_number_rows([Row(f"line {number}", cells)], context)
