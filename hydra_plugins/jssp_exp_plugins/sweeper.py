"""The default sweeper: Hydra's grid, crossed with an experiment's `cells`."""

from functools import partial
from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from hydra_plugins.jssp_exp_plugins import launcher


class PlannedSweeper(Sweeper):
    """Plans the whole sweep first, so that an error comes before any job is launched."""

    def __init__(self, params: Any, cells: Any, max_batch_size: int | None = None) -> None:
        """Check the batch size. The other keys are read from each experiment's own config."""
        from jssp_exp import checks

        checks.optional_whole("hydra.sweeper.max_batch_size", max_batch_size, 1)

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._config = config
        self._loader = hydra_context.config_loader
        self._launcher = Plugins.instance().instantiate_launcher(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def sweep(self, arguments: list[str]) -> Any:
        from jssp_exp.cli.experiment.expanding import expand
        from jssp_exp.cli.experiment.launcher_backend import LauncherBackend, tasks_of_sweep
        from jssp_exp.cli.experiment.sweeping import plan_sweep, run_sweep
        from jssp_exp.configuration.composing import Composer

        sweep = expand(self._loader, self._config, arguments)
        if isinstance(self._launcher, launcher.PooledLauncher):
            returns = self._launcher.launch(sweep, initial_job_idx=0)
            for one in returns:
                _ = one.return_value  # raises a failed job's error
            return [returns]
        planned = plan_sweep(Composer(self._loader, self._config), self._config, sweep)
        backend = LauncherBackend(self._launcher, self._config, partial(tasks_of_sweep, sweep))
        return [run_sweep(planned, self._config, sweep, backend)]
