"""Cyclic tuning: try every value of one parameter, fix the best, and go on to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from jssp_exp.console import notice

Point = dict[str, Any]  # config keys and their values
Scorer = Callable[[Sequence[Point]], list[float]]


@dataclass(frozen=True)
class Parameter:
    name: str
    keys: list[str]
    values: list[Any]
    needs: Point = field(default_factory=dict)

    def points(self) -> list[Point]:
        each = (v if isinstance(v, list) else [v] * len(self.keys) for v in self.values)
        return [dict(zip(self.keys, values, strict=True)) for values in each]


def cycle(start: Point, parameters: Sequence[Parameter], score: Scorer) -> tuple[Point, float]:
    """Repeat over all parameters until a whole cycle gains nothing. A tie changes nothing."""
    point, (best,) = start, score([start])
    gained = True
    while gained:
        gained = False
        for parameter in parameters:
            notice(f"Tuning {parameter.name}; the best so far is {best:.2f}%.")
            candidates = [point | values for values in parameter.points()]
            for candidate, result in zip(candidates, score(candidates), strict=True):
                if result < best:
                    point, best, gained = candidate, result, True
    return point, best
