"""The Python interface: one search, a stored sweep, a race, a row again, and a part's check."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jssp_exp import checks
from jssp_exp.configuration import options
from jssp_exp.configuration.building import fitted_budget
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.groups import DEFAULT_ALGORITHM, SOLVER
from jssp_exp.identity.sources import forget_sources, look_for_modules_in
from jssp_exp.identity.values import as_plain
from jssp_exp.io.load import load_instance, load_instances
from jssp_exp.io.options import ReadOptions
from jssp_exp.resources import user_path
from jssp_exp.runner.contracts import check_contract
from jssp_exp.runner.here import outcome_here, with_present_code
from jssp_exp.runner.run import checked_outcome
from jssp_exp.search.budget import Budget
from jssp_exp.search.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

Folder = str | os.PathLike[str]


def solve(
    instance: Any,
    algorithm: Any = None,
    *,
    seed: int = 0,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop_at_bound: bool = True,
    overrides: Mapping[str, Any] | None = None,
) -> Outcome:
    """Search once, and return what `jssp-exp` would store for the same settings.

    `instance` is whatever `load_instance` takes, and `algorithm` a name ("ss") or your own solver.
    Without `evaluations` or `seconds` the budget is the paper's. `overrides` takes the command
    line's groups and their parameters, such as `{"crossover": "cx", "crossover.rate": 0.8}`;
    a group also takes an element of your own. Its "algorithm" stands for the argument.
    """
    checks.whole("seed", seed, 0)
    budget = _budget(evaluations, seconds, stop_at_bound)
    overrides = {} if overrides is None else overrides
    if algorithm is not None and isinstance(overrides, Mapping) and "algorithm" in overrides:
        raise JsspError("give the algorithm once: as the argument, or in overrides")
    recipe = Recipe.composed(DEFAULT_ALGORITHM if algorithm is None else algorithm, overrides)
    parts = recipe.parts()
    task = load_instance(instance), fitted_budget(parts[SOLVER], budget), int(seed)
    if recipe.is_all_released(parts):
        return checked_outcome(parts, *task)
    return outcome_here(parts, lambda: nullcontext(recipe.parts()), *task)


def sweep(
    grid: Mapping[str, Any],
    *,
    instances: Any = "hard",
    seed: int = 0,
    repeats: int = 1,
    evaluations: int | None = None,
    seconds: float | None = None,
    stop_at_bound: bool = True,
    runs_dir: Folder = "runs",
    workers: int | None = None,
    config_dir: Folder | None = None,
    redo: bool = False,
) -> pd.DataFrame:
    """Do what `jssp-exp -m` does, and return the sweep's rows, stored before or made now.

    `grid` has a list of values for "algorithm", and for any key that `solve` takes in
    `overrides`. `instances` is a list of whatever `load_instance` takes, or a set such as "hard".
    """
    from jssp_exp.console import notes_on_stderr
    from jssp_exp.results.loading import load_runs
    from jssp_exp.runner.grid import jobs_of, points_of
    from jssp_exp.runner.plan import Job, checked_job, own_cores
    from jssp_exp.runner.progress import Progress
    from jssp_exp.runner.sweep import run_jobs

    points, budget = points_of(grid), _budget(evaluations, seconds, stop_at_bound)
    keys = {
        "seed": seed,
        "repeats": repeats,
        "runs_dir": runs_dir,
        "workers": workers,
        "redo": redo,
    }
    jobs = []
    with notes_on_stderr(), closing(Progress()) as progress:
        shops = load_instances(instances, ReadOptions())

        def job_of(recipe: Recipe) -> Job:
            return checked_job(recipe, shops, budget, as_plain(keys), own_cores())

        progress.begin_planning(len(points))
        for point, job in zip(points, jobs_of(points, _opened(config_dir), job_of), strict=True):
            if isinstance(job, Job):
                jobs.append(job)
            elif len(points) == 1:
                raise job
            else:
                progress.say(f"Skipping {point}: {job}")
            progress.count_job()
            progress.show()
        if not jobs:
            raise UnfitError("no job of this sweep has options that fit together")
        run_ids = [run.id for scored in run_jobs(jobs, progress) for run, _ in scored]
        return load_runs(jobs[0].runs_dir, run_ids)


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


def rerun(
    row: Any,
    *,
    runs_dir: Folder | None = None,
    instance: Any = None,
    config_dir: Folder | None = None,
) -> Outcome:
    """Do a stored row's run again, and return what `solve` does. Nothing is stored.

    `runs_dir` has the instance's copy; a row from `sweep` or `load_results` knows its folder.
    """
    from jssp_exp.runner.rerun import check_repeated, run_of

    _opened(config_dir)
    forget_sources()
    folder = user_path(runs_dir or getattr(row, "attrs", {}).get("runs_dir", "runs"))
    run = run_of(row, folder, None if instance is None else load_instance(instance))
    made = run.configuration
    outcome = outcome_here(made.parts, made.fresh_parts, run.instance, run.budget, run.seed)
    check_repeated(row, run, outcome)
    return outcome


def check_element(group: str, element: Any) -> None:
    """Raise a JsspError that says how an element or a "solver" breaks its contract, if it does.

    It takes part in short searches on small, awkward instances. Its chromosomes and schedules
    must be valid, a seed must decide the result, a neighborhood must never return a worse
    solution, and a distance must be symmetric, and 0 from a solution to itself.
    """
    with with_present_code({group: element}):
        check_contract(group, element)


def _budget(evaluations: Any, seconds: Any, stop_at_bound: Any) -> Budget:
    if evaluations is None and seconds is None:
        evaluations = options.read("budget", "paper")["evaluations"]
    return Budget(*as_plain([evaluations, seconds, stop_at_bound]))


def _opened(config_dir: Folder | None) -> str | None:
    """Modules are looked for there and in the working folder, as the commands do."""
    folder = None if config_dir is None else str(user_path(config_dir).absolute())
    look_for_modules_in([*filter(None, [folder]), str(user_path(".").absolute())])
    return folder
