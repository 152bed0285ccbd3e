"""Cyclic tuning: try every value of one parameter, fix the best, and go on to the next."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from jssp_exp.cli.hydra_errors import shortened
from jssp_exp.configuration.configuration import as_typed
from jssp_exp.configuration.options import GROUPS
from jssp_exp.console import notice
from jssp_exp.errors import JsspError
from jssp_exp.report import paper
from jssp_exp.report.formats.table import Table, counted, fixed
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.runner.plan import Job, Settings, plan_job
from jssp_exp.runner.sweep import mean_deviation, run_jobs

Point = dict[str, Any]  # config keys and their values
Scorer = Callable[[Sequence[Point]], list[float]]


@dataclass(frozen=True)
class Parameter:
    name: str
    keys: list[str]
    values: list[Any]
    needs: Point = field(default_factory=dict)

    def points(self) -> list[Point]:
        each = (v if isinstance(v, list) else [v] * len(self.keys) for v in self.values)
        return [dict(zip(self.keys, values, strict=True)) for values in each]


def cycle(start: Point, parameters: Sequence[Parameter], score: Scorer) -> tuple[Point, float]:
    """Repeat over all parameters until a whole cycle gains nothing. A tie changes nothing."""
    point, (best,) = start, score([start])
    gained = True
    while gained:
        gained = False
        for parameter in parameters:
            notice(f"Tuning {parameter.name}; the best so far is {best:.2f}%.")
            candidates = [point | values for values in parameter.points()]
            for candidate, result in zip(candidates, score(candidates), strict=True):
                if result < best:
                    point, best, gained = candidate, result, True
    return point, best


def tune(config: DictConfig) -> None:
    own = HydraConfig.get()
    typed = [word for word in own.overrides.task if not word.lstrip("+~").startswith("tuning")]

    def job_at(point: Point) -> Job:
        # What the user set on an option does not go to another option of its group.
        others = [f"{g}." for g in GROUPS if g in point and point[g] != own.runtime.choices[g]]
        words = [word for word in typed if not word.startswith(tuple(others))]
        with shortened():
            composed = hydra.compose("config", [*words, *_words(point)], return_hydra_config=True)
        composed.hydra.mode = own.mode
        return plan_job(Settings.of(composed, composed.hydra))

    def score(points: Sequence[Point]) -> list[float]:
        return [mean_deviation(scored) for scored in run_jobs([job_at(point) for point in points])]

    base = job_at({})
    parameters = [one for one in _parameters(config) if _applies(one, base, job_at)]
    aside = [one for one in parameters if not one.needs.items() <= own.runtime.choices.items()]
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
    notes = [
        f"Mean % above the best known: {fixed(deviation)}, from {fixed(score([{}])[0])} at the "
        f"start ({base.budget}; {counted(len(base.instances), 'instance')}; "
        f"{counted(len(base.seeds), 'seed')}). The winner was picked on these very runs, so "
        "confirm it on other seeds. It is:",
        shlex.join(["jssp-exp", *_config_dirs(own), *typed, *_words(winner)]),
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
    return [
        parameter.name + f" (with {' '.join(_words(parameter.needs))})" * is_aside,
        ", ".join(map(shown, parameter.points())),
        shown(_keys_of(job)),
        printed.get((parameter.name, job.configuration.algorithm), "-"),
    ]


def _words(point: Point) -> list[str]:
    return [f"{key}={as_typed(value)}" for key, value in point.items()]


def _config_dirs(own: Any) -> list[str]:
    given = [one.path for one in own.runtime.config_sources if one.provider == "command-line"]
    return [f"--config-dir={path}" for path in given]
