"""The formats of schedules, in the order in which they are tried. Refusals list their names."""

from jssp_exp.io.schedules import (
    bare_numbers,
    nested_data,
    numpy_array,
    operation_table,
    or_tools,
    printed_list,
    printed_report,
)

SCHEDULE_FORMATS = {
    ".npy": numpy_array.read,
    "what jssp-report schedule prints": printed_report.read,
    "what the example of OR-Tools prints": or_tools.read,
    "JSON": nested_data.read,
    "a table with the columns job and start": operation_table.read,
    "a list of jobs with repeats": printed_list.read,
    "start times for each job, or each machine's jobs or operations in order": bare_numbers.read,
}
