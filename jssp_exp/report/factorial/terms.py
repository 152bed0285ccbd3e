"""Encodes a factor, or the interaction of two factors, as columns of the design matrix.

The coding uses orthonormal sum-to-zero contrasts within each nest. A nest is a set of levels that
are alternatives under the same parent option, such as the selections of the GA. A factor that is
not nested has all its levels in one nest.
"""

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
    nests: list[range]  # Each nest is a range of indices into `levels`.
    parents: list[str]  # These name the parent options of each nest.
    basis: Floats  # This maps the term's coefficients to the effects of its levels.
    level: np.ndarray  # This has the index of each configuration's level, or -1 if it has none.

    @property
    def name(self) -> str:
        return ":".join(self.factors)

    @property
    def design(self) -> Floats:
        """These are the term's columns of the design matrix, with a row for each configuration."""
        return np.vstack([self.basis, np.zeros(self.basis.shape[1])])[self.level]


def main_term(factor: Factor) -> Term:
    """Return the term of a factor, whose effects sum to zero within each nest."""
    nests = [[(level,) for level in nest] for nest in factor.nests]
    bases = [null_space(np.ones((1, len(nest)))) for nest in nests]
    return _term([factor], nests, list(factor.nests.values()), bases)


def interaction_term(one: Factor, other: Factor) -> Term:
    """Return the interaction of two factors, whose rows and columns each sum to zero.

    Only the combinations of levels that have runs get an effect.
    """
    observed = set(zip(one.level, other.level, strict=True))
    nests, parents, bases = [], [], []
    for first, second in product(one.nests, other.nests):
        combinations = list(product(first, second))
        was_run = np.array([levels in observed for levels in combinations])
        if not was_run.any():
            continue
        row_sums = np.repeat(np.eye(len(first)), len(second), axis=1)
        column_sums = np.tile(np.eye(len(second)), len(first))
        basis = null_space(np.vstack([row_sums, column_sums])[:, was_run])
        bases.append(np.zeros((len(combinations), basis.shape[1])))
        bases[-1][was_run] = basis
        nests.append(combinations)
        parents.append(one.nests[first] or other.nests[second])
    return _term([one, other], nests, parents, bases)


def _term(
    factors: list[Factor], nests: list[list], parents: list[str], bases: list[Floats]
) -> Term:
    levels = [level for nest in nests for level in nest]
    ends = np.cumsum([0, *map(len, nests)])
    indices = {level: index for index, level in enumerate(levels)}
    configuration_levels = pd.concat([factor.level for factor in factors], axis=1).itertuples(
        index=False, name=None
    )
    return Term(
        tuple(factor.name for factor in factors),
        levels,
        list(map(range, ends[:-1], ends[1:])),
        parents,
        block_diag(*bases) if bases else np.zeros((0, 0)),
        np.array([indices.get(level, -1) for level in configuration_levels]),
    )
