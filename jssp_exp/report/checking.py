"""The verdict on a schedule file."""

from jssp_exp.errors import JsspError
from jssp_exp.io.load import one_instance, read_schedule
from jssp_exp.io.options import ReadOptions
from jssp_exp.problem.bounds import gap_of
from jssp_exp.problem.catalog import BOUNDS_DATE
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, shown
from jssp_exp.report.stored_instances import stored_instance
from jssp_exp.resources import user_path
from jssp_exp.results.parts import runs_folder
from jssp_exp.words import gap_in_words


def instance_to_check(name: str, runs_dir: str, options: ReadOptions) -> Instance:
    """A bundled name or a file, and else the name of an instance in the runs folder."""
    try:
        return one_instance(name, options)
    except JsspError:
        if not user_path(name).is_file() and (copy := stored_instance(runs_folder(runs_dir), name)):
            return copy
        raise


def verdict_on(instance: Instance, path: str, options: ReadOptions) -> tuple[bool, str]:
    """Whether it is feasible, and a line that says so."""
    try:
        start_times = read_schedule(path, instance, options)
    except InfeasibleSchedule as violation:
        return False, f"Not feasible: {violation}"
    makespan = int((start_times + instance.duration).max())
    verdict = f"Feasible, with the makespan {shown(instance, makespan)}."
    if instance.best_known is not None:
        best_known = shown(instance, instance.best_known)
        if makespan < instance.best_known:
            verdict += f" Good news: the best known of {BOUNDS_DATE} is {best_known}."
        else:
            verdict += f" The best known is {best_known}."
    return (
        True,
        f"{verdict} The schedule is {gap_in_words(gap_of(makespan, instance.lower_bound))}.",
    )
