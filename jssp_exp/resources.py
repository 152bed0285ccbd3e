"""Paths of the bundled data: inside the package when installed, and beside it in a checkout."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "conf").is_dir() else PACKAGE.parent
CONF = _ROOT / "conf"
INSTANCES = _ROOT / "instances"


def user_path(given: str | os.PathLike[str]) -> Path:
    """Expand `~` in a path. Unlike Path's own method, this accepts an unknown user's name."""
    return Path(os.path.expanduser(given))  # noqa: PTH111
