"""Runs that are stored more than once. The earliest row counts, and the others are moved aside."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import pyarrow as pa

from jssp_exp.results.folder import DUPLICATES, results_folder
from jssp_exp.results.moving import move_rows
from jssp_exp.results.parquet import KEY_COLUMNS, keys_of, read_files, read_folder, rows_of_runs

_RESULT_COLUMNS = ["makespan", "start_times"]


def move_duplicates(runs_dir: Path, run_ids: Collection[str], paths: Iterable[Path]) -> None:
    """Keep only the earliest row of each of these runs in these files.

    Ties go to the first file by path, so that concurrent sweeps keep the same row.
    """
    locations = defaultdict(list)
    for path, keys in read_files(paths, KEY_COLUMNS):
        for run_id, created_at in keys_of(keys):
            if run_id in run_ids:
                locations[run_id].append((created_at, path))
    earliest = {run_id: min(found) for run_id, found in locations.items()}

    def is_duplicate(path: Path, keys: pa.Table) -> pa.Array:
        seen, mask = set(), []
        for key in keys_of(keys):
            run_id, created_at = key
            is_later = run_id in earliest and (key in seen or (created_at, path) > earliest[run_id])
            mask.append(is_later)
            seen.add(key)
        return pa.array(mask, pa.bool_())

    # An emptied file is kept, because pandas fails if a file vanishes while it reads the folder.
    for path in sorted({path for found in locations.values() for _, path in sorted(found)[1:]}):
        move_rows(path, partial(is_duplicate, path), runs_dir / DUPLICATES)


def disagreeing_runs(runs_dir: Path, columns: Sequence[str]) -> Iterator[pa.Table]:
    """Yield the rows of each run without a time limit that is stored with different results."""
    for rows in _repeated_runs(runs_dir, [*columns, *_RESULT_COLUMNS, "budget_seconds"]):
        first, *others = rows.select(_RESULT_COLUMNS).to_pylist()
        if not rows["budget_seconds"][0].as_py() and any(one != first for one in others):
            yield rows


def _repeated_runs(runs_dir: Path, columns: Sequence[str]) -> Iterator[pa.Table]:
    """Yield the rows of each run that is stored more than once, with the row that counts first."""
    # A row is written to `duplicates/` before it leaves `results/`, so this order misses none.
    folders = results_folder(runs_dir), runs_dir / DUPLICATES
    tables = (table for folder in folders for table in read_folder(folder, ["run_id"]))
    counts = Counter(run_id for table in tables for run_id in table["run_id"].to_pylist())
    repeated = pa.array([run_id for run_id, count in counts.items() if count > 1], pa.string())
    if not len(repeated):
        return
    stored, moved = (rows_of_runs(folder, repeated, columns) for folder in folders)
    rows = pa.concat_tables([stored, moved]).combine_chunks()
    indices: dict[str, list[int]] = {}
    for index, (run_id, _) in sorted(enumerate(keys_of(rows)), key=lambda pair: pair[1][1]):
        # A duplicate that is older than the stored row belongs to a row that was redone or removed.
        if index < len(stored) or run_id in indices:
            indices.setdefault(run_id, []).append(index)
    yield from (rows.take(found) for found in indices.values() if len(found) > 1)
