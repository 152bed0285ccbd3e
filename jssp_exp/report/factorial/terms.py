"""The terms of the model: a factor or a pair of factors, as columns of the design."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, null_space

from jssp_exp.report.differences import Floats
from jssp_exp.report.factorial.factors import Factor


@dataclass(frozen=True)
class Term:
    factors: tuple[str, ...]
    levels: list[tuple[str, ...]]
    nests: list[range]  # of places in `levels`
    under: list[str]  # for each nest, the options that it lies under
    basis: Floats  # the effects of the levels are this times the term's coefficients
    level: np.ndarray  # the place of each configuration's level; -1 if it has none

    @property
    def name(self) -> str:
        return ":".join(self.factors)

    @property
    def design(self) -> Floats:
        return np.vstack([self.basis, np.zeros(self.basis.shape[1])])[self.level]


def main_term(factor: Factor) -> Term:
    """Effects that sum to zero within each nest."""
    nests = [[(level,) for level in nest] for nest in factor.nests]
    bases = [null_space(np.ones((1, len(nest)))) for nest in nests]
    return _term([factor], nests, list(factor.nests.values()), bases)


def pair_term(one: Factor, other: Factor) -> Term:
    """What the two factors' own effects leave over, in the combinations that were run."""
    seen = set(zip(one.level, other.level, strict=True))
    nests, under, bases = [], [], []
    for first, second in product(one.nests, other.nests):
        cells = list(product(first, second))
        was_run = np.array([cell in seen for cell in cells])
        if not was_run.any():
            continue
        rows = np.repeat(np.eye(len(first)), len(second), axis=1)
        columns = np.tile(np.eye(len(second)), len(first))
        free = null_space(np.vstack([rows, columns])[:, was_run])
        bases.append(np.zeros((len(cells), free.shape[1])))
        bases[-1][was_run] = free
        nests.append(cells)
        under.append(one.nests[first] or other.nests[second])
    return _term([one, other], nests, under, bases)


def _term(factors: list[Factor], nests: list[list], under: list[str], bases: list[Floats]) -> Term:
    levels = [level for nest in nests for level in nest]
    ends = np.cumsum([0, *map(len, nests)])
    places = {level: place for place, level in enumerate(levels)}
    own = pd.concat([factor.level for factor in factors], axis=1).itertuples(index=False, name=None)
    return Term(
        tuple(factor.name for factor in factors),
        levels,
        list(map(range, ends[:-1], ends[1:])),
        under,
        block_diag(*bases) if bases else np.zeros((0, 0)),
        np.array([places.get(level, -1) for level in own]),
    )
