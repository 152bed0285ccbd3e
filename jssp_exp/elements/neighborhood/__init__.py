"""The local searches of Sels et al. (2011, section 2.7), tabu search and simulated annealing.

Example:
    >>> import jssp_exp
    >>> options = {"neighborhood": "tabu", "neighborhood.patience": 50}
    >>> jssp_exp.solve("ft10", "ss", evaluations=2000, overrides=options).evaluations
    2000
"""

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
