"""The values that a tuner may give each key, and drawing configurations from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError

Point = dict[str, Any]  # config keys and their values
_ABSENT = object()
TRIES = 200  # draws after which a value, or a new configuration, counts as out of reach


@dataclass(frozen=True)
class Choice:
    values: list[Any]

    def draw(self, rng: np.random.Generator) -> Any:
        return self.values[rng.integers(len(self.values))]

    def near(self, value: Any, reach: float, rng: np.random.Generator) -> Any:
        return self.draw(rng) if rng.random() < reach else value

    def features(self, value: Any) -> list[float]:
        return [float(one is value) for one in self.values]

    @property
    def extremes(self) -> list[Any]:
        return self.values


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    is_log: bool = False
    is_whole: bool = False

    def draw(self, rng: np.random.Generator) -> float:
        return self._at(rng.random())

    def near(self, value: float, reach: float, rng: np.random.Generator) -> float:
        place = rng.normal(self._place_of(value), reach / 2) % 2
        return self._at(min(place, 2 - place))  # mirrored at both ends

    def features(self, value: Any) -> list[float]:
        """Weights on the two ends and the middle, which together draw a parabola."""
        if value is _ABSENT:
            return [0.0] * 3
        place = self._place_of(value)
        return [(1 - place) ** 2, 2 * place * (1 - place), place**2]

    @property
    def extremes(self) -> list[float]:
        return [self._at(0), self._at(1)]

    @property
    def _ends(self) -> tuple[float, float]:
        margin = 0.5 * self.is_whole  # so that the first and last number are as likely as others
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.is_log else (low, high)

    def _place_of(self, value: float) -> float:
        low, high = self._ends
        return ((math.log(value) if self.is_log else value) - low) / (high - low)

    def _at(self, place: float) -> float:
        """Rounded to a hundredth of the interval or finer, so that labels stay short."""
        low, high = self._ends
        value = low + place * (high - low)
        value = math.exp(value) if self.is_log else value
        if self.is_whole:
            return int(min(max(round(value), self.low), self.high))
        span = min(value, self.high - self.low) if self.is_log else self.high - self.low
        return min(max(round(value, 2 - math.floor(math.log10(span))), self.low), self.high)


Domain = Choice | Interval


@dataclass(frozen=True)
class Candidate:
    """Points that differ only in keys without effect have one id."""

    id: str
    point: Point = field(compare=False)  # only the keys that its options have


@dataclass(frozen=True)
class Space:
    domains: Mapping[str, Domain]
    candidate_at: Callable[[Point], Candidate]  # raises a JsspError for a point that cannot run

    @property
    def dimensions(self) -> int:
        return sum(len(domain.extremes) > 1 for domain in self.domains.values())

    def draw(self, rng: np.random.Generator) -> Point:
        return {key: domain.draw(rng) for key, domain in self.domains.items()}

    def near(self, point: Point, reach: float, rng: np.random.Generator) -> Point:
        """`reach` goes from 0, the point itself, to 1, anywhere."""
        return {
            key: domain.near(point[key], reach, rng) if key in point else domain.draw(rng)
            for key, domain in self.domains.items()
        }

    def features(self, point: Point) -> list[float]:
        """Numbers on which a score may depend linearly. A key that is absent has only zeros."""
        each = (one.features(point.get(key, _ABSENT)) for key, one in self.domains.items())
        return [feature for features in each for feature in features]

    def check(self) -> None:
        """Each choice, and each end of an interval, must be part of something that can run."""
        rng = np.random.default_rng(0)
        last, seen = self.draw(rng), set()
        for key, domain in self.domains.items():
            for value in domain.extremes:
                last, candidate = self._with(key, value, last, rng)
                seen.add(candidate.id)
        if len(seen) < 2:
            raise JsspError(
                "a race needs two configurations, and these values give only one; give a key "
                "several values, or an interval"
            )

    def _with(
        self, key: str, value: Any, last: Point, rng: np.random.Generator
    ) -> tuple[Point, Candidate]:
        faults = []
        for point in chain([last], (self.draw(rng) for _ in range(TRIES))):
            try:
                candidate = self.candidate_at(point | {key: value})
            except JsspError as error:
                faults.append(str(error))
                continue
            if key in candidate.point:
                return point | {key: value}, candidate
        if not faults:
            raise JsspError(f"none of the chosen algorithms uses {key}")
        # Other keys fail now and then, and the true cause every time.
        raise JsspError(f"nothing can run with {key}={value}: {max(faults, key=faults.count)}")
