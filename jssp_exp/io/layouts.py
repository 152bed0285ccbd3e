"""Lists the layouts, which are the ways in which numbers without headings can be arranged.

A user selects one with `read.layout` or `--layout`. Otherwise the readers try those that suit the
file's shape. A job's routing is the order in which it visits the machines.
"""

from enum import IntEnum
from typing import NamedTuple


class Priority(IntEnum):
    """Decides between layouts when the same numbers fit several."""

    USUAL = 0  # It is chosen if it is the only usual layout that fits.
    FALLBACK = 1  # It is chosen only if no usual layout fits.
    ON_REQUEST = 2  # It fits too easily, so it is used only if the user names it.


class Layout(NamedTuple):
    """Describes a layout. `content` is "instance", "times", "orders" or "sequence"."""

    content: str
    priority: Priority
    description: str


USUAL, FALLBACK, ON_REQUEST = Priority
LAYOUTS = {
    "pairs": Layout("instance", USUAL, "a row of machine and duration pairs for each job"),
    "bare_pairs": Layout("instance", USUAL, "a row of pairs for each job, and no header"),
    "numbered_pairs": Layout("instance", USUAL, "each job's number, then its pairs"),
    "fjs": Layout("instance", USUAL, "the format of flexible job shops"),
    "times_first": Layout("instance", USUAL, "a matrix of durations, then one of machines"),
    "machines_first": Layout("instance", USUAL, "a matrix of machines, then one of durations"),
    "extras_last": Layout("instance", FALLBACK, "a pair for each machine, then other numbers"),
    "extras_first": Layout("instance", FALLBACK, "other numbers, then a pair for each machine"),
    "reversed_pairs": Layout("instance", ON_REQUEST, "pairs of duration and machine"),
    "operations": Layout(
        "instance", ON_REQUEST, "rows of job, operation (optional), machine and duration"
    ),
    "durations_by_machine": Layout(
        "instance", ON_REQUEST, "two matrices, with the durations in a column for each machine"
    ),
    # These two describe the start times of a schedule, and also the durations of an instance.
    "by_operation": Layout("times", USUAL, "times in the order of each job's routing"),
    "by_machine": Layout("times", USUAL, "times in a column for each machine"),
    "job_orders": Layout("orders", USUAL, "each machine's jobs in order"),
    "operation_orders": Layout("orders", USUAL, "each machine's operations in order"),
    # Every sequence gives a feasible schedule, so feasibility is no evidence for these two.
    "job_sequence": Layout("sequence", FALLBACK, "one list of jobs, each once for every operation"),
    "operation_sequence": Layout(
        "sequence", FALLBACK, "one list of all operations, numbered job by job"
    ),
}
TIMES, ORDERS, SEQUENCES = (
    tuple(name for name, layout in LAYOUTS.items() if layout.content == content)
    for content in ("times", "orders", "sequence")
)
SCHEDULE_LAYOUTS = (*TIMES, *ORDERS, *SEQUENCES)
