"""Every use of a name that Hydra or OmegaConf keeps private. An upgrade starts here.

pyproject.toml keeps Hydra below 1.4, whose release candidate (1.4.0rc3) breaks these uses:

- `oc.select` in a defaults list, which it refuses. In conf/config.yaml it lets `~group` pass the
  lines that apply a reading.
- `hydra.mode: MULTIRUN` outside the primary config, which it refuses. Every file in
  conf/experiment/ has it, as users' experiments do, and `mode_of` below asks Hydra for it.
- `version_base`, of which it warns at each start. It stands in jssp_exp/cli/experiment/app.py.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins import basic_launcher, basic_sweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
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


@contextmanager
def before_a_sweep(check: Callable[[DictConfig, Any], None]) -> Iterator[None]:
    """`check` gets the sweep's config and its loader, whatever the sweeper and the launcher.

    A callback would not do: Hydra turns its errors into warnings, and sweeps on.
    """
    plugins: Any = Plugins
    instantiate = plugins.instantiate_sweeper

    def checked(self: Plugins, **given: Any) -> Any:
        sweeper = instantiate(self, **given)
        check(given["config"], given["hydra_context"].config_loader)
        return sweeper

    plugins.instantiate_sweeper = checked
    try:
        yield
    finally:
        plugins.instantiate_sweeper = instantiate


def job_return(overrides: Sequence[str], value: float | Exception) -> JobReturn:
    status = JobStatus.FAILED if isinstance(value, Exception) else JobStatus.COMPLETED
    return JobReturn(overrides=list(overrides), status=status, _return_value=value)


def error_of(job: JobReturn) -> Any:
    return job._return_value
