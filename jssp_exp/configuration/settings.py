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
    folders: list[str]  # where the user's own modules may lie
    granted_cores: int | None  # by the submitit launcher
    environment: dict[str, str]
    interpolations: str  # all that Hydra's own keys refer to
    launching: dict[str, Any]
    has_job_effects: bool

    @classmethod
    def of(cls, hydra: Any) -> "Surroundings":
        sources = [Path(one.path) for one in hydra.runtime.config_sources if one.schema == "file"]
        choices = dict(hydra.runtime.choices)
        _check_none_is_hidden(sources, choices)
        is_submitted = hydra.mode != RunMode.RUN and "submitit_folder" in hydra.launcher
        unresolved: Any = OmegaConf.to_container(hydra)
        return cls(
            choices,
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


def _check_none_is_hidden(sources: list[Path], choices: dict[str, str]) -> None:
    """A folder on hydra.searchpath comes after ours, so a namesake there would be passed over."""
    if CONF not in sources:
        return
    earlier, later = sources[: sources.index(CONF)], sources[sources.index(CONF) + 1 :]
    for group, name in choices.items():
        file = f"{group.partition('@')[0]}/{name}.yaml"
        hidden = [folder / file for folder in later if (folder / file).is_file()]
        is_ours = (CONF / file).is_file() and not any((one / file).is_file() for one in earlier)
        if hidden and is_ours:
            raise JsspError(
                f"{hidden[0]} has the name of a built-in option; rename it, or give its folder "
                "as --config-dir"
            )
