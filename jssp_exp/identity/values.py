"""The normal form in which ids and labels contain the value of a parameter."""

import json
import os
from typing import Any

import numpy as np


def format_value(value: Any) -> str:
    """Return a value as it is written on the command line."""
    if isinstance(value, str):
        return value
    return json.dumps(normalize_numbers(value), separators=(",", ":"))


def normalize_numbers(value: Any) -> Any:
    """Replace whole floats by integers, so that 1.0 and 1 give the same id."""
    if isinstance(value, dict):
        return {key: normalize_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [normalize_numbers(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def as_plain(value: Any) -> Any:
    """Convert NumPy values, paths and tuples to the plain types that a config can hold."""
    if isinstance(value, np.generic | np.ndarray):
        # Converting through str keeps the short decimal that a float32 was made from.
        return float(str(value)) if isinstance(value, np.floating) else as_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else value
