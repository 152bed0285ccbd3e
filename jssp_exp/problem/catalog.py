"""Loads the benchmark instances that come with the package, and looks up published bounds."""

import csv
import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache

import yaml

from jssp_exp.problem.instance import Instance, Routing
from jssp_exp.resources import INSTANCES

BOUNDS_DATE = "November 2026"


@cache
def bounds() -> dict[str, dict[str, str]]:
    """Return the rows of bounds.csv, which lists the bundled instances, by name."""
    return {row["instance"]: row for row in _bounds_file("bounds.csv")}


@cache
def published_bounds() -> dict[str, dict[str, str]]:
    """Return the bounds of the bundled instances and of the large published ones, by fingerprint.

    Each row has the keys instance, family, jobs, machines, lower_bound, best_known and fingerprint.
    """
    small = [{"family": family_of(name), **row} for name, row in bounds().items()]
    return {row["fingerprint"]: row for row in small + _bounds_file("large_bounds.csv")}


def _bounds_file(name: str) -> list[dict[str, str]]:
    with (INSTANCES / name).open(newline="") as file:
        return list(csv.DictReader(file))


@cache
def named_sets() -> dict[str, list[str]]:
    return yaml.safe_load((INSTANCES / "sets.yaml").read_text())


def family_of(name: str) -> str:
    return name.rstrip("0123456789")


@cache
def bundled(name: str) -> Instance:
    """Load a bundled instance by its exact name."""
    lines = (INSTANCES / f"{name}.txt").read_text().splitlines()[1:]
    rows = [[int(number) for number in line.split()] for line in lines]
    return Instance.from_routings(
        name,
        [list(zip(row[::2], row[1::2], strict=True)) for row in rows],
        family=family_of(name),
        best_known=int(bounds()[name]["best_known"]),
        published_bound=int(bounds()[name]["lower_bound"]),
    )


def bundled_names(spec: str) -> list[str]:
    """Return the names of the bundled instances that match a set, family, name or glob."""
    spec = spec.lower()
    if spec in named_sets():
        return [name for entry in named_sets()[spec] for name in bundled_names(entry)]
    if parts := re.fullmatch(r"([a-z]+)([0-9]{1,3})", spec):
        family, number = {"mt": "ft", "tai": "ta"}.get(parts[1], parts[1]), int(parts[2])
        return [name for name in (f"{family}{number}", f"{family}0{number}") if name in bounds()]
    return [name for name in bounds() if family_of(name) == spec or fnmatchcase(name, spec)]


def with_known_bounds(instance: Instance) -> Instance:
    """Return the instance with its published bounds, if it equals a published instance.

    A bundled instance is also recognised with its jobs reordered and its machines renamed.
    """
    row = published_bounds().get(instance.fingerprint)
    if row and row["instance"] not in bounds():
        known = replace(
            instance,
            name=row["instance"],
            family=row["family"],
            best_known=int(row["best_known"]),
            published_bound=int(row["lower_bound"]),
        )
        vars(known)["fingerprint"] = instance.fingerprint  # It is slow to compute again.
        return known
    size = str(instance.jobs), str(instance.machines)
    same_size = [name for name, row in bounds().items() if (row["jobs"], row["machines"]) == size]
    for candidate in map(bundled, same_size):
        if candidate.duration.sum() == instance.duration.sum() and _canonical_routings(
            candidate
        ) == _canonical_routings(instance):
            return replace(
                instance,
                family=candidate.family,
                best_known=candidate.best_known,
                published_bound=candidate.published_bound,
            )
    return instance


def _canonical_routings(instance: Instance) -> list[Routing]:
    """Return the routings with the jobs sorted and the machines numbered by first use."""
    routings = sorted(instance.routings, key=lambda routing: [time for _, time in routing])
    renamed: dict[int, int] = {}
    return [[(renamed.setdefault(m, len(renamed)), time) for m, time in job] for job in routings]
