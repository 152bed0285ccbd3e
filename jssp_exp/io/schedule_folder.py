"""Finds an instance's schedule in a folder whose files are named after their instances."""

import re
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.archives import is_auxiliary
from jssp_exp.problem.instance import Instance


def schedule_files(folder: Path) -> list[Path]:
    return [
        path for path in sorted(folder.iterdir()) if path.is_file() and not is_auxiliary(path.name)
    ]


def is_named_after(path: Path, instance_name: str) -> bool:
    """Return whether a file name contains the instance's name as a word, as in `best_ft10.csv`."""
    pattern = rf"(?<![^\W_]){re.escape(instance_name)}(?![^\W_])"
    return bool(re.search(pattern, path.name, re.IGNORECASE))


def schedule_file(folder: Path, instance: Instance) -> Path:
    """Return the one file in a folder that is named after the instance."""
    name = re.sub(r"@[0-9a-f]{6}$", "", instance.name)
    files = [path for path in schedule_files(folder) if is_named_after(path, name)]
    exact = [
        path for path in files if name.casefold() in (path.stem.casefold(), path.name.casefold())
    ]
    files = exact or files
    if not files:
        raise JsspError(f"no file in {folder} is named after {name}")
    if len(files) > 1:
        raise JsspError(f"{files[0]} and {files[1]} are both named after {name}; keep one")
    return files[0]
