"""The backend that hands jobs to one of Hydra's launchers, such as submitit's for SLURM."""

import re
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from hydra.core.utils import JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig

from jssp_exp.cli.experiment.sweeping import COMMAND_START, Arguments
from jssp_exp.configuration.hydra_private import error_of
from jssp_exp.configuration.overrides import to_arguments
from jssp_exp.errors import JsspError
from jssp_exp.runner.execute import Backend, PlannedRun
from jssp_exp.runner.job import Job
from jssp_exp.runner.processes import usable_cores
from jssp_exp.runner.progress import Progress

DEFAULT_MAX_ARRAY_SIZE = 1001


class LauncherBackend(Backend):
    """Submits a task for each job that has missing runs, and waits for all of them.

    Args:
        launcher: Hydra's launcher, already set up.
        config: The sweep's config.
        tasks_for: Returns the arguments of the tasks that do the given runs.
    """

    def __init__(
        self,
        launcher: Launcher,
        config: DictConfig,
        tasks_for: Callable[[Sequence[PlannedRun]], Sequence[Arguments]],
    ) -> None:
        super().__init__(COMMAND_START)
        self._launcher, self._hydra, self._tasks_for = launcher, config.hydra, tasks_for

    def check(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            if key := job.configuration.key_that_reads(job.runs_dir):
                raise JsspError(
                    f"{key} is the folder that the jobs write to, so each would find other "
                    "starting schedules there; give a copy of it"
                )

    def run(
        self, planned: Sequence[PlannedRun], missing: Sequence[PlannedRun], progress: Progress
    ) -> JsspError | None:
        jobs = list({id(job): job for job, _ in planned}.values())
        tasks = self._tasks_for(missing)
        if any(job.redo for job in jobs):  # or a requeued task would start over
            tasks = [[*arguments, "redo=false"] for arguments in tasks]
        progress.announce(f"Jobs: {len(jobs)} planned, {len(tasks)} to submit.")
        have_all_ended = self._launch(tasks, jobs[0].cores, progress)
        self._stores.clear()  # the tasks have written to the folders
        lacking = sum(run.id not in self.store(job.runs_dir).scores for job, run in missing)
        if lacking and not have_all_ended:  # no fault of a configuration, so a race stops too
            raise self._error(lacking)
        return self._error(lacking) if lacking else None

    def _launch(self, tasks: Sequence[Arguments], cores: int, progress: Progress) -> bool:
        """Launch the tasks in batches. Return False if any was cancelled or killed."""
        limits = [self._hydra.sweeper.get("max_batch_size"), len(tasks) or 1]
        is_slurm = self._hydra.launcher._target_.endswith("SlurmLauncher")
        if is_slurm:
            limits.append(_max_array_size())
        if self._hydra.launcher._target_.endswith("LocalLauncher"):  # it starts all at once
            limits.append(max(1, usable_cores() // (cores * self._hydra.launcher.tasks_per_node)))
        size, have_all_ended = min(filter(None, limits)), True
        if is_slurm and size < len(tasks):
            progress.log(
                f"They go as arrays of {size}, one after the other; keep this command running."
            )
        for first in range(0, len(tasks), size):
            try:
                returns = self._launcher.launch(tasks[first : first + size], first)
            except Exception as error:  # how submitit reports a cancelled or killed job
                cause = str(error).strip().partition("\n")[0]
                progress.log(f"Failed: {type(error).__name__}: {cause}")
                returns, have_all_ended = [], False
            for failed in (one for one in returns if one.status != JobStatus.COMPLETED):
                progress.log(f"Failed: {' '.join(failed.overrides or [])}: {error_of(failed)}")
        return have_all_ended

    def _error(self, lacking: int) -> JsspError:
        logs = ""
        with suppress(AttributeError):
            logs = f"; the jobs' logs are in {Path(self._hydra.launcher.submitit_folder).parent}"
        return JsspError(
            f"{lacking} runs are not stored{logs}. Once no job is left running, the same command "
            "submits what is missing"
        )


def tasks_of_sweep(
    sweep: Sequence[Arguments], missing: Sequence[PlannedRun]
) -> Sequence[Arguments]:
    """Return the arguments of a grid's jobs that have missing runs."""
    needed = {id(job): job.settings for job, _ in missing}.values()
    if any("hydra:" in settings.interpolations for settings in needed):
        return sweep  # a launcher numbers the jobs that it is given, and their numbers must stay
    return [to_arguments(settings.overrides) for settings in needed]


def _max_array_size() -> int:
    """Ask SLURM for the most tasks in a job array, which submitit does not."""
    text = ""
    with suppress(OSError, subprocess.SubprocessError):
        command = ["scontrol", "show", "config"]
        text = subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
    limits = re.findall(r"\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", text)
    # 0 turns arrays off, and submitit sends a single job without one.
    return max(1, min(map(int, limits), default=DEFAULT_MAX_ARRAY_SIZE))
