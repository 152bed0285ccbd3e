"""The verdict on a schedule file."""

from jssp_exp.io.load import read_schedule
from jssp_exp.io.options import ReadOptions
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, shown


def verdict_on(instance: Instance, path: str, options: ReadOptions) -> tuple[bool, str]:
    """Whether it is feasible, and a line that says so."""
    try:
        start_times = read_schedule(path, instance, options)
    except InfeasibleSchedule as violation:
        return False, f"Not feasible: {violation}"
    makespan = int((start_times + instance.duration).max())
    verdict = f"Feasible, with the makespan {shown(instance, makespan)}."
    if instance.best_known is None:
        return True, verdict
    best_known = shown(instance, instance.best_known)
    if makespan < instance.best_known:
        return True, f"{verdict} Good news: the best known of August 2026 is {best_known}."
    return True, f"{verdict} The best known is {best_known}."
