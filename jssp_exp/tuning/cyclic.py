"""Cyclic tuning: try every value of one parameter, fix the best, and go on to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from jssp_exp.console import notice
from jssp_exp.tuning.space import Point

Scorer = Callable[[Sequence[Point]], list[float]]


@dataclass(frozen=True)
class Parameter:
    """A row of the paper's Table 1: config keys that are tuned together, and their values."""

    name: str
    keys: list[str]
    values: list[Any]
    needs: Point = field(default_factory=dict)  # the options under which the keys exist

    def points(self) -> list[Point]:
        """Return the keys with each of the values. A single value goes to all keys."""
        each = (v if isinstance(v, list) else [v] * len(self.keys) for v in self.values)
        return [dict(zip(self.keys, values, strict=True)) for values in each]


def cycle(start: Point, parameters: Sequence[Parameter], score: Scorer) -> tuple[Point, float]:
    """Repeat over all parameters until a whole cycle brings no improvement."""
    point, (best,) = start, score([start])
    has_improved = True
    while has_improved:
        has_improved = False
        for parameter in parameters:
            notice(f"Tuning {parameter.name}; the best so far is {best:.2f}%.")
            candidates = [point | values for values in parameter.points()]
            for candidate, result in zip(candidates, score(candidates), strict=True):
                if result < best:
                    point, best, has_improved = candidate, result, True
    return point, best
