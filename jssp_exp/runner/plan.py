"""From composed configs to checked jobs, before anything runs."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from jssp_exp import checks
from jssp_exp.cli.hydra_errors import shortened
from jssp_exp.configuration.building import build
from jssp_exp.configuration.configuration import SOLVER, Configuration
from jssp_exp.configuration.options import GROUPS
from jssp_exp.console import notice
from jssp_exp.errors import JsspError, UnfitError, unknown
from jssp_exp.problem.catalog import load_instances
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.readers import ReadOptions
from jssp_exp.resources import user_path
from jssp_exp.runner.pool import FORKS, Failure, run_in_pool, usable_cores
from jssp_exp.search.budget import Budget

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    """What Hydra composed for one job, as plain data."""

    values: dict[str, Any]
    choices: dict[str, str]
    folders: list[str]  # where the user's own modules may lie
    granted_cores: int | None  # by the submitit launcher

    @classmethod
    def of(cls, config: DictConfig, hydra: Any) -> "Settings":
        values = {
            str(key): OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
            if OmegaConf.is_config(value := config[key])
            else value
            for key in config
            if key != "hydra"
        }
        sources = hydra.runtime.config_sources
        folders = [one.path for one in sources if one.schema == "file" and one.provider != "main"]
        is_submitted = hydra.mode != RunMode.RUN and "submitit_folder" in hydra.launcher
        granted = (hydra.launcher.cpus_per_task or 1) if is_submitted else None
        return cls(values, dict(hydra.runtime.choices), [*folders, hydra.runtime.cwd], granted)


@dataclass(frozen=True)
class Job:
    """One configuration over its instances and seeds."""

    configuration: Configuration
    instances: tuple[Instance, ...]
    budget: Budget
    seeds: range
    runs_dir: Path
    cores: int


def plan_job(settings: Settings) -> Job:
    values = settings.values
    sys.path += [folder for folder in settings.folders if folder not in sys.path]
    for key in ("budget", "instances", "read", "repeats", "runs_dir", "seed", "workers"):
        if key not in values:
            raise JsspError(f"{key} cannot be removed from the config")
    checks.whole("seed", values["seed"], 0)
    checks.whole("repeats", values["repeats"], 1, 10**6)
    checks.optional_whole("workers", values["workers"], 1)
    if not isinstance(values["runs_dir"], str | int) or values["runs_dir"] == "":
        raise JsspError(f"runs_dir must be a folder, not {values['runs_dir']!r}")
    budget = _from_keys(Budget, "budget", values["budget"])
    specs = values["instances"] if isinstance(values["instances"], list) else [values["instances"]]
    instances = load_instances(map(str, specs), _from_keys(ReadOptions, "read", values["read"]))
    nodes = {key: values[key] for key in (*GROUPS, SOLVER) if key in values}
    algorithm = settings.choices.get("algorithm") or "ss"  # whose elements config.yaml names
    configuration = Configuration.checked(algorithm, settings.choices, nodes)
    cores = values["workers"] or _own_cores(settings)
    if SOLVER in nodes:
        build(SOLVER, nodes[SOLVER]).check_budget(budget)
        budget = replace(budget, evaluations=None)  # which a solver ignores
        if configuration.threads > cores:
            raise JsspError(f"solver.threads must be at most the {cores} cores in use (workers)")
    seeds = range(values["seed"], values["seed"] + values["repeats"])
    runs_dir = user_path(str(values["runs_dir"]))
    return Job(configuration, tuple(instances), budget, seeds, runs_dir, cores)


def _from_keys(kind: Callable[..., T], name: str, values: Any) -> T:
    keys = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    if not isinstance(values, dict):
        raise JsspError(f"{name} takes the keys {', '.join(f'{name}.{key}' for key in keys)}")
    for key in values.keys() - set(keys):
        raise unknown(f"{name} key", key, keys)
    return kind(**values)


def _own_cores(settings: Settings) -> int:
    # Without cgroups a cluster job sees all cores of its node, and not only those it was given.
    granted = settings.granted_cores or os.environ.get("SLURM_CPUS_PER_TASK")
    return min(int(granted), usable_cores()) if granted else usable_cores()


def plan_sweep(
    compose: Callable[[list[str]], DictConfig],
    sweep: Sequence[Sequence[str]],
    workers: Any,
    is_whole: bool = True,
) -> list[Job | None]:
    """Plan every job; one whose options do not fit together is None, after a notice."""

    def settings_for(overrides: Sequence[str]) -> Settings:
        with shortened():
            config = compose(list(overrides))
            return Settings.of(config, config.hydra)

    checks.optional_whole("workers", workers, 1)
    jobs: list[Job | None] = []
    for overrides, settings in zip(sweep, _map(settings_for, sweep, workers), strict=True):
        try:
            jobs.append(plan_job(settings))
        except UnfitError as error:
            if is_whole and len(sweep) == 1:
                raise
            varying = [word for word in overrides if not all(word in other for other in sweep)]
            notice(f"Skipping {' '.join(varying or overrides)}: {error}")
            jobs.append(None)
    if is_whole and not any(jobs):
        raise UnfitError("no job of this sweep has options that fit together")
    return jobs


def _map(work: Callable[[Any], T], tasks: Sequence[Any], workers: int | None) -> list[T]:
    """Composing takes Hydra a tenth of a second, which is as long as a small job."""
    if not FORKS or len(tasks) < 3:
        return [work(task) for task in tasks]
    results = {}
    with closing(run_in_pool(work, tasks, min(workers or 8, usable_cores()))) as arrivals:
        for index, result in (arrival for batch in arrivals for arrival in batch):
            if isinstance(result, Failure):
                raise JsspError(result.summary)
            results[index] = result
    return [results[index] for index in range(len(tasks))]
