"""Parent selection: the subset generation methods of section 2.5 of the paper.

Example:
    >>> import jssp_exp
    >>> options = {"selection": "sex", "selection.tournament_size": 3}
    >>> jssp_exp.solve("ft10", "ga", evaluations=2000, overrides=options).evaluations
    2000
"""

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
