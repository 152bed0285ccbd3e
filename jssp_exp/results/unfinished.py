"""The best schedule so far of each long run, kept apart from the results."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from jssp_exp.results.files import InUseError, patiently, write_atomically
from jssp_exp.results.parts import part_paths, read_each
from jssp_exp.results.schema import SCHEMA
from jssp_exp.results.writer import part_bytes

UNFINISHED = "unfinished"  # the folder, and the `stop_reason` of its rows


def read_unfinished(runs_dir: Path, columns: Sequence[str] = SCHEMA.names) -> list[pa.Table]:
    return [table for _, table in read_each(part_paths(runs_dir / UNFINISHED), columns)]


class UnfinishedRuns:
    """A file for each run. A second attempt at a run replaces it only with a better schedule."""

    def __init__(self, runs_dir: Path) -> None:
        self._folder = runs_dir / UNFINISHED
        self._makespans: dict[str, int] = {}
        for table in read_unfinished(runs_dir, ["run_id", "makespan"]):
            self._makespans.update(zip(*table.to_pydict().values(), strict=True))

    def keep_if_better(self, row: dict[str, Any]) -> None:
        run_id, makespan = row["run_id"], row["makespan"]
        if run_id not in self._makespans or makespan < self._makespans[run_id]:
            content = part_bytes(pa.Table.from_pylist([row], SCHEMA))
            with suppress(InUseError):  # the run matters more than this one of its schedules
                write_atomically(self._path(run_id), content)
                self._makespans[run_id] = makespan

    def drop_unless_better(self, run_id: str, final_makespan: int | None) -> None:
        kept = self._makespans.get(run_id)
        if kept is not None and final_makespan is not None and final_makespan <= kept:
            with suppress(FileNotFoundError, PermissionError):  # a worse schedule does no harm
                patiently(self._path(run_id).unlink)
            del self._makespans[run_id]

    def _path(self, run_id: str) -> Path:
        return self._folder / f"{run_id}.parquet"
