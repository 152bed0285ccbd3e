"""`make snapshot`: declare the present code and options to be the released ones.

Stored rows then stand for this code. So it refuses if a pinned run has changed, unless
SEARCH_REVISION is raised.
"""

import json
import subprocess
import sys
from typing import Any

from omegaconf import OmegaConf

from jssp_exp.cli.pinning import renewed_pins, write_pins
from jssp_exp.configuration import options
from jssp_exp.configuration.composing import Composer
from jssp_exp.configuration.hydra_private import loader_of
from jssp_exp.console import command
from jssp_exp.groups import DEFAULT_READING, GROUPS
from jssp_exp.identity import snapshot
from jssp_exp.identity.syntax import ast_hash, definitions
from jssp_exp.resources import CONF, PACKAGE


def snapshot_now() -> dict[str, Any]:
    return _of_conf() | _of_code()


def _of_conf() -> dict[str, Any]:
    composer = Composer(loader_of(CONF))
    nodes: dict[str, Any] = {group: {} for group in ("algorithm", *GROUPS)}
    choices = {}
    every_option = [(group, name) for group in nodes for name in options.names(group)]
    for group, name in every_option:
        config = composer.load([f"{group}={name}"])
        nodes[group][name] = OmegaConf.to_container(config.get(group, config.solver), resolve=True)
        if group == "algorithm":
            choices[name] = {one: config.hydra.runtime.choices[one] for one in GROUPS}
    readings: dict[str, dict[str, Any]] = {reading: {} for reading in options.names("reading")}
    for reading in readings.keys() - {DEFAULT_READING}:
        for group, name in (option for option in every_option if option[0] != "algorithm"):
            config = composer.load([f"{group}={name}", f"reading={reading}"])
            if (node := OmegaConf.to_container(config[group], resolve=True)) != nodes[group][name]:
                readings[reading][f"{group}={name}"] = node
    hydras_help = [sys.executable, "-m", "jssp_exp", "seed=0", "--help"]
    return {
        "conf": snapshot.conf_digest(),
        "choices": choices,
        "options": nodes,
        "readings": readings,  # the options that each one changes
        "help": subprocess.check_output(hydras_help, text=True).splitlines(),
    }


def _of_code() -> dict[str, Any]:
    layers = (path.stem for path in PACKAGE.glob("[!_]*") if path.suffix in ("", ".py"))
    return {
        "layers": sorted(layers),
        "modules": {
            name: _module(snapshot.read_source(path))
            for name, path in snapshot.search_modules().items()
        },
    }


def _module(source: bytes) -> dict[str, str]:
    names = " ".join(sorted(name for name in definitions(source) if "." not in name))
    return {
        "text": snapshot.short_digest(source),
        "whole_code": ast_hash(source),
        "code": ast_hash(source, only=names),
        "names": names,
    }


def _code_in(state: dict[str, Any]) -> dict[str, str]:
    return {name: module["whole_code"] for name, module in state["modules"].items()}


def main() -> None:
    with command("Interrupted. The snapshot is as it was."):
        is_composed = snapshot.is_conf_as_released()  # which takes most of the time
        now = snapshot.released() | _of_code() if is_composed else snapshot_now()
        write_pins(renewed_pins(now, are_all_due=_code_in(now) != _code_in(snapshot.released())))
        snapshot.PATH.write_text(json.dumps(now, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
