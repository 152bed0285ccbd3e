"""The command jssp-tune: its value lists, its jobs, and its table."""

import shlex
from collections.abc import Callable, Sequence
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from jssp_exp.cli.experiment.launching import BEGAN
from jssp_exp.configuration.composing import Composer
from jssp_exp.console import notice
from jssp_exp.errors import JsspError
from jssp_exp.groups import GROUPS
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.values import as_typed
from jssp_exp.report import paper
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.runner.plan import Job, plan_job
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.sweep import Session, mean_deviation, reference_of, run_jobs
from jssp_exp.tuning.cyclic import Parameter, Point, cycle
from jssp_exp.words import counted


def tune(config: DictConfig, arguments: Sequence[str]) -> None:
    """`arguments` are as the user typed them, before any was quoted for Hydra."""
    with Session() as session:
        _tune(config, arguments, session)


def _tune(config: DictConfig, arguments: Sequence[str], session: Session) -> None:
    own = HydraConfig.get()
    composer = Composer(GlobalHydra.instance().config_loader())
    for_hydra = [word for word in own.overrides.hydra if not word.startswith("hydra/")]

    def words_at(point: Point, given: Sequence[str]) -> list[str]:
        # What the user set on an option does not go to another option of its group.
        others = [f"{g}." for g in GROUPS if g in point and point[g] != own.runtime.choices[g]]
        gone = ("tuning.", "tuning=", *others)
        kept = [word for word in given if not word.lstrip("+~").startswith(gone)]
        return [*(word for word in kept if word.partition("=")[0] not in point), *_words(point)]

    def job_at(point: Point) -> Job:
        return plan_job(composer.settings([*for_hydra, *words_at(point, own.overrides.task)]))

    def score(points: Sequence[Point]) -> list[float]:
        jobs = list(map(job_at, points))
        return list(map(mean_deviation, run_jobs(jobs, Progress(), BEGAN, session)))

    base = job_at({})
    parameters = [one for one in _parameters(config) if _applies(one, base, job_at)]
    aside = [one for one in parameters if not one.needs.items() <= own.runtime.choices.items()]
    if untuned := _without_lists(base, [one for one in parameters if one not in aside]):
        notice(
            f"No values are listed for {', '.join(untuned)}. To tune one, add such as "
            f'"+tuning.{untuned[0].rpartition(".")[2]}={{keys:[{untuned[0]}],values:[A,B]}}".'
        )
    winner, deviation = cycle({}, [one for one in parameters if one not in aside], score)
    rows = []
    for parameter in parameters:
        point = winner
        if parameter in aside:
            # Of the winner, only what the other option has too can carry over.
            has = _keys_of(job_at(parameter.needs))
            start = parameter.needs | {key: value for key, value in winner.items() if key in has}
            point, _ = cycle(start, [parameter], score)
        rows.append(_row(parameter, job_at(point), parameter in aside))
    command = [word for word in words_at(winner, arguments) if not word.startswith("redo=")]
    notes = [
        *([f"Not tuned: {', '.join(untuned)}."] if untuned else []),
        f"Mean % above {reference_of(base.instances)}: {fixed(deviation)}, from "
        f"{fixed(score([{}])[0])} at the start ({base.budget}; "
        f"{counted(len(base.instances), 'instance')}; {counted(len(base.seeds), 'seed')}). The "
        "winner was picked on these very runs, so confirm it on other seeds. It is:",
        shlex.join(["jssp-exp", *command]),
    ]
    title = f"Table 1: tuned parameters of {base.configuration.label}, beside {paper.CITATION}"
    print(as_text(Table(title, ["Parameter", "Tried", "Ours", "Paper"], rows, notes, 2)), end="")


def _parameters(config: DictConfig) -> list[Parameter]:
    if "tuning" not in config:
        raise JsspError(
            "this algorithm has no value lists; choose ga, ss or memetic, or put "
            "tuning/<algorithm>.yaml into your --config-dir"
        )
    lists: Any = OmegaConf.to_container(config.tuning)
    parameters = []
    for name, entry in lists.items():
        try:
            parameters.append(Parameter(name, **entry))
            is_valid = isinstance(entry["values"], list) and parameters[-1].points()
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            raise JsspError(f"tuning.{name} needs a list `keys`, and a list `values` that fit them")
    return parameters


def _applies(parameter: Parameter, base: Job, job_at: Callable[[Point], Job]) -> bool:
    """Whether the chosen elements have this parameter. Its values are checked on the way."""
    try:
        has = _keys_of(job_at(parameter.needs) if parameter.needs else base)
    except JsspError:
        has = {}
    if not set(parameter.keys) <= has.keys():
        notice(f"Skipping {parameter.name}: {base.configuration.label} has no {parameter.keys[0]}.")
        return False
    for point in parameter.points():
        job_at(parameter.needs | point)
    return True


def _without_lists(job: Job, parameters: Sequence[Parameter]) -> list[str]:
    """All parameters of the user's own parts, first, and then the numbers of ours."""
    listed = {key for parameter in parameters for key in parameter.keys}
    made = job.configuration
    found = {
        f"{group}.{key}": is_built_in(made.parts[group])
        for group, node in made.nodes.items()
        for key, value in node.items()
        if key != "_target_" and (type(value) in (int, float) or not is_built_in(made.parts[group]))
    }
    return sorted((key for key in found if key not in listed), key=found.__getitem__)


def _keys_of(job: Job) -> Point:
    nodes = job.configuration.nodes
    values = {f"{group}.{key}": nodes[group][key] for group in nodes for key in nodes[group]}
    return job.configuration.choices | values


def _row(parameter: Parameter, job: Job, is_aside: bool) -> list[str]:
    def shown(point: Point) -> str:
        return "/".join(dict.fromkeys(as_typed(point[key]) for key in parameter.keys))

    printed = {
        (row["parameter"], row["algorithm"]): row["paper"] for row in paper.printed("table1")
    }
    beside = f" (with {' '.join(_words(parameter.needs))})" if is_aside else ""
    return [
        parameter.name + beside,
        ", ".join(map(shown, parameter.points())),
        shown(_keys_of(job)),
        printed.get((parameter.name, job.configuration.algorithm), "-"),
    ]


def _words(point: Point) -> list[str]:
    return [f"{key}={as_typed(value)}" for key, value in point.items()]
