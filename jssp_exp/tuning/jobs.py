"""From the values that a user offers a race to its space of checked jobs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Protocol

from jssp_exp.errors import JsspError, suggestion
from jssp_exp.groups import DEFAULT_ALGORITHM, GROUPS, PARTS
from jssp_exp.identity.values import as_typed
from jssp_exp.runner.plan import Job
from jssp_exp.tuning.space import Candidate, Choice, Domain, Interval, Point, Space

OPTIONS = ("algorithm", "reading", *GROUPS)


class Planner(Protocol):
    """The command line's way to a job, or Python's."""

    def nodes_under(self, options: Point) -> Mapping[str, Any]:
        """The parameters that each part has with these options, and their defaults."""

    def job_at(self, point: Point) -> Job: ...


def is_tunable(key: str) -> bool:
    return key in OPTIONS or ("." in key and key.partition(".")[0] in PARTS)


def interval(key: str, low: Any, high: Any, is_log: bool, is_whole: bool) -> Interval:
    is_finite = all(isinstance(end, Real) and math.isfinite(end) for end in (low, high))
    if key in OPTIONS or not is_finite or low >= high:
        raise JsspError(
            "an interval goes from a number to a larger one, for a parameter such as "
            f"crossover.rate, and {key} has one from {low!r} to {high!r}; list choices instead"
        )
    if is_log and low <= 0:
        raise JsspError(f"a logarithmic interval lies above 0, and that of {key} starts at {low}")
    return Interval(low, high, is_log, is_whole)


class Jobs:
    """A parameter is left out wherever the drawn options lack it."""

    def __init__(self, domains: Mapping[str, Domain], planner: Planner) -> None:
        for key in (key for key in domains if not is_tunable(key)):
            raise JsspError(
                f"a race tunes the algorithm, its groups and their parameters, and {key} is none "
                f"of them{suggestion(key, OPTIONS)}"
            )
        self._planner = planner
        self._parameters: dict[tuple[int, ...], Point] = {}
        self._jobs: dict[Candidate, Job] = {}
        choices = {key: one.values for key, one in domains.items() if isinstance(one, Choice)}
        self._fixed = {key: values[0] for key, values in choices.items() if len(values) == 1}
        defaults = self._all_defaults(choices)
        self._domains = {key: _fitted(key, domain, defaults) for key, domain in domains.items()}
        self.space = Space(self._domains, self._candidate_at)
        self.space.check()

    def __getitem__(self, candidate: Candidate) -> Job:
        return self._jobs[candidate]

    def _all_defaults(self, choices: Mapping[str, list[Any]]) -> list[Point]:
        """Under each option. One that does not exist is refused here."""
        options = [{key: one} for key in choices if key in OPTIONS for one in choices[key]]
        return [self._parameters_under(self._fixed | one) for one in options or [{}]]

    def _parameters_under(self, point: Point) -> Point:
        key = tuple(id(point.get(name)) for name in OPTIONS)
        if key not in self._parameters:
            nodes = self._planner.nodes_under({k: v for k, v in point.items() if k in OPTIONS})
            self._parameters[key] = _flat({part: nodes[part] for part in PARTS if part in nodes})
        return self._parameters[key]

    def _candidate_at(self, point: Point) -> Candidate:
        parameters = self._parameters_under(point)
        given = {key: point[key] for key in point if key in OPTIONS or key in parameters}
        job = self._planner.job_at(given)
        unused = set(GROUPS) - job.configuration.nodes.keys()
        used = {key: given[key] for key in given if key.partition(".")[0] not in unused}
        candidate = Candidate(job.configuration.id, used)
        self._jobs.setdefault(candidate, job)
        return candidate

    def default(self) -> Candidate:
        """What runs without the keys that have several values."""
        point, algorithms = dict(self._fixed), self._domains.get("algorithm")
        if isinstance(algorithms, Choice) and DEFAULT_ALGORITHM not in algorithms.values:
            point["algorithm"] = algorithms.values[0]
        try:
            return self._candidate_at(point)
        except JsspError as error:
            cause = f"the winner is set beside the default, and that cannot run: {error}"
            raise JsspError(cause) from error

    def inside(self, candidate: Candidate) -> Candidate | None:
        """The same configuration as a point of the space, if it is one."""
        made = self[candidate].configuration
        own = {"algorithm": made.algorithm, **made.choices, **_flat(made.nodes)}
        point = dict(candidate.point)
        for key in (key for key in self._domains if key in own and key not in point):
            domain, value = self._domains[key], own[key]
            if isinstance(domain, Choice):
                fitting = [one for one in domain.values if one in (value, as_typed(value))]
            else:
                is_number = isinstance(value, int | float)
                fitting = [value] if is_number and domain.low <= value <= domain.high else []
            if not fitting:
                return None
            point[key] = fitting[0]
        return replace(candidate, point={key: point[key] for key in self._domains if key in point})


def _flat(nodes: Mapping[str, Any], prefix: str = "") -> Point:
    found = {}
    for key, value in nodes.items():
        if prefix and key != "_target_":
            found[f"{prefix}{key}"] = value
        if isinstance(value, dict):
            found |= _flat(value, f"{prefix}{key}.")
    return found


def _fitted(key: str, domain: Domain, defaults: list[Point]) -> Domain:
    """An interval from 0 to 1 is not one of whole numbers, where the default is 0.9."""
    own = [one[key] for one in defaults if key in one]
    if key not in OPTIONS and not own:
        known = {name for one in defaults for name in one}
        raise JsspError(f"none of the chosen options has the key {key}{suggestion(key, known)}")
    if isinstance(domain, Interval) and any(isinstance(value, float) for value in own):
        return replace(domain, is_whole=False)
    return domain
