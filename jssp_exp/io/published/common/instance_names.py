"""Which instance a name in a table of results stands for."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from jssp_exp.io.parse.names import tidy
from jssp_exp.problem.catalog import bundled_names, published_bounds

_SIZE = re.compile(r"[ _-]*[(\[] ?\d+ ?[x×*,] ?\d+ ?[)\]]|[ _-]+\d+ ?[x×] ?\d+$")


class Scale(NamedTuple):
    """Where an instance's makespans lie, in its own units."""

    lower_bound: float
    best: float


class InstanceNames:
    """The benchmarks, and the user's own instances that a comparison has."""

    def __init__(self, own: Mapping[str, Scale]) -> None:
        self._benchmarks = {
            row["instance"]: Scale(int(row["lower_bound"]), int(row["best_known"]))
            for row in published_bounds().values()
        }
        self._scales = {name.casefold(): scale for name, scale in own.items()} | self._benchmarks
        self.find = cache(self._find)

    def _find(self, cell: Any) -> str | None:
        return next((name for name in _spellings(tidy(cell)) if name in self._scales), None)

    def scale(self, cell: Any) -> Scale | None:
        return self._scales.get(self.find(cell) or "")

    def is_benchmark(self, cell: Any) -> bool:
        return self.find(cell) in self._benchmarks


def _spellings(name: str) -> Iterator[str]:
    """As it is; without a star, a size, a folder and an ending; and as it is bundled."""
    yield (name := name.casefold())
    yield (name := re.split(r"[/\\]", _SIZE.sub("", name.rstrip("*†‡: ")))[-1])
    yield (name := re.sub(r"(\.[a-z]+)+$", "", name))
    yield (name := _SIZE.sub("", name))
    if numbered := re.fullmatch(r"([a-z]+)[ _-]?(\d{1,3})", name):
        yield from bundled_names("".join(numbered.groups()))
