"""A runs folder during a sweep."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.results.duplicates import move_duplicates
from jssp_exp.results.files import patiently, write_atomically
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.moving import move_runs
from jssp_exp.results.parts import part_paths, read_each, results_folder, set_aside
from jssp_exp.results.schema import SCHEMA
from jssp_exp.results.unfinished import UnfinishedRuns
from jssp_exp.results.writer import PartWriter

log = logging.getLogger(__name__)
MARKS = "marks"


class Score(NamedTuple):
    makespan: int | None
    seconds: float | None
    stop_reason: str
    lower_bound: int | None


_COLUMNS = ("run_id", "label", "config_id", *Score._fields)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copies = InstanceCopies(folder)
        self.unfinished = UnfinishedRuns(folder)
        self.scores: dict[str, Score] = {}
        self._writer = PartWriter(folder)
        self._owners: dict[str, set[str]] = {}  # the configurations that have each label
        self._unwritten: list[tuple[str, int | None]] = []
        self._versions: dict[Path, tuple[int, ...]] = {}  # of the parts, as they were last read
        self._runs_in: dict[Path, list[str]] = {}
        self._rows_of: Counter[str] = Counter()
        # All columns are read, so that damage anywhere in a file is found now.
        self._leave_one_row_each(self._catch_up(SCHEMA.names, partial(set_aside, folder)))

    def _catch_up(
        self,
        columns: Sequence[str] = _COLUMNS,
        on_damage: Callable[[Path], None] = lambda path: None,
    ) -> set[str]:
        """Read the parts that have changed; return those of their runs that have several rows."""
        versions = {path: _version(path) for path in part_paths(results_folder(self.folder))}
        changed = {path for path, _ in versions.items() ^ self._versions.items()}
        for path in changed:
            self._rows_of.subtract(self._runs_in.pop(path, []))
        for path, part in read_each(sorted(changed, reverse=True), columns, on_damage):
            run_ids, *others = (part[name].to_pylist() for name in _COLUMNS)
            for run_id, label, config_id, *score in zip(run_ids, *others, strict=True):
                self.scores[run_id] = Score(*score)
                self._owners.setdefault(label, set()).add(config_id)
            self._runs_in[path] = run_ids
            self._rows_of.update(run_ids)
        self._versions = versions
        read = (run_id for path in changed for run_id in self._runs_in.get(path, []))
        return {run_id for run_id in read if self._rows_of[run_id] > 1}

    def _leave_one_row_each(self, run_ids: set[str]) -> None:
        if not run_ids:
            return
        paths = [path for path, own in self._runs_in.items() if not run_ids.isdisjoint(own)]
        try:
            move_duplicates(self.folder, run_ids, paths)
        except JsspError as error:
            log.warning(f"pandas counts some runs twice, which load_results does not: {error}")
        self._versions |= dict.fromkeys(paths, ())  # for the scores of the rows that stayed
        self._catch_up()

    def claims_label(self, label: str, config_id: str) -> bool:
        """False if the label belongs to another configuration."""
        return config_id in self._owners.setdefault(label, {config_id})

    def add(self, row: dict[str, Any]) -> None:
        self._writer.add(row)
        self._unwritten.append((row["run_id"], row["makespan"]))
        self.scores[row["run_id"]] = Score(*(row[name] for name in Score._fields))

    def flush_if_due(self) -> None:
        if self._writer.is_due():
            self._write()

    def flush(self) -> None:
        """For the end of a sweep. Of sweeps that overlap, the last to end sees the rows of all."""
        self._write()
        self._leave_one_row_each(self._catch_up())

    def _write(self) -> None:
        self._writer.flush()
        while self._unwritten:
            self.unfinished.drop_unless_better(*self._unwritten.pop())

    def retire(self, run_ids: Collection[str], stored_before: datetime) -> int:
        """Move runs to the folder `replaced`, so that they count as not done; return how many."""
        self._write()
        moved = move_runs(self.folder, run_ids, self.folder / "replaced", stored_before)
        self._leave_one_row_each(self._catch_up())
        for run_id in run_ids:
            if not self._rows_of[run_id]:
                self.scores.pop(run_id, None)
        return len(moved)


def _version(path: Path) -> tuple[int, ...]:
    with suppress(OSError):  # reading it will tell why
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return ()


def mark_texts(runs_dir: Path, meanings: Iterable[str]) -> dict[str, str]:
    """The text that the mark of each of these versions of code has in a runs folder."""
    texts = {}
    for meaning in meanings:
        with suppress(FileNotFoundError, NotADirectoryError):
            texts[meaning] = patiently((runs_dir / MARKS / meaning).read_text)
    return texts


def keep_mark_text(runs_dir: Path, meaning: str, text: str) -> None:
    if not (path := runs_dir / MARKS / meaning).exists():
        with suppress(JsspError):  # a folder that is only read needs none
            write_atomically(path, text.encode())
