"""Determines the best known makespan and the lower bound of each instance, for every report.

A run stores the best known makespan at the time of the run, which may since have improved. Reports
therefore measure all runs against the current values. These are looked up by the instance's
fingerprint, which is a hash of its content.
"""

from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import bundled, bundled_names, published_bounds
from jssp_exp.problem.instance import Instance
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.words import listed


def with_current_bounds(runs: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Add the current bounds to the runs, and recompute each `deviation` from them.

    An instance without published bounds gets the smallest best known makespan stored with its runs.
    `deviation` is the percentage above `reference`, which is the best known makespan, or the best
    makespan of the runs if none is known.
    """
    rows = _published_rows(runs, folder)

    def published(column: str) -> pd.Series:
        return runs.fingerprint.map({key: row[column] for key, row in rows.items()})

    by_instance = runs.groupby("fingerprint")
    best_known = (
        published("best_known").astype(float).fillna(by_instance.best_known.transform("min"))
    )
    reference = best_known.fillna(by_instance.makespan.transform("min"))
    published_bound = published("lower_bound").astype(float)
    return runs.assign(
        published_name=published("instance"),
        published_bound=published_bound,
        best_bound=np.fmax(published_bound, by_instance.lower_bound.transform("max").astype(float)),
        stored_best_known=runs.best_known,
        best_known=best_known,
        reference=reference,
        deviation=deviation(runs.makespan, reference),
    )


def best_lower_bounds(runs: pd.DataFrame, folder: Path) -> pd.Series:
    """Return the best lower bound for each fingerprint.

    Runs stored by earlier versions lack the one-machine bound, so it is computed again.
    """
    instances = runs.drop_duplicates("fingerprint").set_index("fingerprint")
    bounds, copies = instances.best_bound.copy(), InstanceCopies(folder)
    may_improve = instances.published_bound.isna() & (bounds != instances.reference)
    for fingerprint, name in instances.instance[may_improve].items():
        with suppress(JsspError):  # Without a copy of the instance, the stored bound is used.
            bounds[fingerprint] = np.fmax(
                bounds[fingerprint], copies.find(fingerprint, name).lower_bound
            )
    return bounds


def _published_rows(runs: pd.DataFrame, folder: Path) -> dict[str, dict[str, str]]:
    """Return the published bounds by fingerprint, also for instances with reordered jobs."""
    rows = dict(published_bounds())
    # A reordered instance has a fingerprint of its own, but keeps its original's family name.
    reordered = runs[runs.family.notna() & ~runs.fingerprint.isin(list(rows))]
    reordered = reordered[reordered.family.isin(list(filter(bundled_names, set(reordered.family))))]
    copies = InstanceCopies(folder)
    for run in reordered.drop_duplicates("fingerprint").itertuples():
        with suppress(JsspError):  # Without a copy of the instance, the stored value is used.
            durations = _durations(copies.find(run.fingerprint, run.instance))
            originals = [
                key for key, candidate in _family_durations(run.family) if candidate == durations
            ]
            if len(originals) == 1:
                rows[run.fingerprint] = rows[originals[0]]
    return rows


@cache
def _family_durations(name: str) -> list[tuple[str, list[list[int]]]]:
    """Return the fingerprint and the durations of each bundled instance of a family."""
    return [(one.fingerprint, _durations(one)) for one in map(bundled, bundled_names(name))]


def _durations(instance: Instance) -> list[list[int]]:
    """Return the durations of each job, sorted so that the order of the jobs does not matter."""
    return sorted([duration for _, duration in job] for job in instance.routings)


def deviation(makespan: pd.Series, reference: pd.Series) -> pd.Series:
    """Return the percentage by which each makespan exceeds its reference."""
    return 100 * (makespan - reference) / reference.clip(lower=1)


def best_known_notes(runs: pd.DataFrame) -> list[str]:
    """Name the instances whose runs were stored with another best known makespan than today's."""
    changed = runs[runs.best_known.notna() & (runs.stored_best_known != runs.best_known)]
    if changed.empty:
        return []
    changes = []
    for name, instance_runs in changed.groupby("instance"):
        before = {
            "none" if pd.isna(value) else f"{value:.0f}"
            for value in instance_runs.stored_best_known
        }
        changes.append(
            f"{name} {instance_runs.best_known.iloc[0]:.0f} (was {' or '.join(sorted(before))})"
        )
    return [
        "Some runs were stored with another best known makespan. This report uses the current "
        f"one for all runs: {listed(changes)}."
    ]
