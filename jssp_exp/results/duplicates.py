"""Runs that are stored more than once. The earliest row counts, and the others are kept apart."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from jssp_exp.results.moving import move_rows
from jssp_exp.results.parts import KEY_COLUMNS, keys_of, part_paths, read_each, results_folder
from jssp_exp.results.schema import SCHEMA

DUPLICATES = "duplicates"
_RESULT = ["makespan", "start_times"]


def move_duplicates(runs_dir: Path, run_ids: Collection[str], paths: Iterable[Path]) -> None:
    """Leave one row of each of these runs in these parts.

    Of equally early rows the first by path stays, so sweeps that do this at once agree.
    """
    places = defaultdict(list)
    for path, keys in read_each(paths, KEY_COLUMNS):
        for run_id, made in keys_of(keys):
            if run_id in run_ids:
                places[run_id].append((made, path))
    earliest = {run_id: min(own) for run_id, own in places.items()}

    def is_later(path: Path, keys: pa.Table) -> pa.Array:
        seen, later = set(), []
        for key in keys_of(keys):
            run_id, made = key
            later.append(run_id in earliest and (key in seen or (made, path) > earliest[run_id]))
            seen.add(key)
        return pa.array(later, pa.bool_())

    # An emptied part stays: pandas fails on a file that vanishes as it reads the folder.
    for path in sorted({path for own in places.values() for _, path in sorted(own)[1:]}):
        move_rows(path, partial(is_later, path), runs_dir / DUPLICATES)


def disagreeing_runs(runs_dir: Path, columns: Sequence[str]) -> Iterator[pa.Table]:
    """The rows of each run that has ended in different ways, though no clock had a say in it."""
    for rows in _repeated_runs(runs_dir, [*columns, *_RESULT, "budget_seconds"]):
        first, *others = rows.select(_RESULT).to_pylist()
        if not rows["budget_seconds"][0].as_py() and any(one != first for one in others):
            yield rows


def _repeated_runs(runs_dir: Path, columns: Sequence[str]) -> Iterator[pa.Table]:
    """For each run that was stored more than once, all its rows; the one that counts is first."""

    def read(folder: Path, names: Sequence[str]) -> Iterator[pa.Table]:
        return (part for _, part in read_each(part_paths(folder), names))

    # In this order, since a row that is being moved is in its new place before it leaves the old.
    folders = results_folder(runs_dir), runs_dir / DUPLICATES
    parts = (part for folder in folders for part in read(folder, ["run_id"]))
    counts = Counter(run_id for part in parts for run_id in part["run_id"].to_pylist())
    repeated = pa.array([run_id for run_id, count in counts.items() if count > 1], pa.string())
    if not len(repeated):
        return
    columns = list(dict.fromkeys([*KEY_COLUMNS, *columns]))
    stored, apart = (
        [part.filter(pc.is_in(part["run_id"], repeated)) for part in read(folder, columns)]
        for folder in folders
    )
    rows = pa.concat_tables([SCHEMA.empty_table().select(columns), *stored, *apart])
    rows, in_results = rows.combine_chunks(), sum(map(len, stored))
    places: dict[str, list[int]] = {}
    for place, (run_id, _) in sorted(enumerate(keys_of(rows)), key=lambda pair: pair[1][1]):
        # A duplicate from before the stored row is that of a row which was redone or removed.
        if place < in_results or run_id in places:
            places.setdefault(run_id, []).append(place)
    yield from (rows.take(own) for own in places.values() if len(own) > 1)
