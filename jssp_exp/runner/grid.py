"""A grid of Python values as checked jobs."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from jssp_exp.configuration.recipe import Recipe
from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.groups import DEFAULT_ALGORITHM, SOLVER
from jssp_exp.identity.sources import forget_sources
from jssp_exp.runner.plan import Job
from jssp_exp.runner.rerun import swept_objects
from jssp_exp.search.protocols import PROTOCOLS

_OWN_KEYWORDS = {
    "instances": "instances",
    "seed": "seed",
    "repeats": "repeats",
    "runs_dir": "runs_dir",
    "workers": "workers",
    "budget": "evaluations or seconds",
}


def points_of(grid: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A value that is no list counts as a list of one."""
    if not isinstance(grid, Mapping):
        raise JsspError("the grid must be a dict, such as {'crossover': ['ppx', 'cx']}")
    lists = {}
    for key, values in grid.items():
        if keyword := _OWN_KEYWORDS.get(str(key).partition(".")[0]):
            raise JsspError(f"{key} is no key of the grid; give the keyword {keyword}")
        is_several = isinstance(values, list | tuple | range | np.ndarray | Iterator)
        is_several = (is_several or hasattr(values, "iloc")) and not _is_part(key, values)
        lists[key] = list(values) if is_several else [values]
        if not lists[key]:
            raise JsspError(f"the grid has no value for {key}")
    if math.prod(map(len, lists.values())) > 10**6:
        raise JsspError("the grid has more than a million points")
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def _is_part(key: str, value: Any) -> bool:
    """An element may be a tuple or a list itself."""
    protocol = PROTOCOLS.get(SOLVER if key == "algorithm" else key)
    methods = [name for name in vars(protocol) if not name.startswith("_")] if protocol else []
    return any(hasattr(value, name) for name in methods)


def jobs_of(
    points: list[dict[str, Any]], config_dir: str | None, job_of: Callable[[Recipe], Job]
) -> Iterator[Job | UnfitError]:
    forget_sources()
    for point in points:
        recipe = Recipe.composed(DEFAULT_ALGORITHM, point, config_dir)
        try:
            job = job_of(recipe)
        except UnfitError as error:
            yield error
            continue
        swept_objects[job.configuration.id] = recipe.objects
        yield job
