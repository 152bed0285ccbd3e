"""Encodes a factor, or the interaction of two factors, as columns of the design matrix."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, null_space

from jssp_exp.report.factorial.factors import Factor
from jssp_exp.report.statistics import Floats


@dataclass(frozen=True)
class Term:
    """A term is a main effect or an interaction in the model."""

    factors: tuple[str, ...]
    levels: list[tuple[str, ...]]
    nests: list[range]  # of indices into `levels`
    parents: list[str]  # for each nest, the options that it is nested in
    basis: Floats  # maps the term's coefficients to the effects of its levels
    level: np.ndarray  # the index of each configuration's level, or -1 if it has none

    @property
    def name(self) -> str:
        return ":".join(self.factors)

    @property
    def design(self) -> Floats:
        return np.vstack([self.basis, np.zeros(self.basis.shape[1])])[self.level]


def main_term(factor: Factor) -> Term:
    """Return the term of a factor, whose effects sum to zero within each nest."""
    nests = [[(level,) for level in nest] for nest in factor.nests]
    bases = [null_space(np.ones((1, len(nest)))) for nest in nests]
    return _term([factor], nests, list(factor.nests.values()), bases)


def pair_term(one: Factor, other: Factor) -> Term:
    """Return the interaction of two factors, which sums to zero over the combinations run."""
    seen = set(zip(one.level, other.level, strict=True))
    nests, parents, bases = [], [], []
    for first, second in product(one.nests, other.nests):
        combinations = list(product(first, second))
        was_run = np.array([levels in seen for levels in combinations])
        if not was_run.any():
            continue
        rows = np.repeat(np.eye(len(first)), len(second), axis=1)
        columns = np.tile(np.eye(len(second)), len(first))
        free = null_space(np.vstack([rows, columns])[:, was_run])
        bases.append(np.zeros((len(combinations), free.shape[1])))
        bases[-1][was_run] = free
        nests.append(combinations)
        parents.append(one.nests[first] or other.nests[second])
    return _term([one, other], nests, parents, bases)


def _term(
    factors: list[Factor], nests: list[list], parents: list[str], bases: list[Floats]
) -> Term:
    levels = [level for nest in nests for level in nest]
    ends = np.cumsum([0, *map(len, nests)])
    indices = {level: index for index, level in enumerate(levels)}
    own = pd.concat([factor.level for factor in factors], axis=1).itertuples(index=False, name=None)
    return Term(
        tuple(factor.name for factor in factors),
        levels,
        list(map(range, ends[:-1], ends[1:])),
        parents,
        block_diag(*bases) if bases else np.zeros((0, 0)),
        np.array([indices.get(level, -1) for level in own]),
    )
