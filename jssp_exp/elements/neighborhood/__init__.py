"""Improvement methods (section 2.7 of the paper), tabu search and annealing."""

from jssp_exp.elements.neighborhood.anneal import Anneal
from jssp_exp.elements.neighborhood.descent import (
    AdjacentSwap,
    RandomInsertion,
    RandomSwap,
    Scramble,
    VariableNeighborhood,
)
from jssp_exp.elements.neighborhood.none import Unchanged
from jssp_exp.elements.neighborhood.tabu import TabuSearch

__all__ = [
    "AdjacentSwap",
    "Anneal",
    "RandomInsertion",
    "RandomSwap",
    "Scramble",
    "TabuSearch",
    "Unchanged",
    "VariableNeighborhood",
]
