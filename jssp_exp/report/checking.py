"""Checking a schedule file against an instance."""

from jssp_exp.errors import JsspError
from jssp_exp.io import ReadOptions, one_instance, read_schedule
from jssp_exp.problem.bounds import gap_of
from jssp_exp.problem.catalog import BOUNDS_DATE
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, format_time
from jssp_exp.report.stored_instances import stored_instance
from jssp_exp.resources import user_path
from jssp_exp.results.folder import runs_folder
from jssp_exp.words import gap_in_words


def instance_to_check(name: str, runs_dir: str, options: ReadOptions) -> Instance:
    """Load a bundled instance or a file, or else the instance of that name in the runs folder."""
    paths = filter(None, (name, name.rpartition(":")[0]))  # FILE or FILE:NAME
    if options.reader and not any(user_path(path).exists() for path in paths):
        raise JsspError(f"{options.key('reader')} parses only instance files, not {name}")
    try:
        return one_instance(name, options, reads_schedules=True)
    except JsspError:
        if not user_path(name).is_file() and (copy := stored_instance(runs_folder(runs_dir), name)):
            return copy
        raise


def check_schedule_file(instance: Instance, path: str, options: ReadOptions) -> tuple[bool, str]:
    """Return whether the schedule is feasible, and a line that reports the result."""
    try:
        start_times = read_schedule(path, instance, options, is_only_file=True)
    except InfeasibleSchedule as violation:
        return False, f"Not feasible: {violation}"
    makespan = int((start_times + instance.duration).max())
    verdict = f"Feasible, with the makespan {format_time(instance, makespan)}."
    if instance.best_known is not None:
        best_known = format_time(instance, instance.best_known)
        if makespan < instance.best_known:
            verdict += f" This improves on the best known of {BOUNDS_DATE}, {best_known}."
        else:
            verdict += f" The best known is {best_known}."
    return (
        True,
        f"{verdict} The schedule is {gap_in_words(gap_of(makespan, instance.lower_bound))}.",
    )
