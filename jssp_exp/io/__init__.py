"""Reading and writing users' files: instances, schedules and tables of published results.

Other packages import only the names below, from this module.
"""

from jssp_exp.io.load import (
    file_version,
    load_instance,
    load_instances,
    one_instance,
    read_published,
    read_schedule,
    try_read_instances,
)
from jssp_exp.io.locating import find_in_files
from jssp_exp.io.options import ReadOptions, SolverOptions
from jssp_exp.io.schedule_folder import is_named_after, schedule_file, schedule_files
from jssp_exp.io.writers import as_numbered, job_orders_text, standard_text

__all__ = [
    "ReadOptions",
    "SolverOptions",
    "as_numbered",
    "file_version",
    "find_in_files",
    "is_named_after",
    "job_orders_text",
    "load_instance",
    "load_instances",
    "one_instance",
    "read_published",
    "read_schedule",
    "schedule_file",
    "schedule_files",
    "standard_text",
    "try_read_instances",
]
