"""Asking Hydra for a job's config. It takes 0.1 s, so jobs with the same options ask once."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.core.utils import setup_globals
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from jssp_exp.configuration import options
from jssp_exp.configuration.hydra_errors import shortened
from jssp_exp.configuration.hydra_private import apply_values, loader_of
from jssp_exp.configuration.options import keys_of
from jssp_exp.configuration.settings import Settings, Surroundings, interpolations_in
from jssp_exp.errors import JsspError, unknown
from jssp_exp.groups import PARTS
from jssp_exp.identity import snapshot
from jssp_exp.resources import CONF, user_path


class Composer:
    def __init__(self, loader: Any, master: DictConfig | None = None) -> None:
        """`master` is a sweep's own config, whose overrides under `hydra` all jobs share."""
        setup_globals()
        self._loader, self._master = loader, master
        self._parse = cache(OverridesParser.create(config_loader=loader).parse_override)
        self._with_options = cache(self._compose_options)

    def whole(self, words: Sequence[str]) -> DictConfig:
        with shortened():
            if self._master is None:
                return self._loader.load_configuration("config", list(words), RunMode.RUN)
            return self._loader.load_sweep_config(self._master, list(words))

    def settings(self, words: Sequence[str], number: int = 0) -> Settings:
        """Of the sweep's job with this number."""
        with shortened():
            return self._from_shared_options(words) or self.composed_alone(words, number)

    def composed_alone(self, words: Sequence[str], number: int) -> Settings:
        """As Hydra's launchers do it, with what `${hydra:...}` refers to in place."""
        config = self.whole(words)
        config.hydra.job.num, config.hydra.job.id = number, str(number)
        before = HydraConfig.instance().cfg
        try:
            HydraConfig.instance().set_config(config)
            if "runtime.output_dir" in interpolations_in(OmegaConf.to_container(config)):
                folder = Path(str(config.hydra.sweep.dir), str(config.hydra.sweep.subdir))
                OmegaConf.set_readonly(config.hydra, False)
                config.hydra.runtime.output_dir = str(folder.absolute())
                HydraConfig.instance().set_config(config)
            return Settings.of(config, Surroundings.of(config.hydra), words)
        finally:
            HydraConfig.instance().cfg = before

    def _from_shared_options(self, words: Sequence[str]) -> Settings | None:
        """The shortcut, for a config in which nothing refers to anything else."""
        overrides = [self._parse(word) for word in words]
        has_more_groups = self._master is not None and self._master.hydra.searchpath
        if has_more_groups or any("$" in word or "searchpath" in word for word in words):
            return None
        picks = tuple(str(one.input_line) for one in overrides if self.picks_an_option(one))
        shared = self._with_options(picks)
        if shared is None:
            return None
        config = deepcopy(shared[0])
        values = [one for one in overrides if one.input_line not in picks]
        apply_values(values, config)
        return Settings.of(config, shared[1], words)

    def picks_an_option(self, override: Override) -> bool:
        """Or is otherwise for Hydra itself, and no value of the job's config."""
        is_group = self._loader.repository.group_exists(override.key_or_group)
        return override.is_hydra_override() or (is_group and not isinstance(override.value(), dict))

    def _compose_options(self, picks: tuple[str, ...]) -> tuple[DictConfig, Surroundings] | None:
        config = self.whole(picks)
        unresolved: Any = OmegaConf.to_container(config)
        hydra = unresolved.pop("hydra")
        if interpolations_in([unresolved, hydra["job"], hydra["launcher"].get("cpus_per_task")]):
            return None
        surroundings = Surroundings.of(config.hydra)
        with open_dict(config):
            del config["hydra"]
        return config, surroundings

    def settings_of_keywords(
        self, names: Mapping[str, str], parameters: Mapping[str, Any]
    ) -> Settings:
        """For Python's keywords, whose values need no parsing."""
        quoted = {group: QuotedString(name, Quote.single) for group, name in names.items()}
        words = tuple(f"{group}={name.with_quotes()}" for group, name in quoted.items())
        with shortened():
            shared = self._with_options(words)
            config = deepcopy(shared[0]) if shared else self.whole(words)
            unresolved: Any = OmegaConf.to_container(config)
            keys = keys_of({group: unresolved[group] for group in PARTS if group in unresolved})
            for key, value in parameters.items():
                if key not in keys:
                    raise unknown("key", key, keys)
                OmegaConf.update(config, key, value, merge=False)
            surroundings = shared[1] if shared else Surroundings.of(config.hydra)
            return Settings.of(config, surroundings, words)


def bundled_composer(config_dir: str | None = None) -> Composer:
    """Apart from Hydra's global state, so it also serves inside a user's own Hydra application."""
    if config_dir is None:
        return _composer_of_conf(snapshot.conf_digest())
    folder = user_path(config_dir).absolute()
    if not folder.is_dir():
        raise JsspError(f"config_dir {config_dir} is no folder")
    return Composer(loader_of(*((folder, CONF) if options.replaced_by(folder) else (CONF, folder))))


@cache
def _composer_of_conf(digest: str) -> Composer:
    return Composer(loader_of(CONF))
