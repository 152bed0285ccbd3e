"""The tests and intervals of the reports. Where the data cannot say, each returns NaN."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

_MOST_PAIRS_EXACT = 50
_NOISE_DIGITS = 9  # so that equal means of makespans tie, whatever their order of summation


def half_interval(values: ArrayLike) -> float:
    """Half the width of Student's 95% interval for the mean."""
    sample = np.asarray(values, float)
    if len(sample) < 2:
        return math.nan
    return float(stats.t.ppf(0.975, len(sample) - 1) * sample.std(ddof=1) / math.sqrt(len(sample)))


def signed_rank_p(one: ArrayLike, other: ArrayLike) -> float:
    """Wilcoxon's two-sided test on paired values; pairs that tie are dropped."""
    differences = np.round(np.subtract(one, other, dtype=float), _NOISE_DIGITS)
    if len(differences) < 2:
        return math.nan
    differences = differences[differences != 0]
    if len(differences) > _MOST_PAIRS_EXACT:
        return float(stats.wilcoxon(differences).pvalue)
    # SciPy's exact test allows no tied ranks, and the permutations it turns to take seconds.
    doubled_ranks = np.rint(2 * stats.rankdata(abs(differences))).astype(int)
    chances = np.ones(1)  # of each sum of ranks, if signs are coins
    for rank in doubled_ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    smaller_sum = min(doubled_ranks[differences < 0].sum(), doubled_ranks[differences > 0].sum())
    return min(1.0, float(2 * chances[: smaller_sum + 1].sum()))


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Holm's step-down correction over the values that are not NaN."""
    corrected = np.array(p_values, float)
    order = np.argsort(corrected)[: np.count_nonzero(~np.isnan(corrected))]
    scaled = corrected[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected


def ranks(blocks: ArrayLike) -> NDArray[np.float64]:
    """Ranks from 1 within each row; ties share their mean."""
    return stats.rankdata(np.round(np.asarray(blocks, float), _NOISE_DIGITS), axis=1)


def friedman_p(blocks: ArrayLike) -> float:
    """Friedman's test on one row for each block and one column for each treatment."""
    ranked = ranks(blocks)
    if len(ranked) < 2 or ranked.shape[1] < 3:
        return math.nan
    return float(stats.friedmanchisquare(*ranked.T).pvalue) if np.ptp(ranked) else 1.0


def rank_correlation(one: ArrayLike, other: ArrayLike) -> float:
    """Spearman's."""
    first, second = ranks(np.array([one, other]))
    if len(first) < 2 or not np.ptp(first) or not np.ptp(second):
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])
