"""Quotes the commands that messages and reports print, so that they run as printed."""

import json
import re
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_COMMAND_STARTS = ("jssp-exp ", "jssp-report ", "jssp-runs ", "jssp-tune ", "--where ")


def command_line(*words: str) -> str:
    """Join the words of a command, quoted for a POSIX shell."""
    return shlex.join(words)


def is_command(note: str) -> bool:
    """Tell whether a note is a command or a flag to paste, which no format may alter."""
    return note.startswith(_COMMAND_STARTS)


def override(key: str, value: Any) -> str:
    """Return the argument of `jssp-exp` that sets a config key to this value."""
    return f"{key}={_in_override_syntax(value)}"


def runs_dir_overrides(folder: Path) -> list[str]:
    """Return the arguments of `jssp-exp` that store its runs in this folder."""
    return [] if folder == Path("runs") else [override("runs_dir", str(folder))]


def seed_overrides(seeds: Iterable[int]) -> list[str]:
    """Return the arguments of `jssp-exp` that run these seeds."""
    seeds = sorted(seeds)
    if not seeds:
        return []
    if seeds[-1] - seeds[0] >= len(seeds):
        return [f"seed={','.join(map(str, seeds))}", "-m"]
    words = [f"seed={seeds[0]}"] if seeds[0] > 0 else []
    return [*words, f"repeats={len(seeds)}"] if len(seeds) > 1 else words


def _in_override_syntax(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_in_override_syntax, value))}]"
    if isinstance(value, dict):
        items = (f"{key}:{_in_override_syntax(item)}" for key, item in value.items())
        return f"{{{','.join(items)}}}"
    if not isinstance(value, str):
        return json.dumps(value)
    is_keyword = value.lower() in ("null", "true", "false", "inf", "nan")
    if re.fullmatch(r"([A-Za-z_/]|\.\./)[\w/.-]*", value, re.ASCII) and not is_keyword:
        return value
    # OmegaConf would interpolate ${...}, and Hydra ends a string at an unescaped quote.
    value = re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    value = re.sub(r'(\\+)(?="|\Z)', r"\1\1", value).replace('"', r"\"")
    return f'"{value}"'
