"""Where files lie. Bundled data is inside the package when installed, beside it in a checkout."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "conf").is_dir() else PACKAGE.parent
CONF = _ROOT / "conf"
INSTANCES = _ROOT / "instances"


def user_path(given: str | os.PathLike[str]) -> Path:
    """A path with its `~` expanded. Path's own method raises on the name of no user."""
    return Path(os.path.expanduser(given))  # noqa: PTH111
