"""hydra/sweeper=race: from the command line to a race, and its winner's command."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig, OmegaConf

from jssp_exp.cli.experiment.launching import BEGAN, hand_over, lacking_runs
from jssp_exp.cli.experiment.summary import command_for
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.hydra_errors import shortened
from jssp_exp.configuration.settings import Settings, Surroundings
from jssp_exp.console import notes_on_stderr
from jssp_exp.errors import JsspError
from jssp_exp.identity.values import as_typed
from jssp_exp.io.load import load_instances
from jssp_exp.io.options import ReadOptions
from jssp_exp.problem.instance import Instance
from jssp_exp.report.formats.table import Table
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.runner.plan import Job, plan_job
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.sweep import Display, Scored, Session, Sweep, run_jobs
from jssp_exp.tuning.jobs import Jobs, interval, is_tunable
from jssp_exp.tuning.space import Choice, Domain, Point
from jssp_exp.tuning.study import run_study

_TRIALS = "race_trials"  # the key that tells a cluster's job which of its runs to do


@dataclass(frozen=True)
class _WordPlanner:
    composer: Composer
    fixed: list[str]
    is_remote: bool

    def words(self, point: Point) -> list[str]:
        return [*self.fixed, *(f"{key}={as_typed(value)}" for key, value in point.items())]

    def nodes_under(self, options: Point) -> Mapping[str, Any]:
        return self.composer.settings(self.words(options)).values

    def job_at(self, point: Point) -> Job:
        # It is no slip that a drawn key has no effect under some algorithm.
        settings = replace(self.composer.settings(self.words(point)), typed=self.fixed)
        return plan_job(settings, self.is_remote)


def race(loader: Any, config: DictConfig, arguments: list[str], launcher: Launcher | None) -> None:
    """Without a launcher, the runs go to one pool of workers."""
    sweeper = config.hydra.sweeper
    if config.hydra.job.chdir or sweeper.get("cells"):
        raise JsspError("a race takes neither hydra.job.chdir nor an experiment's cells")
    params = [f"{key}={values}" for key, values in (sweeper.params or {}).items()]
    with shortened():
        parsed = OverridesParser.create(config_loader=loader).parse_overrides(params + arguments)
    fixed, domains = _parted(parsed)
    is_remote = config.hydra.launcher._target_.endswith("SlurmLauncher")
    planner = _WordPlanner(Composer(loader, config), fixed, is_remote)
    jobs = Jobs(domains, planner)
    tests = _test_instances(sweeper, planner.nodes_under({}))
    with Session() as session:

        def on_pool(own: Sequence[Job], _: Sequence[Point], display: Display) -> list[Scored]:
            return run_jobs(own, display, BEGAN, session)

        run = partial(_on_cluster, launcher, config, planner) if launcher else on_pool
        result = run_study(jobs, tests, sweeper.max_runs, sweeper.batch_size, run)
    command = command_for(config.hydra, planner.words(result.point))
    if result.test:
        print(as_text(result.test))
    print(as_text(Table("", [], [], [*result.notes, "To run the winner:", command])), end="")


def _parted(overrides: list[Override]) -> tuple[list[str], dict[str, Domain]]:
    """The words that all runs share, and the keys to tune. A later word wins."""
    fixed, domains = [], {}
    for one in {one.get_key_element(): one for one in overrides}.values():
        key = one.get_key_element()
        if one.is_sweep_override() or (is_tunable(key) and not one.is_delete()):
            domains[key.removeprefix("++")] = _domain(key, one)
        else:
            fixed.append(str(one.input_line))
    return fixed, domains


def _domain(key: str, override: Override) -> Domain:
    if override.is_interval_sweep():
        sweep: Any = override.value()
        is_whole = isinstance(sweep.start, int) or not re.search(
            r"\.|\de", str(override.input_line).partition("=")[2]
        )
        return interval(key, sweep.start, sweep.end, "log" in sweep.tags, is_whole)
    if not override.is_sweep_override():
        return Choice([override.get_value_element_as_str()])
    if not (values := list(dict.fromkeys(override.sweep_string_iterator()))):
        raise JsspError(f"{override.input_line} has no value")
    return Choice(values)


def _test_instances(sweeper: DictConfig, values: Mapping[str, Any]) -> list[Instance]:
    given = sweeper.test_instances
    if given is None:
        return []
    specs = list(given) if OmegaConf.is_list(given) else [given]
    return load_instances(list(map(str, specs)), ReadOptions(**values["read"]))


def _on_cluster(
    launcher: Launcher,
    config: DictConfig,
    planner: _WordPlanner,
    jobs: Sequence[Job],
    points: Sequence[Point],
    display: Display,
) -> list[Scored]:
    """One task for each configuration that has missing runs."""
    before = Sweep(jobs)
    before.retire_runs_to_redo(BEGAN)
    trials: dict[tuple[str, ...], list[str]] = {}
    for place, run in before.missing:
        own = trials.setdefault(tuple(planner.words(points[place])), [])
        own.append(f"['{run.instance.fingerprint}',{run.seed}]")
    tasks = [[*words, "redo=false", f"+{_TRIALS}=[{','.join(trials[words])}]"] for words in trials]
    hand_over(launcher, config, jobs, tasks, config.hydra.sweeper.max_batch_size)
    after = Sweep(jobs)
    if after.missing:
        raise lacking_runs(len(after.missing), config)
    return [scored for scored in after.results() if scored]


def run_trials(config: DictConfig) -> None:
    """A cluster's task."""
    own = HydraConfig.get()
    with notes_on_stderr(), shortened():
        settings = Settings.of(config, Surroundings.of(own), [])
        trials = settings.values.pop(_TRIALS)
        job = plan_job(settings)
        everything = [*job.instances, *_test_instances(own.sweeper, settings.values)]
        instances = {one.fingerprint: one for one in everything}
        jobs = [
            replace(job, instances=(instances[fingerprint],), seeds=range(seed, seed + 1))
            for fingerprint, seed in trials
        ]
        run_jobs(jobs, Progress())
