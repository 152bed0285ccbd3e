"""Reads and writes users' files: instances, schedules and tables of published results.

Other packages import only from this module. Reading has two steps. First, `parse/` turns a file
into a `Document`, which presents it as text, as rows of cells or as nested lists. Then the formats
in `instances/`, `schedules/` or `published/` are tried on it in turn. The content decides the
format. An ambiguous file is refused, and data that is ignored gets a warning.

`ReadOptions` holds the user's options for ambiguous files. `FlagOptions` and `SolverOptions` differ
only in how their error messages spell an option. `one_instance` is `load_instance` with such an
object as its argument. `file_version` returns a cache key for a file, and `as_numbered` replaces an
instance's names by numbers.
"""

from jssp_exp.io.load import file_version, load_instance, load_instances, one_instance
from jssp_exp.io.locating import find_in_files, try_read_instances
from jssp_exp.io.options import FlagOptions, ReadOptions, SolverOptions
from jssp_exp.io.published.instance_names import Bounds, InstanceNames
from jssp_exp.io.published.named_columns import NoSuchColumnError, parse_named_columns
from jssp_exp.io.published.results import PublishedMethod, PublishedResult
from jssp_exp.io.published.sources import read_published
from jssp_exp.io.schedule_folder import is_named_after, schedule_file, schedule_files
from jssp_exp.io.schedules.formats import read_schedule
from jssp_exp.io.writers import as_numbered, job_orders_text, standard_text

__all__ = [
    "Bounds",
    "FlagOptions",
    "InstanceNames",
    "NoSuchColumnError",
    "PublishedMethod",
    "PublishedResult",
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
    "parse_named_columns",
    "read_published",
    "read_schedule",
    "schedule_file",
    "schedule_files",
    "standard_text",
    "try_read_instances",
]
