"""Hydra's grid sweep, crossed with an experiment's cells and checked before any job starts."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from hydra._internal.core_plugins import basic_sweeper
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


class PlannedSweeper(Sweeper):
    def __init__(
        self, params: Mapping[str, Any] | None, cells: Sequence[Mapping[str, Any]] | None
    ) -> None:
        self._params = [f"{key}={values}" for key, values in (params or {}).items()]
        self._cells = cells or [{}]

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._config = config
        self._loader = hydra_context.config_loader
        self._launcher = Plugins.instance().instantiate_launcher(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def sweep(self, arguments: list[str]) -> Any:
        from jssp_exp.configuration.configuration import as_typed

        parser = OverridesParser.create(config_loader=self._loader)
        sweep = []
        for cell in self._cells:
            words = [f"{key}={as_typed(value)}" for key, value in cell.items()]
            overrides = parser.parse_overrides([*words, *self._params, *arguments])
            sweep += basic_sweeper.BasicSweeper.split_arguments(overrides, None)[0]
        if self._config.hydra.runtime.choices["hydra/launcher"] != "pooled":
            from jssp_exp.runner.submitting import submit

            compose = partial(self._loader.load_sweep_config, self._config)
            return submit(self._launcher, self._config, compose, sweep)
        return [self._launcher.launch(sweep, initial_job_idx=0)]
