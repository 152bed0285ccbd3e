"""Rewriting a command line so that Hydra takes it as the user meant it."""

import os
import re
from itertools import pairwise
from pathlib import Path

from jssp_exp.configuration import options
from jssp_exp.errors import unknown
from jssp_exp.resources import CONF, user_path

_FLAGS_WITH_VALUE = (
    *("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn"),
    *("--cfg", "-c", "--package", "-p", "--experimental-rerun"),
)


def for_hydra(arguments: list[str]) -> list[str]:
    sweeps = _is_sweep(arguments)
    return [_rewritten(argument, sweeps) for argument in _flags_last(arguments)]


def _is_sweep(arguments: list[str]) -> bool:
    if not {"-m", "--multirun", "hydra.mode=MULTIRUN"}.isdisjoint(arguments):
        return True
    words = [word for argument in arguments for word in argument.split("=", 1)]
    folders = [
        str(CONF),
        *(word for flag, word in pairwise(words) if flag in ("--config-dir", "-cd")),
    ]
    names = [word for key, word in pairwise(words) if key == "+experiment"]
    files = [Path(folder, "experiment", f"{name}.yaml") for folder in folders for name in names]
    shows_only = not {"--cfg", "-c", "--info", "-i", "--help", "-h"}.isdisjoint(words)
    return not shows_only and any(b"MULTIRUN" in f.read_bytes() for f in files if f.is_file())


def _flags_last(arguments: list[str]) -> list[str]:
    """Hydra's parser refuses a flag that stands between two overrides."""
    flags: list[str] = []
    overrides: list[str] = []
    for before, argument in pairwise(["", *arguments]):
        is_flag = argument.startswith("-") or before in _FLAGS_WITH_VALUE
        is_flag |= before in ("--info", "-i") and "=" not in argument
        (flags if is_flag else overrides).append(argument)
    return overrides + flags


def _rewritten(argument: str, sweeps: bool) -> str:
    key, _, value = argument.partition("=")
    if _is_path(key, value):
        escaped = (str(user_path(value)) if value[0] == "~" else value).replace("'", "\\'")
        return f"{key}='{escaped}'"
    if key in options.ALL_GROUPS and re.match(r"[-\d.\[{]|(null|true|false|)$", value):
        raise unknown(key, value, options.names(key))  # Hydra would crash, or merge a list
    is_parameter = "." in key and key.partition(".")[0] in (*options.GROUPS, "solver")
    if sweeps and is_parameter and value and not set(value) & set(",([{"):
        # Hydra checks a fixed value against the default option, even while others are swept.
        # As a sweep of one value, it meets only the options that really run.
        return f"{key}=choice({value})"
    return argument


def _is_path(key: str, value: str) -> bool:
    """Whether to spare the user Hydra's quoting: its grammar has no accents or brackets."""
    if key == "instances" and value:
        parts = [value] if "," in value else [value, value.rpartition(":")[0]]
        parts += [value.rpartition("/")[0]] * ("*" in value and "," not in value)
        return any(part and os.path.exists(part) for part in parts)  # noqa: PTH110
    return (
        key == "runs_dir" and bool(value) and value[0] not in "'\"" and not set(value) & set(",$")
    )
