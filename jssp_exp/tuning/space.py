"""The search space of a race: the domain of each key, and sampling from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError

Point = dict[str, Any]  # config keys and their values
MAX_DRAWS = 200  # after which the search for a valid or a new configuration gives up
MAX_CATEGORIES = 100  # a race cannot learn the effect of more values one by one
_ABSENT = object()


@dataclass(frozen=True)
class Choice:
    """A categorical domain."""

    values: list[Any]

    def draw(self, rng: np.random.Generator) -> Any:
        """Draw a value uniformly."""
        return self.values[rng.integers(len(self.values))]

    def near(self, value: Any, radius: float, rng: np.random.Generator) -> Any:
        """Draw anew with the probability `radius`, and otherwise keep the value."""
        return self.draw(rng) if rng.random() < radius else value

    def features(self, value: Any) -> list[float]:
        """Return the value's one-hot encoding."""
        return [float(one is value) for one in self.values]

    @property
    def extremes(self) -> list[Any]:
        """The values that are checked before a race."""
        return self.values


@dataclass(frozen=True)
class Interval:
    """A numeric domain, which includes both ends."""

    low: float
    high: float
    is_log: bool = False
    is_integer: bool = False

    def draw(self, rng: np.random.Generator) -> float:
        """Draw a value uniformly, on the interval's scale."""
        return self._at(rng.random())

    def near(self, value: float, radius: float, rng: np.random.Generator) -> float:
        """Draw from a normal distribution around the value, reflected at both ends."""
        position = rng.normal(self._position_of(value), radius / 2) % 2
        return self._at(min(position, 2 - position))

    def features(self, value: Any) -> list[float]:
        """Return the quadratic Bernstein basis, so that a linear model can fit a parabola."""
        if value is _ABSENT:
            return [0.0] * 3
        position = self._position_of(value)
        return [(1 - position) ** 2, 2 * position * (1 - position), position**2]

    @property
    def extremes(self) -> list[float]:
        """The values that are checked before a race."""
        return [self._at(0), self._at(1)]

    @property
    def _ends(self) -> tuple[float, float]:
        margin = 0.5 * self.is_integer  # so that the first and last integer are as likely as others
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.is_log else (low, high)

    def _position_of(self, value: float) -> float:
        low, high = self._ends
        return ((math.log(value) if self.is_log else value) - low) / (high - low)

    def _at(self, position: float) -> float:
        """Return the value at a position from 0 to 1, rounded so that labels stay short."""
        low, high = self._ends
        value = low + position * (high - low)
        value = math.exp(value) if self.is_log else value
        if self.is_integer:
            return int(min(max(round(value), self.low), self.high))
        span = min(value, self.high - self.low) if self.is_log else self.high - self.low
        return min(max(round(value, 2 - math.floor(math.log10(span))), self.low), self.high)


class Ordinal(Choice):
    """A long list of values, which is sampled and modelled as an interval of its indexes."""

    def near(self, value: Any, radius: float, rng: np.random.Generator) -> Any:
        return self.values[int(self._indexes.near(self._index_of[id(value)], radius, rng))]

    def features(self, value: Any) -> list[float]:
        return self._indexes.features(self._index_of.get(id(value), _ABSENT))

    @property
    def extremes(self) -> list[Any]:
        return [self.values[0], self.values[-1]]

    @property
    def _indexes(self) -> Interval:
        return Interval(0, len(self.values) - 1, is_integer=True)

    @cached_property
    def _index_of(self) -> dict[int, int]:
        return {id(value): index for index, value in enumerate(self.values)}


Domain = Choice | Interval


def choice(values: list[Any]) -> Choice:
    """Return the domain for a list of values."""
    return Choice(values) if len(values) <= MAX_CATEGORIES else Ordinal(values)


@dataclass(frozen=True)
class Candidate:
    """A configuration in a race. Points that differ only in keys without effect share an id."""

    id: str
    point: Point = field(compare=False)  # only the keys that its options have


@dataclass(frozen=True)
class Space:
    """The domains of all keys, and the function that turns a point into a candidate."""

    domains: Mapping[str, Domain]
    candidate_at: Callable[[Point], Candidate]  # raises a JsspError for a point that cannot run

    @property
    def dimensions(self) -> int:
        """The number of keys that have more than one value."""
        return sum(len(domain.extremes) > 1 for domain in self.domains.values())

    def draw(self, rng: np.random.Generator) -> Point:
        """Draw a point uniformly."""
        return {key: domain.draw(rng) for key, domain in self.domains.items()}

    def near(self, point: Point, radius: float, rng: np.random.Generator) -> Point:
        """Draw a point near another. A radius of 0 gives that point, and 1 gives any point."""
        return {
            key: domain.near(point[key], radius, rng) if key in point else domain.draw(rng)
            for key, domain in self.domains.items()
        }

    def features(self, point: Point) -> list[float]:
        """Encode a point for a linear model. A key that is absent has only zeros."""
        each = (one.features(point.get(key, _ABSENT)) for key, one in self.domains.items())
        return [feature for features in each for feature in features]

    def check(self) -> None:
        """Refuse a choice, or an end of an interval, with which no configuration can run."""
        rng = np.random.default_rng(0)
        last, seen = self.draw(rng), set()
        for key, domain in self.domains.items():
            for value in domain.extremes:
                last, candidate = self._valid_point_with(key, value, last, rng)
                seen.add(candidate.id)
        if len(seen) < 2:
            raise JsspError(
                "a race needs two configurations, and these values give only one; give a key "
                "several values, or an interval"
            )

    def _valid_point_with(
        self, key: str, value: Any, first_try: Point, rng: np.random.Generator
    ) -> tuple[Point, Candidate]:
        errors = []
        for point in chain([first_try], (self.draw(rng) for _ in range(MAX_DRAWS))):
            try:
                candidate = self.candidate_at(point | {key: value})
            except JsspError as error:
                errors.append(str(error))
                continue
            if key in candidate.point:
                return point | {key: value}, candidate
        if not errors:
            raise JsspError(f"none of the chosen algorithms uses {key}")
        # Other keys cause an error now and then, but the true cause does so every time.
        raise JsspError(f"nothing can run with {key}={value}: {max(errors, key=errors.count)}")
