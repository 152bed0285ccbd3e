"""What Hydra composed for one job, as plain data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from jssp_exp.errors import JsspError
from jssp_exp.resources import CONF


@dataclass(frozen=True)
class Surroundings:
    """The part of it that lies under `hydra`."""

    choices: dict[str, str]
    own_groups: frozenset[str]  # whose option is the user's, under the name of one of ours
    folders: list[str]  # where the user's own modules may lie
    granted_cores: int | None  # by the submitit launcher
    environment: dict[str, str]
    interpolations: str  # all that Hydra's own keys refer to
    launching: dict[str, Any]
    has_job_effects: bool

    @classmethod
    def of(cls, hydra: Any) -> "Surroundings":
        sources = [
            Path(one.path).resolve() for one in hydra.runtime.config_sources if one.schema == "file"
        ]
        choices = dict(hydra.runtime.choices)
        is_submitted = hydra.mode != RunMode.RUN and "submitit_folder" in hydra.launcher
        unresolved: Any = OmegaConf.to_container(hydra)
        return cls(
            choices,
            frozenset(group for group in choices if _is_replaced(group, choices[group], sources)),
            [*(str(path) for path in sources if path != CONF), hydra.runtime.cwd],
            (hydra.launcher.cpus_per_task or 1) if is_submitted else None,
            {str(name): str(value) for name, value in hydra.job.env_set.items()},
            interpolations_in(unresolved),
            launching_of(hydra),
            bool(hydra.callbacks or hydra.output_subdir),
        )


def launching_of(hydra: Any) -> dict[str, Any]:
    """What all jobs of a sweep must share."""
    unresolved: Any = OmegaConf.to_container(hydra)
    own = ("cells", "params")  # each swept experiment is expanded by its own
    return {
        "launcher": unresolved["launcher"],
        "sweeper": {key: value for key, value in unresolved["sweeper"].items() if key not in own},
        "job.chdir": bool(unresolved["job"]["chdir"]),
    }


@dataclass(frozen=True)
class Settings:
    values: dict[str, Any]
    surroundings: Surroundings
    typed: list[str]  # the overrides that made this job
    interpolations: str

    @classmethod
    def of(cls, config: DictConfig, surroundings: Surroundings, typed: Sequence[str]) -> "Settings":
        keys = [str(key) for key in config if key != "hydra"]
        values = {
            key: OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
            if OmegaConf.is_config(value := config[key])
            else value
            for key in keys
        }
        unresolved: Any = OmegaConf.to_container(config)
        own = interpolations_in([unresolved[key] for key in keys])
        return cls(values, surroundings, list(typed), own)

    def refers_to(self, key: str) -> bool:
        everything = f"{self.interpolations} {self.surroundings.interpolations}"
        return bool(re.search(rf"(?<!\w){re.escape(key)}(?!\w)", everything))


def interpolations_in(value: Any) -> str:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return " ".join(filter(None, map(interpolations_in, items)))
    return " ".join(re.findall(r"\$\{.*\}", value)) if isinstance(value, str) else ""


def _is_replaced(group: str, name: str, sources: list[Path]) -> bool:
    file = f"{group.partition('@')[0]}/{name}.yaml"
    holders = list(dict.fromkeys(folder for folder in sources if (folder / file).is_file()))
    if len(holders) > 1 and holders[0] == CONF:  # a folder on hydra.searchpath comes after ours
        raise JsspError(
            f"{holders[1] / file} has the name of a built-in option; rename it, or give its "
            "folder as --config-dir"
        )
    return CONF in holders[1:]
