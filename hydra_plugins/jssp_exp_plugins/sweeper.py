"""Hydra's grid sweep, crossed with an experiment's cells and checked before any job starts."""

from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from hydra_plugins.jssp_exp_plugins import launcher


class PlannedSweeper(Sweeper):
    def __init__(self, params: Any, cells: Any, max_batch_size: int | None = None) -> None:
        """`params` and `cells` are read for each swept experiment, from its own config."""
        self._max_batch_size = max_batch_size

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._config = config
        self._loader = hydra_context.config_loader
        self._launcher = Plugins.instance().instantiate_launcher(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def sweep(self, arguments: list[str]) -> Any:
        from jssp_exp import checks
        from jssp_exp.cli.experiment.expanding import expand
        from jssp_exp.cli.experiment.launching import plan_sweep, submit
        from jssp_exp.configuration.composing import Composer

        checks.optional_whole("hydra.sweeper.max_batch_size", self._max_batch_size, 1)
        sweep = expand(self._loader, self._config, arguments)
        if isinstance(self._launcher, launcher.PooledLauncher):
            returns = self._launcher.launch(sweep, initial_job_idx=0)
            for one in returns:
                _ = one.return_value  # raises a failed job's error
            return [returns]
        plan = plan_sweep(Composer(self._loader, self._config), self._config, sweep)
        return submit(self._launcher, plan, self._config, sweep, self._max_batch_size)
