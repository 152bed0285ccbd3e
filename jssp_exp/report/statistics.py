"""The tests and intervals of the reports. Where the data cannot say, each returns NaN."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

LEVEL = 0.05  # a corrected p below this counts as a difference
_MOST_PAIRS_EXACT = 50
_NOISE_DIGITS = 9  # so that equal means of makespans tie, whatever their order of summation


def half_interval(values: ArrayLike) -> Any:
    """Half the width of Student's 95% interval for the mean, along the last axis."""
    sample = np.asarray(values, float)
    if (count := sample.shape[-1]) < 2:
        return sample.sum(axis=-1) * math.nan
    return stats.t.ppf(0.975, count - 1) * sample.std(axis=-1, ddof=1) / math.sqrt(count)


def signed_rank_p(one: ArrayLike, other: ArrayLike) -> float:
    """Wilcoxon's two-sided test on paired values; pairs that tie are dropped."""
    return float(signed_rank_tests([np.subtract(one, other, dtype=float)])[0])


def signed_rank_tests(differences: ArrayLike) -> NDArray[np.float64]:
    """The same for each row of differences. A large sweep has a great many pairs to test."""
    signed = signed_ranks(differences)
    if signed.shape[1] < 2:
        return np.full(len(signed), math.nan)
    sizes, lead = abs(signed), abs(signed.sum(axis=1))
    p = 2 * stats.norm.sf(lead / np.sqrt((sizes**2).sum(axis=1)).clip(min=1))
    # SciPy's exact test allows no tied ranks, and the permutations it turns to take seconds.
    doubled_ranks = np.sort(2 * sizes).astype(int)
    doubled_smaller_sum = (sizes.sum(axis=1) - lead).astype(int)
    for row in np.flatnonzero(np.count_nonzero(signed, axis=1) <= _MOST_PAIRS_EXACT):
        p[row] = 2 * _chances_up_to(tuple(doubled_ranks[row].tolist()))[doubled_smaller_sum[row]]
    return np.minimum(p, 1)


def signed_ranks(differences: ArrayLike) -> NDArray[np.float64]:
    """Within each row, the rank of each difference's size, with its sign; 0 for a tie."""
    rounded = np.round(np.asarray(differences, float), _NOISE_DIGITS)
    ties = np.count_nonzero(rounded == 0, axis=1, keepdims=True)
    return np.sign(rounded) * (stats.rankdata(abs(rounded), axis=1) - ties)


@lru_cache(maxsize=4096)
def _chances_up_to(ranks: tuple[int, ...]) -> NDArray[np.float64]:
    """For each sum, the chance that the positive ranks stay within it, if signs are coins."""
    ways = np.zeros(sum(ranks) + 1)
    ways[0] = 1
    for rank in filter(None, ranks):
        ways[rank:] = ways[rank:] + ways[:-rank]
    return ways.cumsum() / ways.sum()


def can_show_a_difference(pairs: int, tests: int) -> bool:
    """Whether so many paired values can give a p below the level, once it is corrected."""
    return tests * 2 * 0.5**pairs < LEVEL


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


def critical_difference(treatments: int, blocks: int) -> float:
    """Nemenyi's: mean ranks that lie further apart differ at our level (Demšar 2006)."""
    spread = stats.studentized_range.ppf(1 - LEVEL, treatments, math.inf)
    return float(spread * math.sqrt(treatments * (treatments + 1) / (12 * blocks)))


def rank_correlation(one: ArrayLike, other: ArrayLike) -> float:
    """Spearman's."""
    first, second = ranks(np.array([one, other]))
    if len(first) < 2 or not np.ptp(first) or not np.ptp(second):
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])
