"""A sweep under another launcher than ours, such as submitit, where each job runs on its own."""

from collections.abc import Callable, Sequence

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig

from jssp_exp.cli.summary import print_summary
from jssp_exp.console import notice
from jssp_exp.errors import JsspError
from jssp_exp.runner.plan import plan_sweep
from jssp_exp.runner.pool import usable_cores
from jssp_exp.runner.sweep import Sweep


def submit(
    launcher: Launcher,
    config: DictConfig,
    compose: Callable[[list[str]], DictConfig],
    overrides: Sequence[Sequence[str]],
) -> list[Sequence[JobReturn]]:
    """Check all jobs here, and hand over only those with runs that no earlier job covers."""
    planned = plan_sweep(compose, overrides, config.workers)
    words = [list(words) for words, job in zip(overrides, planned, strict=True) if job]
    jobs = [job for job in planned if job]
    needed = [words[index] for index in Sweep(jobs).unfinished_jobs()]
    notice(f"Jobs: {len(jobs)} planned, {len(needed)} to submit.")
    # submitit_local starts all that it is given at once.
    is_local = config.hydra.runtime.choices["hydra/launcher"] == "submitit_local"
    at_once = max(1, usable_cores() // jobs[0].cores if is_local else len(needed))
    returns = []
    for first in range(0, len(needed), at_once):
        try:
            returns.append(launcher.launch(needed[first : first + at_once], first))
        except Exception as error:  # how submitit reports a cancelled or killed job
            notice(f"Failed: {type(error).__name__}: " + str(error).strip().partition("\n")[0])
    for failed in (job for batch in returns for job in batch if job.status != JobStatus.COMPLETED):
        notice(f"Failed: {' '.join(failed.overrides or [])}: {failed._return_value}")
    sweep = Sweep(jobs)
    if sweep.missing:
        raise JsspError(
            f"{len(sweep.missing)} runs are not stored; the jobs' logs are in "
            f"{config.hydra.sweep.dir}/.submitit. Once no job is left running, the same command "
            "submits what is missing"
        )
    print_summary(jobs, sweep.results())
    return returns
