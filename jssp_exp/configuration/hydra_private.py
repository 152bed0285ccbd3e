"""Every use of a name that Hydra or OmegaConf keeps private. Start an upgrade here.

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
    """Parse flags with Hydra's own argument parser."""
    return get_args_parser().parse_args(flags)


def loader_of(config_path: Path | str, config_dir: Path | str | None = None) -> Any:
    """Return the config loader that `--config-path` and `--config-dir` would give."""
    search_path = create_config_search_path(str(config_path))
    if config_dir:
        folder = f"file://{Path(config_dir).absolute()}"
        search_path.prepend("command-line", folder, SearchPathQuery(provider="schema"))
    return ConfigLoaderImpl(search_path)


def mode_of(loader: Any, config_name: str, overrides: list[str]) -> RunMode | None:
    """Return the `hydra.mode` that these overrides select."""
    return Hydra("jssp-exp", loader).get_mode(config_name, overrides)


def apply_values(overrides: list[Override], config: DictConfig) -> None:
    """Apply overrides that set, add or delete values to a composed config."""
    ConfigLoaderImpl._apply_overrides_to_config(overrides, config)


def full_key(node: DictConfig) -> str:
    """Return a node's dotted key."""
    return node._get_full_key(None)


def grid(overrides: list[Override]) -> list[list[str]]:
    """Return the arguments of each job in Hydra's grid over these overrides."""
    return basic_sweeper.BasicSweeper.split_arguments(overrides, None)[0]


def sequential_launcher() -> Launcher:
    """Return Hydra's own launcher, which runs one job after the other."""
    return basic_launcher.BasicLauncher()


@contextmanager
def before_a_sweep(check: Callable[[DictConfig, Any], None]) -> Iterator[None]:
    """Call `check` with the sweep's config and its loader, before any sweeper starts.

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
    """Return the record of a job that returned this value, or failed with this error."""
    status = JobStatus.FAILED if isinstance(value, Exception) else JobStatus.COMPLETED
    return JobReturn(overrides=list(overrides), status=status, _return_value=value)


def error_of(job: JobReturn) -> Any:
    """Return a failed job's error without raising it."""
    return job._return_value
