"""Least squares within blocks, with intervals that let an effect differ from cluster to cluster.

The variance is Bell and McCaffrey's (2002) cluster-robust one, with their degrees of freedom. In a
balanced design that gives Student's interval for the effects that each cluster shows on its own.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from jssp_exp.report.differences import Floats

TINY = 1e-8
# An estimate gets no interval if more of its variance comes from what only one cluster has seen.
MOST_UNREPEATED = 0.5


@dataclass(frozen=True)
class Cells:
    """The mean and the number of the runs of each configuration in each block."""

    configuration: np.ndarray
    block: np.ndarray
    cluster: np.ndarray  # a block lies in one
    mean: Floats
    count: Floats

    def within_blocks(self, values: Floats) -> Floats:
        totals = np.bincount(self.block, values * self.count)
        return values - (totals / np.bincount(self.block, self.count))[self.block]


class Fit:
    """`design` has a row for each configuration. Its columns may depend on each other."""

    def __init__(self, design: Floats, cells: Cells) -> None:
        self._design, self._cells = design, cells
        sums = [self._sums(own) for own in _places_by(cells.cluster)]
        self._grams, self._moments = [gram for gram, _ in sums], [moment for _, moment in sums]
        sizes, directions = np.linalg.eigh(sum(self._grams))
        is_seen = sizes > TINY * max(1, sizes.max())
        self.unseen = directions[:, ~is_seen]  # changes of the coefficients that no run notices
        self._whitening = directions[:, is_seen] / np.sqrt(sizes[is_seen])
        self.coefficients = self._whitening @ (self._whitening.T @ sum(self._moments))

    def _sums(self, places: np.ndarray) -> tuple[Floats, Floats]:
        cells = self._cells
        rows, count = self._design[cells.configuration[places]], cells.count[places]
        for own in _places_by(cells.block[places]):
            rows[own] -= count[own] @ rows[own] / count[own].sum()
        weighted = rows.T * count
        return weighted @ rows, weighted @ cells.mean[places]

    def can_tell(self, contrasts: Floats) -> np.ndarray:
        return (abs(contrasts @ self.unseen) < TINY**0.5).all(axis=1)

    def residuals(self) -> Floats:
        """The mean of each configuration."""
        cells = self._cells
        fitted = (self._design @ self.coefficients)[cells.configuration]
        left = cells.within_blocks(cells.mean - fitted) * cells.count
        return np.bincount(cells.configuration, left) / np.bincount(
            cells.configuration, cells.count
        )

    def estimates(self, contrasts: Floats) -> pd.DataFrame:
        """The effect, its interval and its p, for each row of weights on the coefficients."""
        whitening, effect = self._whitening, contrasts @ self.coefficients
        wanted = contrasts @ whitening
        variance, own_parts, shared_parts = np.zeros(len(wanted)), [], []
        for gram, moment in zip(self._grams, self._moments, strict=True):
            leverage = whitening.T @ gram @ whitening
            adjusted = wanted @ _inverse_root(np.eye(len(leverage)) - leverage)
            variance += (adjusted @ (whitening.T @ (moment - gram @ self.coefficients))) ** 2
            shared_parts.append(adjusted @ leverage)
            own_parts.append((shared_parts[-1] * adjusted).sum(axis=1))
        # For each effect, the covariances of the clusters' terms if all errors were alike.
        shared = np.stack(shared_parts, axis=1)
        terms = -shared @ shared.transpose(0, 2, 1)
        diagonal = np.arange(len(own_parts))
        terms[:, diagonal, diagonal] += np.transpose(own_parts)
        expected = np.trace(terms, axis1=1, axis2=2)
        with np.errstate(all="ignore"):
            repeated = expected / (wanted**2).sum(axis=1)
            freedom = expected**2 / (terms**2).sum(axis=(1, 2))
            error = np.where(repeated > 1 - MOST_UNREPEATED, np.sqrt(variance / repeated), np.nan)
            # Rounding errors are no evidence, even where the runs show no noise at all.
            p = 2 * stats.t.sf(abs(effect) / np.maximum(error, TINY), freedom)
            half = stats.t.ppf(0.975, freedom) * error
        return pd.DataFrame({"effect": effect, "low": effect - half, "high": effect + half, "p": p})


def _places_by(keys: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _inverse_root(matrix: Floats) -> Floats:
    sizes, directions = np.linalg.eigh(matrix)
    kept = directions[:, sizes > TINY**0.5]
    return kept / np.sqrt(sizes[sizes > TINY**0.5]) @ kept.T
