"""`make snapshot`: declare the present code and options to be the released ones."""

import json
import subprocess
import sys
from typing import Any

from omegaconf import OmegaConf

from jssp_exp.configuration import options
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.hydra_private import loader_of
from jssp_exp.groups import DEFAULT_READING, GROUPS
from jssp_exp.identity import snapshot
from jssp_exp.identity.code import code_digest, defined_names
from jssp_exp.resources import CONF, PACKAGE


def snapshot_now() -> dict[str, Any]:
    composer = Composer(loader_of(CONF))
    nodes: dict[str, Any] = {group: {} for group in ("algorithm", *GROUPS)}
    choices = {}
    every_option = [(group, name) for group in nodes for name in options.names(group)]
    for group, name in every_option:
        config = composer.whole([f"{group}={name}"])
        nodes[group][name] = OmegaConf.to_container(config.get(group, config.solver), resolve=True)
        if group == "algorithm":
            choices[name] = {one: config.hydra.runtime.choices[one] for one in GROUPS}
    readings: dict[str, dict[str, Any]] = {reading: {} for reading in options.names("reading")}
    for reading in readings.keys() - {DEFAULT_READING}:
        for group, name in (option for option in every_option if option[0] != "algorithm"):
            config = composer.whole([f"{group}={name}", f"reading={reading}"])
            if (node := OmegaConf.to_container(config[group], resolve=True)) != nodes[group][name]:
                readings[reading][f"{group}={name}"] = node
    layers = (path.stem for path in PACKAGE.glob("[!_]*") if path.suffix in ("", ".py"))
    hydras_help = [sys.executable, "-m", "jssp_exp", "seed=0", "--help"]
    return {
        "conf": snapshot.conf_digest(),
        "choices": choices,
        "options": nodes,
        "readings": readings,  # the options that each one changes
        "help": subprocess.check_output(hydras_help, text=True).splitlines(),
        "layers": sorted(layers),
        "modules": {
            name: _module(snapshot.content_of(path))
            for name, path in snapshot.search_modules().items()
        },
    }


def _module(source: bytes) -> dict[str, str]:
    names = " ".join(defined_names(source))
    return {
        "text": snapshot.short_digest(source),
        "whole_code": code_digest(source),
        "code": code_digest(source, only=names),
        "names": names,
    }


if __name__ == "__main__":
    snapshot.PATH.write_text(json.dumps(snapshot_now(), indent=1) + "\n", encoding="utf-8")
