"""The objective that sweeps and tuners report: the mean deviation from a reference makespan."""

import math
from collections.abc import Iterable
from statistics import fmean

from jssp_exp.problem.instance import Instance
from jssp_exp.results.store import Score
from jssp_exp.runner.run import Run

ScoredRuns = list[tuple[Run, Score]]


def mean_deviation(scored: ScoredRuns) -> float:
    """Return the mean % above the best known makespan, or above the load bound if none is known."""
    deviations = []
    for run, score in scored:
        reference = run.instance.best_known or run.instance.plain_bound
        makespan = math.inf if score.makespan is None else score.makespan
        deviations.append(100 * (makespan - reference) / max(reference, 1))
    return fmean(deviations)


def describe_reference(instances: Iterable[Instance]) -> str:
    """Name the reference of `mean_deviation` on these instances."""
    known = {bool(instance.best_known) for instance in instances}
    if len(known) == 1:
        return "the best known" if True in known else "the lower bound from loads"
    return "the best known, or the lower bound from loads where none is known"
