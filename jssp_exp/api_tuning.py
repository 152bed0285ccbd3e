"""Temporary home of tune."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jssp_exp.api import Folder, _budget, _opened
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.identity.values import as_plain
from jssp_exp.io.load import load_instances
from jssp_exp.io.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Tuned:
    overrides: dict[str, Any]  # the winner, for `solve` or `sweep`
    runs: pd.DataFrame  # of the race and its test
    test: pd.DataFrame | None  # like the frame of `report.compare`, if there were test instances


def tune(
    space: Mapping[str, Any],
    *,
    max_runs: int,
    instances: Any = "hard",
    test_instances: Any = None,
    seed: int = 0,
    repeats: int = 1,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop_at_bound: bool = True,
    runs_dir: Folder = "runs",
    workers: int | None = None,
    config_dir: Folder | None = None,
    batch_size: int = 8,
) -> Tuned:
    """Race configurations, as `hydra/sweeper=race` does, and return the winner.

    `space` is like the grid of `sweep`, but a tuple is an interval: (low, high), or
    (low, high, "log"). `repeats` is the number of seeds on each test instance.
    """
    from jssp_exp.console import notes_on_stderr, notice
    from jssp_exp.results.loading import load_runs
    from jssp_exp.runner.plan import Job, checked_job, own_cores
    from jssp_exp.runner.sweep import Session, run_jobs
    from jssp_exp.tuning.jobs import Jobs
    from jssp_exp.tuning.keywords import KeywordPlanner, domains_of, with_objects_rebuilt
    from jssp_exp.tuning.study import run_study

    domains, budget = domains_of(space), _budget(evaluations, seconds, stop_at_bound)
    keys = {"seed": seed, "repeats": repeats, "runs_dir": runs_dir, "workers": workers}
    with notes_on_stderr(), Session() as session:
        shops = load_instances(instances, ReadOptions())
        tests = [] if test_instances is None else load_instances(test_instances, ReadOptions())

        def job_of(recipe: Recipe) -> Job:
            return checked_job(recipe, shops, budget, as_plain(keys), own_cores())

        result = run_study(
            Jobs(domains, KeywordPlanner(_opened(config_dir), job_of)),
            tests,
            max_runs,
            batch_size,
            lambda jobs, _, display: run_jobs(jobs, display, session=session),
        )
    notice(" ".join(result.notes))
    runs = load_runs(result.job.runs_dir, result.run_ids)
    test = result.test and result.test.with_notes_in_frame()
    return Tuned(with_objects_rebuilt(result.point), runs, test)
