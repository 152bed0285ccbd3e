"""Improvement methods (section 2.7 of the paper), and tabu search."""

from jssp_exp.elements.neighborhood.descent import (
    AdjacentSwap,
    RandomInsertion,
    RandomSwap,
    Scramble,
    VariableNeighborhood,
)
from jssp_exp.elements.neighborhood.tabu import TabuSearch

__all__ = [
    "AdjacentSwap",
    "RandomInsertion",
    "RandomSwap",
    "Scramble",
    "TabuSearch",
    "VariableNeighborhood",
]
