"""The sweeper `race`, which tunes the swept keys by iterated racing."""

from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from hydra_plugins.jssp_exp_plugins import launcher


class RaceSweeper(Sweeper):
    """Runs a race on the pool of workers, or through another launcher."""

    def __init__(self, **keys: Any) -> None:
        """Ignore the keys, which the race and its tasks on a cluster read from the config."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        from jssp_exp.cli.experiment.racing import run_trials

        self._config = config
        self._loader = hydra_context.config_loader
        self._launcher = Plugins.instance().instantiate_launcher(
            hydra_context=hydra_context, task_function=run_trials, config=config
        )

    def sweep(self, arguments: list[str]) -> None:
        from jssp_exp.cli.experiment.racing import race

        is_pooled = isinstance(self._launcher, launcher.PooledLauncher)
        race(self._loader, self._config, arguments, None if is_pooled else self._launcher)
