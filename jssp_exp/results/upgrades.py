"""Notes on stored runs that look alike, but were made before and after a change in jssp_exp."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jssp_exp.errors import JsspError
from jssp_exp.groups import GROUPS
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.words import counted, listed

if TYPE_CHECKING:
    import pandas as pd

CONFIGURATION_COLUMNS = ["config_id", "label", "config", *GROUPS]
Row = Mapping[str, Any]


def upgrade_notes(runs: pd.DataFrame, runs_dir: Path) -> list[str]:
    """Return the notes that a report on these runs must show. Usually there are none."""
    oldest = runs.sort_values("created_at", kind="stable").drop_duplicates("config_id")
    configurations = oldest[CONFIGURATION_COLUMNS].to_dict("records")
    users_ids = [row["config_id"] for row in configurations if _has_users_code(row["config"])]
    users_runs = runs[runs.config_id.isin(users_ids)]
    return _default_notes(configurations) + _lower_bound_notes(users_runs, runs_dir)


def changed_defaults_note(old: Row, new: Row) -> str | None:
    """Explain why two configurations have the same label, if built-in defaults are the reason.

    A label shows everything that differs from the defaults. So if an option or a parameter differs
    under the same label, its default has changed.
    """
    changes = []
    old_nodes, new_nodes = json.loads(old["config"]), json.loads(new["config"])
    for group in sorted(old_nodes.keys() | new_nodes.keys()):
        before, after = old_nodes.get(group, {}), new_nodes.get(group, {})
        if group in GROUPS and _text(old[group]) != _text(new[group]):
            changes.append(f"{group} from {_text(old[group])} to {_text(new[group])}")
            continue
        # A release only adds parameters, and a label does not show these three keys.
        for key in sorted(after.keys() - {"_target_", "_source_", "command"}):
            if (was := _text(before.get(key))) != (now := _text(after.get(key))):
                changes.append(f"{group}.{key} from {was} to {now}")
    if not changes:
        return None
    return (
        f"The algorithm {_plain_label(old)} has changed, because jssp_exp changed its defaults: "
        f"{', '.join(changes)}. Select the old runs ({old['label']}) with --where "
        f"config_id={old['config_id']}, and the new runs ({new['label']}) with --where "
        f"config_id={new['config_id']}."
    )


def _default_notes(configurations: list[Row]) -> list[str]:
    by_label: dict[str, list[Row]] = {}
    for row in configurations:
        by_label.setdefault(_plain_label(row), []).append(row)
    pairs = (pair for rows in by_label.values() for pair in pairwise(rows))
    notes = [note for pair in pairs if (note := changed_defaults_note(*pair))]
    if len(notes) > 2:
        more = counted(len(notes) - 1, "more configuration")
        return [notes[0], f"The defaults of {more} have changed too; their labels end in a hash."]
    return notes


def _lower_bound_notes(runs: pd.DataFrame, runs_dir: Path) -> list[str]:
    """Name the configurations that have runs with an outdated and with an improved lower bound."""
    commits = runs.git_commit
    if commits.notna().all() and commits.nunique() <= 1:
        return []
    copies, current, weakest = InstanceCopies(runs_dir), {}, {}
    instances = runs.groupby("fingerprint").agg({"instance": "first", "lower_bound": "min"})
    for fingerprint, name, least_stored in instances.itertuples():
        with suppress(JsspError):  # Without the copy, the current bound is unknown.
            instance = copies.find(fingerprint, name)
            current[fingerprint] = instance.lower_bound
            # Early releases gave `plain_bound` as the lower bound.
            weakest[fingerprint] = min(instance.plain_bound, least_stored)
    is_outdated = runs.lower_bound < runs.fingerprint.map(current)
    is_improved = ~is_outdated & (runs.lower_bound > runs.fingerprint.map(weakest))
    mixed = set(runs.config_id[is_outdated]) & set(runs.config_id[is_improved])
    if not mixed:
        return []
    outdated = runs[is_outdated & runs.config_id.isin(mixed)]
    return [
        f"The runs of {listed(set(outdated.label), 3)} are from before and after a change of "
        f"instance.lower_bound: {counted(len(outdated), 'run')} on "
        f"{listed(set(outdated.instance), 3)} saw a weaker bound. If your code reads that bound, "
        "repeat the sweep with redo=true."
    ]


def _has_users_code(config: str) -> bool:
    targets = (node.get("_target_", "jssp_exp.") for node in json.loads(config).values())
    return not all(target.startswith("jssp_exp.") for target in targets)


def _plain_label(row: Row) -> str:
    """Return the label without the hash that was appended to make it unique."""
    return row["label"].removesuffix(f"@{row['config_id'][:6]}")


def _text(value: Any) -> str:
    """Format a value as on the command line. pandas gives NaN for a group that is not in use."""
    if isinstance(value, float):
        return f"{value:.15g}".replace("nan", "null")
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
