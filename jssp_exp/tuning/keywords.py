"""A race's space as Python gives it: lists, tuples, and elements that are already built."""

import inspect
import pickle
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from jssp_exp.configuration.recipe import Recipe
from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.groups import DEFAULT_ALGORITHM, PARTS, SOLVER
from jssp_exp.runner.grid import jobs_of, points_of
from jssp_exp.runner.plan import Job
from jssp_exp.tuning.jobs import interval
from jssp_exp.tuning.space import Choice, Domain, Point


def domains_of(space: Mapping[str, Any]) -> dict[str, Domain]:
    if not isinstance(space, Mapping):
        raise JsspError("the space must be a dict, such as {'crossover.rate': (0.5, 1.0)}")
    return {key: _domain(key, values) for key, values in space.items()}


def _domain(key: str, values: Any) -> Domain:
    if not isinstance(values, tuple) or hasattr(values, "_fields"):
        return Choice([point[key] for point in points_of({key: values})])
    if len(values) < 2 or values[2:] not in ((), ("log",)):
        raise JsspError(
            f"a tuple is an interval, (low, high) or (low, high, 'log'), and {key} has {values!r}; "
            "give choices as a list"
        )
    is_whole = all(isinstance(end, Integral) for end in values[:2])
    return interval(key, values[0], values[1], len(values) > 2, is_whole)


@dataclass(frozen=True)
class KeywordPlanner:
    config_dir: str | None
    job_of: Callable[[Recipe], Job]

    def nodes_under(self, options: Point) -> Mapping[str, Any]:
        recipe = Recipe.composed(DEFAULT_ALGORITHM, options, self.config_dir)
        return recipe.nodes | {part: _arguments_of(one) for part, one in recipe.objects.items()}

    def job_at(self, point: Point) -> Job:
        (job,) = jobs_of([with_objects_rebuilt(point)], self.config_dir, self.job_of)
        if isinstance(job, UnfitError):
            raise job
        return job


def with_objects_rebuilt(point: Point) -> Point:
    """An element that is already built takes its parameters through its constructor."""
    rebuilt = dict(point)
    for part in PARTS:
        name = "algorithm" if part == SOLVER else part
        keys = [key for key in point if key.startswith(f"{part}.")]
        if keys and not isinstance(point.get(name, ""), str):
            changes = {key.partition(".")[2]: rebuilt.pop(key) for key in keys}
            rebuilt[name] = _rebuilt(point[name], changes)
    return rebuilt


def _arguments_of(element: Any) -> Point:
    names = {*inspect.signature(type(element)).parameters, *getattr(element, "__dict__", ())}
    return {name: getattr(element, name, None) for name in names}


def _rebuilt(element: Any, changes: Point) -> Any:
    kind = type(element)
    names = inspect.signature(kind).parameters
    arguments = {name: getattr(element, name) for name in names if hasattr(element, name)}
    with suppress(TypeError, AttributeError, pickle.PicklingError):
        is_same = _state_of(kind(**arguments)) == _state_of(element)
        if is_same and changes.keys() <= names.keys():
            return kind(**arguments | changes)
    raise JsspError(
        f"cannot give {kind.__name__} another {' and '.join(changes)}: its constructor must take "
        "that, and it must keep each of its arguments as an attribute of the same name"
    )


def _state_of(element: Any) -> bytes:
    import cloudpickle

    return cloudpickle.dumps(element.__reduce_ex__(2)[2:3])
