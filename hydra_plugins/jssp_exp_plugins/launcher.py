"""A launcher that sees all jobs at once: one check, one pool of workers, one progress bar."""

from collections.abc import Sequence

from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class PooledLauncher(Launcher):
    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        from jssp_exp.configuration.composing import Composer
        from jssp_exp.configuration.hydra_private import one_by_one_launcher

        self._config = config
        self._composer = Composer(hydra_context.config_loader, config)
        self._one_by_one = one_by_one_launcher()
        self._one_by_one.setup(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        from jssp_exp.cli.experiment.launching import plan_sweep, run_on_pool

        plan = plan_sweep(self._composer, self._config, job_overrides, initial_job_idx)
        if plan.needs_hydras_jobs:
            return self._one_by_one.launch(job_overrides, initial_job_idx)
        return run_on_pool(plan, self._config, job_overrides)
