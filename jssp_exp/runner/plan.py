"""From composed configs to checked jobs, before anything runs."""

import logging
import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar

from hydra.core.utils import env_override

from jssp_exp import checks
from jssp_exp.configuration.building import fitted_budget
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.configuration.settings import Settings
from jssp_exp.errors import JsspError, suggestion, unknown
from jssp_exp.groups import GROUPS, PARTS, SOLVER
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.sources import look_for_modules_in
from jssp_exp.io.load import load_instances
from jssp_exp.io.options import ReadOptions
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path
from jssp_exp.results.store import mark_texts
from jssp_exp.runner.pool import Failure, Pool
from jssp_exp.runner.processes import forks, usable_cores
from jssp_exp.search.budget import Budget

log = logging.getLogger(__name__)
T = TypeVar("T")
_NEEDED_KEYS = ("budget", "instances", "read", "repeats", "runs_dir", "seed", "workers")
_KEYS = (*_NEEDED_KEYS, *PARTS, "redo", "tuning")


@dataclass(frozen=True)
class Job:
    """One configuration over its instances and seeds."""

    configuration: Configuration
    instances: tuple[Instance, ...]
    budget: Budget
    seeds: range
    runs_dir: Path
    cores: int
    redo: bool = False
    environment: dict[str, str] = field(default_factory=dict)


def plan_job(settings: Settings, runs_elsewhere: bool = False) -> Job:
    """`runs_elsewhere` on a cluster's login node, whose own cores say nothing."""
    values, surroundings = settings.values, settings.surroundings
    look_for_modules_in(surroundings.folders)
    if lacking := [key for key in _NEEDED_KEYS if key not in values]:
        raise JsspError(f"{lacking[0]} cannot be removed from the config")
    _check_packages(settings)
    budget = _from_keys(Budget, "budget", values["budget"])
    read_options = _from_keys(ReadOptions, "read", values["read"])
    cores = surroundings.granted_cores if runs_elsewhere else own_cores(surroundings.granted_cores)
    with env_override(surroundings.environment):
        recipe = Recipe.of(values, surroundings.choices, surroundings.own_groups)
        instances = load_instances(_instance_specs(values["instances"], recipe), read_options)
        job = checked_job(recipe, instances, budget, values, cores or 1, surroundings.environment)
    _warn_of_idle_keys(settings, job.configuration)
    return job


def _check_packages(settings: Settings) -> None:
    """A file that lands in the wrong place would leave the defaults to run under its name."""
    for group in ("algorithm", "experiment"):
        stray = settings.values.get(group)
        if not isinstance(stray, dict) or settings.refers_to(group):
            continue
        if stray.keys() & {*_KEYS, "_target_", "hydra"}:
            raise JsspError(
                f"the keys of {group}/{settings.surroundings.choices.get(group)}.yaml have no "
                "effect; it must begin with the line `# @package _global_`"
                + (", and have _target_ under `solver:`" if "_target_" in stray else "")
            )
    if "_target_" in settings.values:
        raise JsspError(
            "_target_ stands at the top of the config; an algorithm's file has it under `solver:`, "
            "and an element's file has no line `# @package _global_`"
        )


def _instance_specs(given: Any, recipe: Recipe) -> list[str]:
    if given is not None:
        return list(map(str, given if isinstance(given, list) else [given]))
    solver = recipe.parts()[SOLVER]
    if not hasattr(solver, "own_instances"):
        raise JsspError("instances is null; give a set such as hard, a name or a file")
    return solver.own_instances()


def checked_job(
    recipe: Recipe,
    instances: Sequence[Instance],
    budget: Budget,
    values: dict[str, Any],
    cores: int,
    environment: dict[str, str] | None = None,
) -> Job:
    """`values` has the keys seed, repeats, runs_dir and workers, and maybe redo."""
    checks.whole("seed", values["seed"], 0)
    checks.whole("repeats", values["repeats"], 1, 10**6)
    checks.optional_whole("workers", values["workers"], 1)
    checks.flag("redo", redo := values.get("redo", False))
    if not isinstance(values["runs_dir"], str | int) or values["runs_dir"] == "":
        raise JsspError(f"runs_dir must be a folder, not {values['runs_dir']!r}")
    runs_dir = user_path(str(values["runs_dir"]))
    configuration = as_stored_in(runs_dir, Configuration.of(recipe, runs_dir, environment or {}))
    cores = values["workers"] or cores
    if configuration.threads > cores:
        raise JsspError(
            f"solver.threads must be at most the {cores} cores in use (workers, or on a cluster "
            "hydra.launcher.cpus_per_task)"
        )
    budget = fitted_budget(configuration.parts[SOLVER], budget)
    for part in filter(is_built_in, configuration.parts.values()):
        for instance in instances if hasattr(part, "check_instance") else ():
            part.check_instance(instance)
    seeds = range(values["seed"], values["seed"] + values["repeats"])
    return Job(
        configuration, tuple(instances), budget, seeds, runs_dir, cores, redo, environment or {}
    )


def as_stored_in(runs_dir: Path, configuration: Configuration) -> Configuration:
    meanings = [mark.meaning for mark in configuration.marks.values()]
    return configuration.with_mark_texts(mark_texts(runs_dir, meanings))


def _from_keys(kind: Callable[..., T], name: str, values: Any) -> T:
    keys = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    if not isinstance(values, dict):
        raise JsspError(f"{name} takes the keys {', '.join(f'{name}.{key}' for key in keys)}")
    if strangers := [key for key in values if key not in keys]:
        raise unknown(f"{name} key", strangers[0], keys)
    return kind(**values)


def own_cores(granted: int | None = None) -> int:
    # Without cgroups a cluster job sees all cores of its node, and not only those it was given.
    limit = granted or os.environ.get("SLURM_CPUS_PER_TASK")
    return min(int(limit), usable_cores()) if limit else usable_cores()


def _warn_of_idle_keys(settings: Settings, configuration: Configuration) -> None:
    for key in settings.values:
        if key not in _KEYS and not settings.refers_to(key):
            log.warning(f"nothing uses the key {key}{suggestion(key, _KEYS)}")
    for word in settings.typed:
        group = word.lstrip("+").replace("=", ".").partition(".")[0]
        if group in GROUPS and group not in configuration.nodes and not settings.refers_to(group):
            log.warning(f"{word} has no effect on {configuration.algorithm}, which uses no {group}")


def compose_jobs(
    composer: Composer, sweep: Sequence[Sequence[str]], first_number: int, workers: Any
) -> Generator[tuple[int, Settings | JsspError], None, None]:
    """The place in the sweep and the settings of each job, as they become known."""

    def compose(place: int) -> Settings | JsspError:
        try:
            return composer.settings(sweep[place], first_number + place)
        except JsspError as error:
            return error

    checks.optional_whole("workers", workers, 1)
    places = range(len(sweep))
    if len(sweep) < 3 or not forks():
        yield from zip(places, map(compose, places), strict=True)
        return
    with closing(Pool(compose)) as pool:
        arrivals = pool.run(places, min(workers or 8, usable_cores()))
        for place, result in (arrival for batch in arrivals for arrival in batch):
            yield place, JsspError(result.summary) if isinstance(result, Failure) else result
