"""A parameter's value in the one spelling that ids and labels use."""

import json
import os
from typing import Any

import numpy as np


def as_typed(value: Any) -> str:
    """A value as it is typed on the command line."""
    return value if isinstance(value, str) else json.dumps(plain(value), separators=(",", ":"))


def plain(value: Any) -> Any:
    """With 1.0 as 1."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def as_plain(value: Any) -> Any:
    """NumPy's values, paths and tuples as the types that a config holds."""
    if isinstance(value, np.generic | np.ndarray):
        # Through str, a float32 keeps the short decimal that it was made from.
        return float(str(value)) if isinstance(value, np.floating) else as_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else value
