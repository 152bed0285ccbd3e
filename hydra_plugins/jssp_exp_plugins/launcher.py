"""A launcher that sees all jobs at once: one check, one pool of workers, one progress bar."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hydra.core.utils import JobReturn, JobStatus, setup_globals
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class PooledLauncher(Launcher):
    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._config = config
        self._compose = partial(hydra_context.config_loader.load_sweep_config, config)

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        """Each job returns its mean deviation; a skipped one, infinity."""
        from jssp_exp.cli.summary import print_summary
        from jssp_exp.runner.plan import plan_sweep
        from jssp_exp.runner.sweep import mean_deviation, run_jobs

        setup_globals()
        # An optimizer's batch may be all skipped; it then goes on to the next.
        is_whole = self._config.hydra.runtime.choices["hydra/sweeper"] in ("planned", "basic")
        planned = plan_sweep(self._compose, job_overrides, self._config.workers, is_whole)
        if not is_whole:  # it will write its own results there
            Path(self._config.hydra.sweep.dir).mkdir(parents=True, exist_ok=True)
        jobs = [job for job in planned if job]
        results = run_jobs(jobs) if jobs else []
        if jobs:
            print_summary(jobs, results)
        deviations = map(mean_deviation, results)
        return [
            JobReturn(
                overrides=list(overrides),
                status=JobStatus.COMPLETED,
                _return_value=next(deviations) if job else math.inf,
            )
            for overrides, job in zip(job_overrides, planned, strict=True)
        ]
