"""The bundled options: their names under conf/, and their values as released."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from jssp_exp.errors import JsspError, unknown
from jssp_exp.groups import (
    DEFAULT_READING,
    GROUPS,
    Node,
)
from jssp_exp.identity import snapshot
from jssp_exp.resources import CONF


@cache
def names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


@cache
def read(group: str, name: str) -> dict[str, Any]:
    """One file as it stands, with nothing composed."""
    if name not in names(group):
        raise unknown(group, name, names(group))
    return yaml.safe_load((CONF / group / f"{name}.yaml").read_text())


def canonical(group: str, name: str) -> str:
    """The option that a name stands for: a file of nothing but `defaults` is an alias."""
    if name in names(group) and list(read(group, name)) == ["defaults"]:
        return read(group, name)["defaults"][0]
    return name


def replaced_by(folder: Path) -> list[Path]:
    """A user's files that have the name of a bundled option, and so take its place."""
    if folder.resolve() == CONF:
        return []
    twins = (folder / path.relative_to(CONF) for path in sorted(CONF.glob("*/**/*.yaml")))
    files = list(filter(Path.is_file, twins))
    if files and (folder / "config.yaml").is_file():
        raise JsspError(
            f"{files[0]} takes the place of a built-in option, and {folder}/config.yaml would "
            "take that of the main config; rename one, or give the folder as --config-path"
        )
    return files


def cells_of(experiment: str) -> list[dict[str, Any]]:
    return read("experiment", experiment)["hydra"]["sweeper"]["cells"]


def parameters(group: str, name: str, reading: str = DEFAULT_READING) -> Node:
    readings = snapshot.released()["readings"]
    if name not in snapshot.options_of(group):
        raise unknown(group, name, snapshot.options_of(group))
    if reading not in readings:
        raise unknown("reading", reading, readings)
    return dict(readings[reading].get(f"{group}={name}") or snapshot.options_of(group)[name])


def keys_of(nodes: dict[str, Node]) -> list[str]:
    parameters = (f"{group}.{key}" for group in nodes for key in nodes[group] if key != "_target_")
    return [*GROUPS, *parameters]
