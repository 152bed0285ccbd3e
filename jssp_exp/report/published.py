"""Published makespans, matched to the instances of stored runs."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from jssp_exp.errors import JsspError, unknown
from jssp_exp.io.published.instance_and_makespan import (
    ENGINES,
    Figure,
    Publication,
    read_csv,
    read_engine,
)
from jssp_exp.problem.catalog import bundled_names, published_bounds
from jssp_exp.report.runs.best_known import deviation
from jssp_exp.resources import user_path
from jssp_exp.words import listed

Spec = str | os.PathLike[str]


@dataclass(frozen=True)
class Published:
    name: str
    results: pd.DataFrame  # one row for each instance of the runs that it has a result for
    notes: list[str]

    @property
    def entry(self) -> str:
        return f"{self.name} (published)"


def published_beside(runs: pd.DataFrame, published: Spec | Iterable[Spec]) -> list[Published]:
    """Each spec is an engine or a CSV file, or several with commas between."""
    publications = [_read(spec) for spec in _each(published)]
    names = [one.name for one in publications]
    if twice := [name for name in names if names.count(name) > 1]:
        raise JsspError(f"two published sources are named {twice[0]}; rename one file")
    instances = runs.drop_duplicates("fingerprint").set_index("fingerprint")
    stored_bound = runs.groupby("fingerprint").lower_bound.max()
    instances["lower_bound"] = instances.published_bound.fillna(0).clip(lower=stored_bound)
    instances["ticks_per_unit"] = instances.ticks_per_unit.fillna(1)
    return [_matched(one, instances) for one in publications]


def with_published(runs: pd.DataFrame, published: Sequence[Published]) -> pd.DataFrame:
    """The results of the runs and the published ones, told apart by the column `published`."""
    ours = runs[["entry", "fingerprint", "seed", "seedless", "makespan", "deviation", "seconds"]]
    theirs = [
        one.results.assign(entry=one.entry, seedless=True, published=True) for one in published
    ]
    ours = ours.assign(hardware=runs.cpu, published=False)
    return pd.concat(
        [one.astype({"hardware": object}) for one in (ours, *theirs)], ignore_index=True
    )


def hardware_in_words(names: pd.Series) -> str | None:
    return listed(set(names.dropna())) or None


def _each(specs: Spec | Iterable[Spec]) -> list[str]:
    texts = map(str, [specs] if isinstance(specs, str | os.PathLike) else specs)
    parts = ([text] if user_path(text).is_file() else text.split(",") for text in texts)
    return list(dict.fromkeys(part.strip() for some in parts for part in some))


def _read(spec: str) -> Publication:
    if spec in ENGINES:
        return read_engine(spec)
    if not user_path(spec).exists() or user_path(spec).is_dir():
        raise unknown("published source", spec, [*ENGINES, "or an existing CSV file"])
    return read_csv(user_path(spec))


def _matched(publication: Publication, instances: pd.DataFrame) -> Published:
    figures, notes = _by_fingerprint(publication, instances)
    name = publication.name
    impossible = []
    records = []
    for key, figure in figures.items():
        instance = instances.loc[key]
        ticks = math.nan
        if figure.makespan is not None:
            ticks = float(figure.makespan * int(instance.ticks_per_unit))
        if ticks < instance.lower_bound:
            bound = instance.lower_bound / instance.ticks_per_unit
            impossible.append(f"{instance.instance} {figure.makespan:f} < {bound:.15g}")
        else:
            records.append((key, ticks, figure.seconds, figure.hardware))
    if impossible:
        notes.append(
            f"No schedule is shorter than the lower bound, so these makespans of {name} are left "
            f"out: {listed(impossible)}."
        )
    if not records:
        fault = (
            f"{name} has no result on the instances of these runs ({listed(instances.instance)})"
        )
        raise JsspError(". ".join([fault, *notes]))
    if gaps := set(instances.instance.drop(list(figures))):
        notes.append(f"{name} gives no result for {listed(gaps)}.")
    results = pd.DataFrame(records, columns=["fingerprint", "makespan", "seconds", "hardware"])
    results["deviation"] = deviation(results.makespan, results.fingerprint.map(instances.reference))
    return Published(
        name, results, [_description(publication, results), *publication.notes, *notes]
    )


def _by_fingerprint(
    publication: Publication, instances: pd.DataFrame
) -> tuple[dict[str, Figure], list[str]]:
    """The figures on these instances. Those on other published instances need no word."""
    is_engine = publication.is_engine
    fingerprints: dict[str, list[str]] = {
        row["instance"]: [] for row in published_bounds().values()
    }
    for key, name in instances.published_name.dropna().items():
        fingerprints[name].append(key)
    if not is_engine:
        for key, name in instances.instance.items():
            fingerprints.setdefault(name.casefold(), [key])
    figures: dict[str, Figure] = {}
    strangers, repeated = set(), set()
    for figure in publication.figures:
        name = next((one for one in _spellings(figure.instance) if one in fingerprints), None)
        if name is None:
            strangers.add(figure.instance)
            continue
        for key in fingerprints[name]:
            first = figures.setdefault(key, figure)
            if first.makespan != figure.makespan:
                raise JsspError(
                    f"{publication.name} lists {name} twice, with {first.makespan} and "
                    f"{figure.makespan}; keep one makespan for each instance"
                )
            if first is not figure:
                repeated.add(name)
    notes = []
    if strangers and not is_engine:
        notes.append(
            f"These names in {publication.name} belong to no instance of this comparison and to no "
            f"benchmark, and are ignored: {listed(strangers)}."
        )
    if repeated:
        notes.append(
            f"{publication.name} lists these twice, with one makespan: {listed(repeated)}."
        )
    return figures, notes


def _spellings(name: str) -> list[str]:
    """The name itself, without a file's ending, and as it is bundled: `MT10` and `La 1` too."""
    name = name.casefold()
    stem = re.sub(r"\.[a-z]+$", "", name)
    numbered = re.fullmatch(r"([a-z]+)[ _-]?(\d{1,3})", stem)
    return [name, stem, *(bundled_names("".join(numbered.groups())) if numbered else [])]


def _description(publication: Publication, results: pd.DataFrame) -> str:
    seconds = results.seconds.dropna()
    if seconds.empty:
        time = "not given"
    elif seconds.nunique() == 1:
        time = f"{seconds.min():g} s"
    else:
        time = f"{seconds.min():g} to {seconds.max():g} s"
    hardware = hardware_in_words(results.hardware) or "not given"
    return (
        f"{publication.name} is published, and was neither run nor checked here: "
        f"{publication.origin}. Time: {time}. Hardware: {hardware}."
    )
