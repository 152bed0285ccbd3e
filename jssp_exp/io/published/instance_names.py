"""Matches the instance names in a published table to known instances."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from jssp_exp.io.parse.names import normalize
from jssp_exp.problem.catalog import bundled_names, published_bounds

_SIZE = re.compile(r"[ _-]*[(\[] ?\d+ ?[x×*,] ?\d+ ?[)\]]|[ _-]+\d+ ?[x×] ?\d+$")
_MAX_RATIO = 10  # Even random schedules stay far below this multiple of the best known makespan.


class Bounds(NamedTuple):
    """Holds an instance's lower bound and best known makespan, in its own time unit."""

    lower: float
    best_known: float

    def is_plausible(self, makespan: float) -> bool:
        return self.lower <= makespan <= _MAX_RATIO * self.best_known


class InstanceNames:
    """Looks up the benchmarks and the user's own instances by any usual spelling of a name."""

    def __init__(self, own: Mapping[str, Bounds]) -> None:
        self._benchmarks = {
            row["instance"]: Bounds(int(row["lower_bound"]), int(row["best_known"]))
            for row in published_bounds().values()
        }
        self._bounds = {name.casefold(): bounds for name, bounds in own.items()} | self._benchmarks
        self.find = cache(self._find)

    def _find(self, cell: Any) -> str | None:
        return next((name for name in _spellings(normalize(cell)) if name in self._bounds), None)

    def bounds(self, cell: Any) -> Bounds | None:
        return self._bounds.get(self.find(cell) or "")

    def is_benchmark(self, cell: Any) -> bool:
        return self.find(cell) in self._benchmarks


def _spellings(name: str) -> Iterator[str]:
    """Yield a name as it is, then without star, size, folder and suffix, then as it is bundled."""
    yield (name := name.casefold())
    yield (name := re.split(r"[/\\]", _SIZE.sub("", name.rstrip("*†‡: ")))[-1])
    yield (name := re.sub(r"(\.[a-z]+)+$", "", name))
    yield (name := _SIZE.sub("", name))
    if numbered := re.fullmatch(r"([a-z]+)[ _-]?(\d{1,3})", name):
        yield from bundled_names("".join(numbered.groups()))
