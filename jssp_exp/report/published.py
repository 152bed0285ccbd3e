"""Published makespans, matched to the instances of stored runs."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.io.load import read_published
from jssp_exp.io.published.common.instance_names import InstanceNames, Scale
from jssp_exp.io.published.common.named_columns import FLAG, Given, NoSuchColumn, named_columns
from jssp_exp.io.published.common.publication import Figure, Publication
from jssp_exp.report.runs.best_known import deviation
from jssp_exp.resources import user_path
from jssp_exp.words import counted, listed

_COLUMNS = ["fingerprint", "makespan", "best", "seeds", "seconds", "hardware"]


@dataclass(frozen=True)
class Published:
    name: str
    results: pd.DataFrame  # one row for each instance of the runs that it has a result for
    notes: list[str]

    @property
    def entry(self) -> str:
        return f"{self.name} (published)"

    @property
    def has_means(self) -> bool:
        return bool(((self.results.seeds > 1) | (self.results.best < self.results.makespan)).any())


def load_published(
    runs: pd.DataFrame, published: Any = (), published_columns: Given = None
) -> list[Published]:
    """Each source is an engine, a file or a DataFrame. Each of its methods is an entry."""
    sources = _each(published)
    if not sources:
        if published_columns:
            raise JsspError(f"{FLAG} needs a table: add --published FILE")
        return []
    instances = runs.drop_duplicates("fingerprint").set_index("fingerprint")
    instances["lower_bound"] = instances.best_bound.fillna(0)
    instances["ticks_per_unit"] = instances.ticks_per_unit.fillna(1)
    scales = instances[["lower_bound", "reference"]].astype(float).fillna(0)
    scales = scales.div(instances.ticks_per_unit.astype(float), axis=0).itertuples(index=False)
    names = InstanceNames(dict(zip(instances.instance, (Scale(*s) for s in scales), strict=True)))
    groups = _named_apart(sources, _read(sources, names, published_columns))
    return [one for group in groups for one in _with_results(group, instances, names)]


def with_published(runs: pd.DataFrame, published: Sequence[Published]) -> pd.DataFrame:
    """The results of the runs and the published ones, told apart by the column `published`.

    A published makespan may be a mean; `best` and `best_deviation` then have its best seed.
    """
    ours = runs[["entry", "fingerprint", "seed", "seedless", "makespan", "deviation", "seconds"]]
    theirs = [
        one.results.assign(entry=one.entry, seedless=True, published=True) for one in published
    ]
    ours = ours.assign(
        threads=runs.threads,
        best=ours.makespan,
        best_deviation=ours.deviation,
        hardware=runs.cpu,
        published=False,
    )
    return pd.concat(
        [one.astype({"hardware": object}) for one in (ours, *theirs)], ignore_index=True
    )


def describe_hardware(names: pd.Series) -> str | None:
    return listed(set(names.dropna())) or None


def _each(specs: Any) -> list[Any]:
    """A text may name several, with commas between."""
    if not isinstance(specs, pd.DataFrame) and not specs:
        return []
    is_one = isinstance(specs, str | os.PathLike | pd.DataFrame)
    found: dict[Any, Any] = {}
    for spec in [specs] if is_one else specs:
        if isinstance(spec, pd.DataFrame):
            found[id(spec)] = spec
        else:
            parts = [str(spec)] if user_path(str(spec)).is_file() else str(spec).split(",")
            found |= {part.strip(): part.strip() for part in parts}
    return list(found.values())


def _read(sources: list[Any], names: InstanceNames, given: Given) -> list[list[Publication]]:
    """The named columns hold for every table that has them all, and one must."""
    named = named_columns(given)
    groups, faults = {}, {}
    for at, source in enumerate(sources):
        try:
            groups[at] = read_published(source, names, named)
        except NoSuchColumn as fault:
            faults[at] = fault
    if named and all(group[0].is_engine for group in groups.values()):
        raise next(iter(faults.values()), JsspError(f"{FLAG} is for files, and not for engines"))
    groups |= {at: read_published(sources[at], names, {}) for at in faults}
    return [groups[at] for at in sorted(groups)]


def _named_apart(sources: list[Any], groups: list[list[Publication]]) -> list[list[Publication]]:
    """A method that several sources have gets the name of its source in front."""
    counts = Counter(one.name for group in groups for one in group)
    for number, (source, group) in enumerate(zip(sources, groups, strict=True), start=1):
        stem = Path(source).stem if isinstance(source, str) else f"table {number}"
        for one in group:
            if counts[one.name] > 1 and one.name != stem:
                one.name = f"{stem} {one.name}".removesuffix(" table")
    counts = Counter(one.name for group in groups for one in group)
    if twice := [name for name in counts if counts[name] > 1]:
        raise JsspError(f"two published sources are named {twice[0]}; rename one file")
    return groups


def _with_results(
    group: list[Publication], instances: pd.DataFrame, names: InstanceNames
) -> list[Published]:
    """Of one source's methods, those that have a result on these instances."""
    matched = [_matched(one, instances, names) for one in group]
    kept = [one for one in matched if len(one.results)]
    notes = [note for one in matched if not len(one.results) for note in one.notes]
    strangers = {f.instance for one in group for f in one.figures if not names.find(f.instance)}
    if strangers:
        notes.append(
            "These names belong to no instance of this comparison and to no benchmark, and are "
            f"ignored: {listed(strangers)}."
        )
    if not kept:
        raise JsspError(" ".join(notes))
    return [*kept[:-1], replace(kept[-1], notes=[*kept[-1].notes, *notes])]


def _matched(publication: Publication, instances: pd.DataFrame, names: InstanceNames) -> Published:
    """The figures on other published instances need no word."""
    name, keys = publication.name, _fingerprints(publication, instances, names)
    figures, repeated = _by_fingerprint(publication, keys, names)
    records, impossible = [], []
    for key, own in figures.items():
        instance = instances.loc[key]
        unit = int(instance.ticks_per_unit)
        possible = []
        for figure in own:
            least = min(
                (one for one in (figure.makespan, figure.best) if one is not None), default=None
            )
            if least is not None and least * unit < instance.lower_bound:
                bound = instance.lower_bound / unit
                impossible.append(f"{instance.instance} {least:f} < {bound:.15g}")
            else:
                possible.append(figure)
        records += [_record(key, possible, unit)] if possible else []
    results = pd.DataFrame(records, columns=_COLUMNS)
    reference = results.fingerprint.map(instances.reference)
    results["deviation"] = deviation(results.makespan, reference)
    results["best_deviation"] = deviation(results.best, reference)
    failed = Counter(key for one in publication.unsolved for key in keys.get(names.find(one), ()))
    unsolved = [
        f"{instances.instance[key]} ({counted(count, 'run')})"
        if key in figures
        else instances.instance[key]
        for key, count in failed.items()
    ]
    gaps = set(instances.instance.drop([*figures.keys() | failed.keys()])) if records else ()
    remarks = {
        f"{name} lists these twice, with one makespan:": repeated,
        f"Marked as unsolved or infeasible, these results of {name} are left out:": unsolved,
        f"No schedule is shorter than the lower bound, so these makespans of {name} are left "
        "out:": impossible,
        f"{name} gives no result for": gaps,
    }
    head = f"{name} has no result on the instances of these runs ({listed(instances.instance)})."
    notes = [_description(publication, results) if records else head, *publication.notes]
    notes += [f"{remark} {listed(items)}." for remark, items in remarks.items() if items]
    return Published(name, results, notes)


def _record(key: str, figures: list[Figure], unit: int) -> tuple[Any, ...]:
    """Of one instance, in ticks: the mean and the best of its seeds."""
    makespans = [
        math.nan if one.makespan is None else float(one.makespan * unit) for one in figures
    ]
    bests = [float(one.best * unit) for one in figures if one.best is not None]
    seconds = np.mean([one.seconds for one in figures])
    hardware = describe_hardware(pd.Series([one.hardware for one in figures]))
    return key, np.mean(makespans), min(makespans + bests), len(figures), seconds, hardware


def _fingerprints(
    publication: Publication, instances: pd.DataFrame, names: InstanceNames
) -> dict[str | None, list[str]]:
    """By name. A benchmark's name never stands for a user's different instance."""
    keys: dict[str | None, list[str]] = {}
    for key, name in instances.published_name.dropna().items():
        keys.setdefault(name, []).append(key)
    for key, name in instances.instance.items():
        if not publication.is_engine and not names.is_benchmark(name):
            keys.setdefault(name.casefold(), [key])
    return keys


def _by_fingerprint(
    publication: Publication, keys: dict[str | None, list[str]], names: InstanceNames
) -> tuple[dict[str, list[Figure]], set[str]]:
    """Each seed's figure once, and the instances that were listed twice."""
    figures: dict[str, dict[str | None, Figure]] = {}
    repeated = set()
    for figure in publication.figures:
        name = names.find(figure.instance)
        for key in keys.get(name, ()):
            first = figures.setdefault(key, {}).setdefault(figure.seed, figure)
            if first.makespan != figure.makespan:
                raise JsspError(
                    f"{publication.name} lists {name} twice, with {first.makespan} and "
                    f"{figure.makespan}; {publication.remedy_for_twice}"
                )
            if first is not figure:
                repeated.add(str(name))
    return {key: list(own.values()) for key, own in figures.items()}, repeated


def _description(publication: Publication, results: pd.DataFrame) -> str:
    seconds = results.seconds.dropna()
    if seconds.empty:
        time = "not given"
    elif seconds.nunique() == 1:
        time = f"{seconds.min():g} s"
    else:
        time = f"{seconds.min():g} to {seconds.max():g} s"
    hardware = describe_hardware(results.hardware) or "not given"
    fewest, most = results.seeds.min(), results.seeds.max()
    seeds = f"{most}" if fewest == most else f"{fewest} to {most}"
    mean = f" It has the mean and the best of {seeds} seeds." if most > 1 else ""
    return (
        f"{publication.name} is published, and was neither run nor checked here: "
        f"{publication.origin}.{mean} Time: {time}. Hardware: {hardware}."
    )


published_beside, hardware_in_words = load_published, describe_hardware  # ALIAS
