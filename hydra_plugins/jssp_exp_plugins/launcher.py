"""The default launcher, which runs all jobs of a sweep on one pool of workers."""

from collections.abc import Sequence

from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class PooledLauncher(Launcher):
    """Plans all jobs before the first run, and shows one progress bar for them."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        from jssp_exp.configuration.composing import Composer
        from jssp_exp.configuration.hydra_private import sequential_launcher

        self._config = config
        self._composer = Composer(hydra_context.config_loader, config)
        self._sequential = sequential_launcher()
        self._sequential.setup(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        from jssp_exp.cli.experiment.sweeping import COMMAND_START, plan_sweep, run_sweep
        from jssp_exp.runner.job import Job
        from jssp_exp.runner.pool_backend import PoolBackend

        planned = plan_sweep(self._composer, self._config, job_overrides, initial_job_idx)
        if any(isinstance(job, Job) and job.settings.hydra.needs_hydra_job for job in planned):
            return self._sequential.launch(job_overrides, initial_job_idx)
        return run_sweep(planned, self._config, job_overrides, PoolBackend(COMMAND_START))
