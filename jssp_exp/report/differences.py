"""How large a difference is, and how much more data would settle it.

Paired differences come as an array whose last two axes are instances and seeds.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from jssp_exp.errors import unknown
from jssp_exp.report import statistics
from jssp_exp.words import counted

Floats = NDArray[np.float64]
INSTANCES, SEEDS = "instances", "seeds"
_QUESTIONS = {INSTANCES: "for shops like these", SEEDS: "on these very shops"}
_COUNTS = np.unique(np.geomspace(2, 100_000, 600).round())  # 2% apart


class Interval(NamedTuple):
    difference: Floats
    low: Floats
    high: Floats


class Needed(NamedTuple):
    """Either count would do. NaN where the data cannot say, and infinite where no count will."""

    instances: float = math.nan
    seeds: float = math.nan

    def __str__(self) -> str:
        ways = zip((self.seeds, self.instances), ("seed", "instance"), strict=True)
        counts = [counted(int(count), noun) for count, noun in ways if math.isfinite(count)]
        return f"about {' or '.join(counts)}" if counts else f"over {_COUNTS[-1]:,.0f} runs"


def sampled_over(asked: str | None, instances: int) -> str:
    """What an interval takes for a sample: the instances, unless there is only one."""
    if asked is not None and asked not in _QUESTIONS:
        raise unknown("value of --over", asked, _QUESTIONS)
    return asked or (INSTANCES if instances > 1 else SEEDS)


def in_words(over: str, count: int) -> str:
    return f"95% interval over the {counted(count, over[:-1])}, so {_QUESTIONS[over]}"


def by_instance_and_seed(runs: pd.DataFrame, by: str, column: str) -> dict[str, Floats]:
    """For each value of `by`. One result that stands for all seeds is repeated."""
    wide = runs.set_index([by, "fingerprint", "seed"])[column].astype(float).unstack()
    if "seedless" in runs and runs.seedless.any():
        alone = runs[runs.seedless].set_index([by, "fingerprint"])[column].astype(float)
        wide = wide[sorted(set(runs.seed[~runs.seedless])) or wide.columns[:1]]
        wide.loc[alone.index] = np.outer(alone, np.ones(wide.shape[1]))
    names = wide.index.unique(by)
    return dict(zip(names, wide.to_numpy().reshape(len(names), -1, wide.shape[1]), strict=True))


def sample(values: Floats, over: str) -> Floats:
    """One mean for each instance, or for each seed."""
    return values.mean(axis=-1 if over == INSTANCES else -2)


def interval(samples: Floats) -> Interval:
    """Student's, along the last axis."""
    mean, half = samples.mean(axis=-1), statistics.half_interval(samples)
    return Interval(mean, mean - half, mean + half)


def needed(differences: Floats, over: str, half_width: float) -> Needed:
    """What would narrow the interval to this, if the spread stays as it is."""
    instances, seeds = differences.shape
    if len(own := sample(differences, over)) < 2 or not half_width >= 0:
        return Needed()
    variance = own.var(ddof=1)
    more = _first(stats.t.ppf(0.975, _COUNTS - 1) * np.sqrt(variance / _COUNTS) < half_width)
    if over == SEEDS:
        return Needed(seeds=more)
    if seeds < 2:
        return Needed(instances=more)
    # More seeds take away only the noise, and not what truly differs between instances.
    noise = min(differences.var(axis=1, ddof=1).mean(), variance * seeds)
    left = variance - noise / seeds + noise / _COUNTS
    narrow = stats.t.ppf(0.975, instances - 1) * np.sqrt(left.clip(0) / instances) < half_width
    return Needed(more, _first(narrow))


def _first(suffices: NDArray[np.bool_]) -> float:
    """Rounded up to two digits, as it is a rough figure."""
    if not suffices.any():
        return math.inf
    count = int(_COUNTS[suffices.argmax()])
    unit = 10 ** max(0, len(str(count)) - 2)
    return float(math.ceil(count / unit) * unit)
