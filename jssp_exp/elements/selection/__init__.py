"""The parent selections (subset generation methods) of Sels et al. (2011, section 2.5).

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
