"""The bundled options under conf/, read without Hydra."""

from functools import cache
from typing import Any

import yaml

from jssp_exp.errors import unknown
from jssp_exp.resources import CONF

GROUPS = ("init", "distance", "selection", "crossover", "neighborhood", "update")
ALL_GROUPS = ("algorithm", "budget", *GROUPS)


@cache
def names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


@cache
def read(group: str, name: str) -> dict[str, Any]:
    if name not in names(group):
        raise unknown(group, name, names(group))
    return yaml.safe_load((CONF / group / f"{name}.yaml").read_text())


def canonical(group: str, name: str) -> str:
    """The option that a name stands for: a file of nothing but `defaults` is an alias."""
    if name in names(group) and list(read(group, name)) == ["defaults"]:
        return read(group, name)["defaults"][0]
    return name


def parameters(group: str, name: str) -> dict[str, Any]:
    return dict(read(group, canonical(group, name)))


def choices_of(algorithm: str) -> dict[str, str]:
    """The option that a bundled algorithm takes from each group."""
    entries = read("algorithm", algorithm).get("defaults", [])
    return {key.removeprefix("override /"): name for one in entries for key, name in one.items()}


def cells_of(experiment: str) -> list[dict[str, Any]]:
    return read("experiment", experiment)["hydra"]["sweeper"]["cells"]
