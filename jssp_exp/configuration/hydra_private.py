"""Every use of a name that Hydra or OmegaConf keeps private. An upgrade starts here."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins import basic_launcher, basic_sweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from hydra.types import RunMode
from omegaconf import DictConfig


def parsed_flags(flags: Sequence[str]) -> Any:
    return get_args_parser().parse_args(flags)


def loader_of(config_path: Path | str, config_dir: Path | str | None = None) -> Any:
    """As the two flags of these names make it."""
    search_path = create_config_search_path(str(config_path))
    if config_dir:
        folder = f"file://{Path(config_dir).absolute()}"
        search_path.prepend("command-line", folder, SearchPathQuery(provider="schema"))
    return ConfigLoaderImpl(search_path)


def mode_of(loader: Any, config_name: str, overrides: list[str]) -> RunMode | None:
    return Hydra("jssp-exp", loader).get_mode(config_name, overrides)


def apply_values(overrides: list[Override], config: DictConfig) -> None:
    ConfigLoaderImpl._apply_overrides_to_config(overrides, config)


def full_key(node: DictConfig) -> str:
    return node._get_full_key(None)


def grid(overrides: list[Override]) -> list[list[str]]:
    return basic_sweeper.BasicSweeper.split_arguments(overrides, None)[0]


def one_by_one_launcher() -> Launcher:
    return basic_launcher.BasicLauncher()


def job_return(overrides: Sequence[str], value: float | Exception) -> JobReturn:
    status = JobStatus.FAILED if isinstance(value, Exception) else JobStatus.COMPLETED
    return JobReturn(overrides=list(overrides), status=status, _return_value=value)


def error_of(job: JobReturn) -> Any:
    return job._return_value
