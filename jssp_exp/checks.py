"""Checks of config values, each raising an error that names the key and what it takes."""

import math
from numbers import Integral, Real
from typing import Any

from jssp_exp.errors import JsspError

LARGEST = 2**61  # kernels add two such counts in 64 bits


def whole(key: str, value: Any, least: int, most: int = LARGEST) -> None:
    """Require an integer from `least` to `most`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        ceiling = most < LARGEST or (isinstance(value, int) and value > most)
        span = f"from {least} to {most}" if ceiling else f"of at least {least}"
        raise JsspError(f"{key} must be a whole number {span}, not {value!r}")


def optional_whole(key: str, value: Any, least: int, most: int = LARGEST) -> None:
    """Require None, or an integer from `least` to `most`."""
    if value is not None:
        whole(key, value, least, most)


def between(key: str, value: Any, least: float, most: float) -> None:
    """Require a number from `least` to `most`."""
    if not (_is_number(value) and least <= value <= most):
        raise JsspError(f"{key} must be a number from {least} to {most}, not {value!r}")


def positive(key: str, value: Any) -> None:
    """Require a finite number above 0."""
    if not (_is_number(value) and value > 0):
        raise JsspError(f"{key} must be a number above 0, not {value!r}")


def flag(key: str, value: Any) -> None:
    """Require True or False."""
    if not isinstance(value, bool):
        raise JsspError(f"{key} must be true or false, not {value!r}")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
