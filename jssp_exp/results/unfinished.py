"""The best schedule so far of each long run, which is stored separately from the results."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from jssp_exp.results.files import InUseError, with_retries, write_atomically
from jssp_exp.results.folder import UNFINISHED
from jssp_exp.results.parquet import read_folder, to_bytes
from jssp_exp.results.schema import SCHEMA


class UnfinishedRuns:
    """The folder `unfinished/`, which has one Parquet file for each run."""

    def __init__(self, runs_dir: Path) -> None:
        self._folder = runs_dir / UNFINISHED
        self._makespans: dict[str, int] = {}
        for table in read_folder(self._folder, ["run_id", "makespan"]):
            self._makespans.update(zip(*table.to_pydict().values(), strict=True))

    def keep_if_better(self, row: dict[str, Any]) -> None:
        """Store the row, unless this or an earlier attempt at the run has stored one as good."""
        run_id, makespan = row["run_id"], row["makespan"]
        if run_id not in self._makespans or makespan < self._makespans[run_id]:
            content = to_bytes(pa.Table.from_pylist([row], SCHEMA))
            with suppress(InUseError):  # Losing one intermediate schedule must not stop the run.
                write_atomically(self._path(run_id), content)
                self._makespans[run_id] = makespan

    def drop_unless_better(self, run_id: str, final_makespan: int | None) -> None:
        """Delete the file of a finished run, unless its schedule is better than the final one."""
        kept = self._makespans.get(run_id)
        if kept is not None and final_makespan is not None and final_makespan <= kept:
            with suppress(FileNotFoundError, PermissionError):  # A leftover file does no harm.
                with_retries(self._path(run_id).unlink)
            del self._makespans[run_id]

    def _path(self, run_id: str) -> Path:
        return self._folder / f"{run_id}.parquet"
