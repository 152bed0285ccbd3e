"""From a sweep's overrides to stored runs: on our pool, or through another launcher."""

import math
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig

from jssp_exp.cli.experiment.slurm import largest_array
from jssp_exp.cli.experiment.summary import print_summary
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.hydra_private import error_of, job_return
from jssp_exp.configuration.settings import Settings, launching_of
from jssp_exp.console import notice
from jssp_exp.errors import JsspError, UnfitError, UnknownKeyError
from jssp_exp.runner.plan import Job, compose_jobs, plan_job
from jssp_exp.runner.pool import usable_cores
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.sweep import FailedRuns, Scored, Sweep, mean_deviation

# An optimizer meets the same point in several batches, and redo is meant once.
BEGAN = datetime.now(UTC)
Words = Sequence[str]


class Plan(NamedTuple):
    outcomes: list[Job | JsspError]  # for each job of the sweep
    uses_job_numbers: bool
    needs_hydras_jobs: bool  # for callbacks, or a folder with each job's config

    @property
    def jobs(self) -> list[Job]:
        return [one for one in self.outcomes if isinstance(one, Job)]


def plan_sweep(
    composer: Composer, config: DictConfig, sweep: Sequence[Words], first_number: int = 0
) -> Plan:
    """A job whose options do not fit is skipped. Any other error ends a grid before it starts,
    but is only a failed trial to an optimizer, which has its own rule for those."""
    if config.hydra.job.chdir:
        raise JsspError("hydra.job.chdir is not supported in a sweep, whose jobs share runs_dir")
    is_grid, is_remote = _is_grid(config), _launcher_is(config, "SlurmLauncher")
    launching = launching_of(config.hydra)
    outcomes: dict[int, Job | JsspError] = {}
    uses_job_numbers = needs_hydras_jobs = False
    composed = compose_jobs(composer, sweep, first_number, config.get("workers"))
    with closing(Progress()) as progress, closing(composed):
        progress.begin_planning(len(sweep))
        for place, settings in composed:
            try:
                if isinstance(settings, JsspError):
                    raise settings
                _check_launching(settings, launching)
                uses_job_numbers |= "hydra:" in settings.interpolations
                needs_hydras_jobs |= settings.surroundings.has_job_effects
                outcomes[place] = plan_job(settings, is_remote)
            except JsspError as error:
                outcomes[place] = UnfitError(error) if _lacks_key_of_glob(error, config) else error
                if is_grid and (len(sweep) == 1 or not isinstance(outcomes[place], UnfitError)):
                    raise
            progress.count_job()
            progress.show()
    plan = Plan([one for _, one in sorted(outcomes.items())], uses_job_numbers, needs_hydras_jobs)
    common = set(sweep[0]).intersection(*sweep)
    for words, outcome in zip(sweep, plan.outcomes, strict=True):
        if isinstance(outcome, UnfitError):
            varying = [word for word in words if word not in common]
            notice(f"Skipping {' '.join(varying or words)}: {outcome}")
    if is_grid and not plan.jobs:
        raise UnfitError("no job of this sweep has options that fit together")
    return plan


def _lacks_key_of_glob(error: JsspError, config: DictConfig) -> bool:
    """A glob meets new options in each release, and those need not have the keys of the old."""
    if not isinstance(error, UnknownKeyError):
        return False
    group = error.key.partition(".")[0]
    return any(word.startswith(f"{group}=glob(") for word in config.hydra.overrides.task)


def _is_grid(config: DictConfig) -> bool:
    return config.hydra.sweeper._target_.endswith(("PlannedSweeper", "BasicSweeper"))


def _launcher_is(config: DictConfig, name: str) -> bool:
    return config.hydra.launcher._target_.endswith(name)


def _check_launching(settings: Settings, launching: dict[str, Any]) -> None:
    """Hydra reads these before it sweeps, and would pass over a swept option's own."""
    for key, value in settings.surroundings.launching.items():
        if value != launching[key]:
            raise JsspError(
                f"the job {' '.join(settings.typed)} sets its own hydra.{key}, but a sweep has "
                "only one; run that job with a command of its own"
            )


def run_on_pool(plan: Plan, config: DictConfig, sweep: Sequence[Words]) -> list[JobReturn]:
    """Each job returns its mean deviation; a skipped one, infinity."""
    results: list[Scored | None] = []
    failure = None
    if not _is_grid(config):  # an optimizer writes its own results there
        Path(config.hydra.sweep.dir).mkdir(parents=True, exist_ok=True)
    if plan.jobs:
        runs = Sweep(plan.jobs)
        runs.retire_runs_to_redo(BEGAN)
        try:
            runs.finish(Progress())
        except FailedRuns as error:
            if _is_grid(config):
                raise
            failure = error
        results = runs.results()
        if any(results):
            print_summary(plan.jobs, [scored for scored in results if scored])
    values = (mean_deviation(scored) if scored else failure for scored in results)
    returns = []
    for words, outcome in zip(sweep, plan.outcomes, strict=True):
        value: Any = next(values) if isinstance(outcome, Job) else outcome
        returns.append(job_return(words, math.inf if isinstance(value, UnfitError) else value))
    return returns


def submit(
    launcher: Launcher,
    plan: Plan,
    config: DictConfig,
    sweep: Sequence[Words],
    max_batch_size: int | None,
) -> list[Sequence[JobReturn]]:
    """Hand over the jobs with runs that neither the store nor an earlier job covers."""
    jobs = plan.jobs
    _check_starts_stay(jobs)
    runs = Sweep(jobs)
    runs.retire_runs_to_redo(BEGAN)
    fitting = [w for w, one in zip(sweep, plan.outcomes, strict=True) if isinstance(one, Job)]
    needed = [fitting[place] for place in sorted({place for place, _ in runs.missing})]
    if needed and plan.uses_job_numbers:  # a launcher numbers the jobs that it is given
        needed = list(sweep)
    if any(job.redo for job in jobs):  # or a requeued task would start over
        needed = [[*words, "redo=false"] for words in needed]
    notice(f"Jobs: {len(jobs)} planned, {len(needed)} to submit.")
    returns = hand_over(launcher, config, jobs, needed, max_batch_size)
    runs = Sweep(jobs)
    if runs.missing:
        raise lacking_runs(len(runs.missing), config)
    print_summary(jobs, [scored for scored in runs.results() if scored])
    return returns


def hand_over(
    launcher: Launcher,
    config: DictConfig,
    jobs: Sequence[Job],
    needed: Sequence[Words],
    max_batch_size: int | None,
) -> list[Sequence[JobReturn]]:
    at_once = min(filter(None, [max_batch_size, _most_at_once(config, jobs), len(needed) or 1]))
    if at_once < len(needed) and _launcher_is(config, "SlurmLauncher"):
        notice(f"They go as arrays of {at_once}, one after the other; keep this command running.")
    returns = []
    for first in range(0, len(needed), at_once):
        try:
            returns.append(launcher.launch(needed[first : first + at_once], first))
        except Exception as error:  # how submitit reports a cancelled or killed job
            notice(f"Failed: {type(error).__name__}: " + str(error).strip().partition("\n")[0])
            continue
        for failed in (job for job in returns[-1] if job.status != JobStatus.COMPLETED):
            notice(f"Failed: {' '.join(failed.overrides or [])}: {error_of(failed)}")
    return returns


def lacking_runs(count: int, config: DictConfig) -> JsspError:
    logs = ""
    with suppress(AttributeError):
        logs = f"; the jobs' logs are in {Path(config.hydra.launcher.submitit_folder).parent}"
    return JsspError(
        f"{count} runs are not stored{logs}. Once no job is left running, the same command "
        "submits what is missing"
    )


def _most_at_once(config: DictConfig, jobs: Sequence[Job]) -> int | None:
    if _launcher_is(config, "SlurmLauncher"):
        return largest_array()
    if _launcher_is(config, "LocalLauncher"):  # it starts all that it is given
        return max(1, usable_cores() // jobs[0].cores)
    return None


def _check_starts_stay(jobs: Sequence[Job]) -> None:
    for job in jobs:
        if key := job.configuration.key_that_reads(job.runs_dir):
            raise JsspError(
                f"{key} is the folder that the jobs write to, so each would find other "
                "starts there; give a copy of it"
            )
