"""Taking rows out of the results, into another folder. No row is ever in neither place."""

import hashlib
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from jssp_exp.errors import JsspError
from jssp_exp.results.files import rewrite, write_atomically
from jssp_exp.results.parts import (
    DAMAGE,
    KEY_COLUMNS,
    in_schema,
    opened,
    part_paths,
    read_each,
    results_folder,
)
from jssp_exp.results.writer import part_bytes

Choice = Callable[[pa.Table], pa.Array]  # from the key columns, which rows go


def move_runs(
    runs_dir: Path, run_ids: Collection[str], target: Path, stored_before: datetime | None = None
) -> set[str]:
    """Returns the runs that went."""
    wanted, moved = pa.array(list(run_ids), pa.string()), set()

    def goes(keys: pa.Table) -> pa.Array:
        # The comparison is null if the limit or the row's time is.
        is_old = pc.less(keys["created_at"], pa.scalar(stored_before, keys["created_at"].type))
        return pc.and_(pc.is_in(keys["run_id"], wanted), is_old.fill_null(True))

    for path, keys in read_each(part_paths(results_folder(runs_dir)), KEY_COLUMNS):
        if pc.any(goes(keys)).as_py():
            gone, left = move_rows(path, goes, target)
            moved.update(gone)
            if gone and not left:
                with suppress(OSError):  # an empty part does no harm
                    path.unlink()
    return moved


def move_rows(path: Path, goes: Choice, target: Path) -> tuple[list[str], int]:
    """Returns the runs of the rows that went, and the number of rows that are left."""
    outcome: tuple[list[str], int] = [], 0

    def without_them(content: bytes | None) -> bytes | None:
        nonlocal outcome
        outcome = [], 0
        if content is None:
            return None
        try:
            rows = opened(content).read(use_threads=False)  # with any columns that a user added
        except DAMAGE:
            raise JsspError(f"{path} is damaged; the next sweep sets it aside") from None
        chosen = goes(in_schema(rows, KEY_COLUMNS))
        going, staying = rows.filter(chosen), rows.filter(pc.invert(chosen))
        if not len(going):
            return None
        # Named after its content, so that a second try leaves no second file.
        aside = part_bytes(going)
        write_atomically(target / f"part-{hashlib.sha256(aside).hexdigest()[:16]}.parquet", aside)
        outcome = going["run_id"].to_pylist(), len(staying)
        return part_bytes(staying)

    rewrite(path, without_them)
    return outcome
