"""Subset generation methods (section 2.5 of the paper)."""

from jssp_exp.elements.selection.dual import AllPairs, Restricted
from jssp_exp.elements.selection.single import (
    IncestPrevention,
    Roulette,
    ScaledRoulette,
    Sexual,
    Uniform,
)

__all__ = [
    "AllPairs",
    "IncestPrevention",
    "Restricted",
    "Roulette",
    "ScaledRoulette",
    "Sexual",
    "Uniform",
]
