"""Expands a command line into jobs: Hydra's own grid, crossed with each experiment's `cells`."""

from collections.abc import Mapping, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from jssp_exp.configuration.hydra_errors import one_line_errors
from jssp_exp.configuration.hydra_private import grid
from jssp_exp.errors import JsspError
from jssp_exp.groups import ALL_GROUPS


def expand(loader: Any, config: DictConfig, arguments: Sequence[str]) -> list[list[str]]:
    """Return the arguments of each job of a sweep."""
    parse = OverridesParser.create(config_loader=loader).parse_overrides
    overrides = parse(list(arguments))
    experiments = [one for one in overrides if _sweeps_experiments(one, loader)]
    jobs = []
    for chosen in grid(experiments):
        sweeper = config.hydra.sweeper
        if chosen:  # Hydra composed the config without the swept experiments and their cells
            groups = [
                w for w in arguments if w.partition("=")[0] not in _keys(chosen) and "." not in w
            ]
            given = [*config.hydra.overrides.hydra, *groups, *chosen]
            with one_line_errors():
                name = config.hydra.job.config_name
                sweeper = loader.load_configuration(name, given, RunMode.MULTIRUN).hydra.sweeper
        params = sweeper_params(sweeper)
        for cell in _cells(sweeper):
            given = [f"{key}={_in_hydras_grammar(value)}" for key, value in cell.items()]
            jobs += grid([*parse([*given, *params]), *overrides, *parse(chosen)])
    return jobs


def sweeper_params(sweeper: DictConfig) -> list[str]:
    """Return `hydra.sweeper.params` as command-line arguments."""
    return [f"{key}={values}" for key, values in (sweeper.get("params") or {}).items()]


def _keys(given: Sequence[str]) -> list[str]:
    return [argument.partition("=")[0] for argument in given]


def _sweeps_experiments(override: Override, loader: Any) -> bool:
    group = override.key_or_group
    is_other_group = group not in ALL_GROUPS and loader.repository.group_exists(group)
    return override.is_sweep_override() and is_other_group


def _cells(sweeper: DictConfig) -> list[Mapping[str, Any]]:
    settings: Any = OmegaConf.to_container(sweeper, resolve=False)
    cells = settings.get("cells") or [{}]
    if isinstance(cells, str):
        cells = OmegaConf.to_container(sweeper.cells)
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise JsspError("hydra.sweeper.cells must be a list, such as [{algorithm: ga, init: rand}]")
    return cells


def _in_hydras_grammar(value: Any, is_inner: bool = False) -> str:
    """Write a cell's value as an override. Text stays as it is, so `ppx,cx` sweeps there too."""
    if isinstance(value, list):
        return f"[{','.join(_in_hydras_grammar(item, True) for item in value)}]"
    if isinstance(value, dict):
        items = (f"{key}:{_in_hydras_grammar(item, True)}" for key, item in value.items())
        return f"{{{','.join(items)}}}"
    if isinstance(value, str):
        return QuotedString(value, Quote.single).with_quotes() if is_inner else value
    return "null" if value is None else str(value).lower()
