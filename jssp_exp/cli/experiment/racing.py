"""Runs a race from the command line (`hydra/sweeper=race`), and prints its winner."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig, OmegaConf

from jssp_exp.cli.experiment.expanding import sweeper_params
from jssp_exp.cli.experiment.launcher_backend import LauncherBackend
from jssp_exp.cli.experiment.summary import command_for
from jssp_exp.cli.experiment.sweeping import COMMAND_START, Arguments, run_own_share
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.hydra_errors import one_line_errors
from jssp_exp.configuration.overrides import Expression, from_arguments, to_arguments
from jssp_exp.configuration.settings import Settings
from jssp_exp.console import notes_on_stderr
from jssp_exp.errors import JsspError
from jssp_exp.io import ReadOptions, load_instances
from jssp_exp.problem.instance import Instance
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.report.table import Table
from jssp_exp.runner.execute import Backend, PlannedRun
from jssp_exp.runner.plan import plan_job
from jssp_exp.runner.pool_backend import PoolBackend
from jssp_exp.tuning.candidates import Candidates, is_tunable
from jssp_exp.tuning.study import run_study

_TRIALS = "race_trials"  # the key that tells a task on a cluster which runs to do


def race(loader: Any, config: DictConfig, arguments: list[str], launcher: Launcher | None) -> None:
    """Race the swept keys. Without a launcher, the runs go to one pool of workers."""
    sweeper = config.hydra.sweeper
    if config.hydra.job.chdir or sweeper.get("cells"):
        raise JsspError("a race takes neither hydra.job.chdir nor an experiment's cells")
    params = sweeper_params(sweeper)
    with one_line_errors():
        parsed = OverridesParser.create(config_loader=loader).parse_overrides(params + arguments)
    shared: dict[str, Any] = {}
    offered = {}
    for key, one in {one.get_key_element(): one for one in parsed}.items():  # a later one wins
        if one.is_sweep_override() or is_tunable(key):
            offered[key.removeprefix("++")] = _values_of(one)
        else:
            shared |= from_arguments([str(one.input_line)])
    candidates = Candidates(offered, shared, Composer(loader, config))
    tests = _test_instances(sweeper, candidates.job(candidates.default()).settings.values)
    backend: Backend = (
        LauncherBackend(launcher, config, _tasks_of) if launcher else PoolBackend(COMMAND_START)
    )
    with backend:
        result = run_study(candidates, tests, sweeper.max_runs, sweeper.batch_size, backend)
    command = command_for(config.hydra, to_arguments(shared | result.point))
    if result.test:
        print(as_text(result.test))
    print(as_text(Table("", {}, [], [*result.notes, "To run the winner:", command])), end="")


def _values_of(override: Override) -> list[Expression] | tuple[Any, ...]:
    """Return an override's values as `jssp_exp.tune` takes them: a list, or an interval."""
    if override.is_interval_sweep():
        sweep: Any = override.value()
        # Hydra turns the ends into floats, even if they were written as integers.
        is_real = re.search(r"\.|\de|inf|nan", str(override.input_line).partition("=")[2])
        ends = (end if is_real else int(end) for end in (sweep.start, sweep.end))
        return (*ends, "log") if "log" in sweep.tags else tuple(ends)
    if not override.is_sweep_override():
        return [Expression(override.get_value_element_as_str())]
    if not (values := dict.fromkeys(override.sweep_string_iterator())):
        raise JsspError(f"{override.input_line} has no value")
    return list(map(Expression, values))


def _test_instances(sweeper: DictConfig, values: Mapping[str, Any]) -> list[Instance]:
    given = sweeper.test_instances
    if given is None:
        return []
    specs = list(given) if OmegaConf.is_list(given) else [given]
    # The keys under `read` may be meant for the training instances alone.
    return load_instances(list(map(str, specs)), ReadOptions(**values["read"]), True)


def _tasks_of(missing: Sequence[PlannedRun]) -> list[Arguments]:
    """Return a task for each configuration, with its missing runs listed under a key."""
    trials: dict[tuple[str, ...], list[str]] = {}
    for job, run in missing:
        own = trials.setdefault(tuple(to_arguments(job.settings.overrides)), [])
        own.append(f"['{run.instance.fingerprint}',{run.seed}]")
    return [[*arguments, f"+{_TRIALS}=[{','.join(own)}]"] for arguments, own in trials.items()]


def run_trials(config: DictConfig) -> None:
    """Do the runs of one task on a cluster."""
    with notes_on_stderr(), one_line_errors():
        settings = Settings.of_running_job(config)
        trials = settings.values.pop(_TRIALS)
        job = plan_job(settings, tuned=settings.overrides)
        tests = _test_instances(HydraConfig.get().sweeper, settings.values)
        instances = {one.fingerprint: one for one in [*job.instances, *tests]}
        run_own_share([job.single_run(instances[key], seed) for key, seed in trials])
