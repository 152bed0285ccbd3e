"""The one best known makespan and lower bound of each instance, for every report."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import bundled, bundled_names, published_bounds
from jssp_exp.problem.instance import Instance
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.words import listed


def with_current_bounds(runs: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """The runs, measured against the bounds files; for an instance that those lack, against the
    least best known in its rows. What a row itself said stays in `stored_best_known`."""
    rows = _published_rows(runs, folder)

    def published(column: str) -> pd.Series:
        return runs.fingerprint.map({key: row[column] for key, row in rows.items()})

    stored = runs.groupby("fingerprint")
    best_known = published("best_known").astype(float).fillna(stored.best_known.transform("min"))
    reference = best_known.fillna(stored.makespan.transform("min"))
    published_bound = published("lower_bound").astype(float)
    runs = runs.assign(
        published_name=published("instance"),
        published_bound=published_bound,
        best_bound=np.fmax(published_bound, stored.lower_bound.transform("max").astype(float)),
        stored_best_known=runs.best_known,
        best_known=best_known,
        reference=reference,
    )
    return runs.assign(deviation=deviation(runs.makespan, reference))


def best_bounds(runs: pd.DataFrame, folder: Path) -> pd.Series:
    """By fingerprint. Rows of earlier releases lack the one-machine bound, so it is computed."""
    instances = runs.drop_duplicates("fingerprint").set_index("fingerprint")
    bounds, copies = instances.best_bound.copy(), InstanceCopies(folder)
    is_open = instances.published_bound.isna() & (bounds != instances.reference)
    for key, name in instances.instance[is_open].items():
        with suppress(JsspError):  # without the copy, the stored bound serves
            bounds[key] = np.fmax(bounds[key], copies.find(key, name).lower_bound)
    return bounds


def _published_rows(runs: pd.DataFrame, folder: Path) -> dict[str, dict[str, str]]:
    """By fingerprint, also for a user's copy of a bundled instance with its jobs reordered."""
    rows = dict(published_bounds())
    # Such a copy has a fingerprint of its own, but was given its original's family.
    reordered = runs[runs.family.notna() & ~runs.fingerprint.isin(list(rows))]
    for run in reordered.drop_duplicates("fingerprint").itertuples():
        with suppress(JsspError):  # without the copy, the stored best known serves
            durations = _durations(InstanceCopies(folder).find(run.fingerprint, run.instance))
            family = map(bundled, bundled_names(run.family))
            originals = [one for one in family if _durations(one) == durations]
            if len(originals) == 1:
                rows[run.fingerprint] = rows[originals[0].fingerprint]
    return rows


def _durations(instance: Instance) -> list[list[int]]:
    return sorted([duration for _, duration in job] for job in instance.routings)


def deviation(makespan: pd.Series, reference: pd.Series) -> pd.Series:
    """The % above the reference."""
    return 100 * (makespan - reference) / reference.clip(lower=1)


def best_known_notes(runs: pd.DataFrame) -> list[str]:
    """Says where stored rows had another best known than the one in use."""
    changed = runs[runs.best_known.notna() & (runs.stored_best_known != runs.best_known)]
    if changed.empty:
        return []
    changes = []
    for name, own in changed.groupby("instance"):
        before = {"none" if pd.isna(one) else f"{one:.0f}" for one in own.stored_best_known}
        changes.append(f"{name} {own.best_known.iloc[0]:.0f} (was {' or '.join(sorted(before))})")
    return [
        "Some runs were stored with another best known. This report uses the current one for "
        f"all runs: {listed(changes)}."
    ]
