"""A runs folder during a sweep."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import pyarrow as pa
import pyarrow.compute as pc

from jssp_exp.errors import JsspError
from jssp_exp.results.files import write_atomically
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.parts import parts_in, read_parts, results_folder, set_aside
from jssp_exp.results.schema import SCHEMA
from jssp_exp.results.unfinished import UnfinishedRuns
from jssp_exp.results.writer import PartWriter, part_bytes


class Score(NamedTuple):
    makespan: int | None
    seconds: float | None
    stop_reason: str


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copies = InstanceCopies(folder)
        self.unfinished = UnfinishedRuns(folder)
        self.scores: dict[str, Score] = {}
        self._writer = PartWriter(folder)
        self._owners: dict[str, set[str]] = {}  # the configurations that have each label
        self._unwritten: list[tuple[str, int | None]] = []
        self._read()

    def _read(self) -> None:
        self.scores.clear()
        # All columns are read, so that damage anywhere in a file is found now.
        for part in read_parts(self.folder, on_damage=partial(set_aside, self.folder)):
            names = ("run_id", "label", "config_id", *Score._fields)
            for run_id, label, config_id, *score in zip(
                *(part[name].to_pylist() for name in names), strict=True
            ):
                self.scores.setdefault(run_id, Score(*score))
                self._owners.setdefault(label, set()).add(config_id)

    def claims_label(self, label: str, config_id: str) -> bool:
        """False if the label belongs to another configuration."""
        return config_id in self._owners.setdefault(label, {config_id})

    def add(self, row: dict[str, Any]) -> None:
        self._writer.add(row)
        self._unwritten.append((row["run_id"], row["makespan"]))
        self.scores[row["run_id"]] = Score(*(row[name] for name in Score._fields))

    def flush_if_due(self) -> None:
        if self._writer.is_due():
            self.flush()

    def flush(self) -> None:
        self._writer.flush()
        while self._unwritten:
            self.unfinished.drop_unless_better(*self._unwritten.pop())

    def retire(self, run_ids: Collection[str], stored_before: datetime) -> int:
        """Move rows to the folder `replaced`, so that they count as not done; return how many."""
        wanted, moved = pa.array(list(run_ids), pa.string()), 0
        folder = results_folder(self.folder)
        for path, part in parts_in(folder, SCHEMA.names, partial(set_aside, self.folder)):
            is_old = pc.less(part["created_at"], pa.scalar(stored_before, part["created_at"].type))
            goes = pc.and_(pc.is_in(part["run_id"], wanted), is_old.fill_null(True))
            if len(going := part.filter(goes)):
                name = f"{path.stem}-{uuid4().hex[:6]}.parquet"
                write_atomically(self.folder / "replaced" / name, part_bytes(going))
                if len(going) < len(part):
                    write_atomically(path, part_bytes(part.filter(pc.invert(goes))))
                else:
                    path.unlink()
                moved += len(going)
        if moved:
            self._read()
        return moved


def mark_texts(runs_dir: Path, meanings: Iterable[str]) -> dict[str, str]:
    """The text that the mark of each of these versions of code has in a runs folder."""
    texts = {}
    for meaning in meanings:
        with suppress(FileNotFoundError, NotADirectoryError):
            texts[meaning] = (runs_dir / "marks" / meaning).read_text()
    return texts


def keep_mark_text(runs_dir: Path, meaning: str, text: str) -> None:
    if not (path := runs_dir / "marks" / meaning).exists():
        with suppress(JsspError):  # a folder that is only read needs none
            write_atomically(path, text.encode())
