"""Access to a runs folder during a sweep."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.results.duplicates import move_duplicates
from jssp_exp.results.files import unique_name, with_retries
from jssp_exp.results.folder import results_folder
from jssp_exp.results.instance_copies import InstanceCopies, with_hash
from jssp_exp.results.moving import move_runs
from jssp_exp.results.parquet import (
    OnDamage,
    ignore_damage,
    parquet_files,
    read_files,
    read_results,
)
from jssp_exp.results.schema import SCHEMA
from jssp_exp.results.unfinished import UnfinishedRuns
from jssp_exp.results.upgrades import CONFIGURATION_COLUMNS, changed_defaults_note
from jssp_exp.results.writer import ResultWriter

log = logging.getLogger(__name__)


class Score(NamedTuple):
    """The columns of a stored run that summaries and tuners need."""

    makespan: int | None
    seconds: float | None
    stop_reason: str
    lower_bound: int | None


_COLUMNS = ("run_id", "label", "config_id", *Score._fields)


class Store:
    """Knows which runs a folder has, and adds new ones. Other processes may use the folder too.

    Creating a store sets damaged files and duplicate rows aside.

    Attributes:
        folder: The runs folder.
        copies: The copies of its instances.
        unfinished: The best schedules of its unfinished runs.
        scores: The score of each stored run, by run id.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copies = InstanceCopies(folder)
        self.unfinished = UnfinishedRuns(folder)
        self.scores: dict[str, Score] = {}
        self._writer = ResultWriter(folder)
        self._config_ids: dict[str, set[str]] = {}  # by label
        self._unwritten: list[tuple[str, int | None]] = []
        self._file_versions: dict[Path, tuple[int, ...]] = {}
        self._run_ids_in: dict[Path, list[str]] = {}
        self._row_counts: Counter[str] = Counter()
        # All columns are read, so that damage anywhere in a file is found now.
        self._deduplicate(self._refresh(SCHEMA.names, self._set_aside))

    def claim_label(self, configuration: Mapping[str, Any]) -> str:
        """Return a configuration's label, with a hash appended if another one already has it."""
        label, config_id = configuration["label"], configuration["config_id"]
        if "{" in label:
            self._warn_if_reordered(label, config_id)
        owners = self._config_ids.setdefault(label, {config_id})
        if config_id in owners:
            return label
        unique = with_hash(label, config_id)
        owner = self._configurations.get(min(owners))
        note = owner and changed_defaults_note(owner, {**configuration, "label": unique})
        log.warning(note or f"another configuration is labelled {label}; this is {unique}")
        return unique

    def add(self, row: dict[str, Any]) -> None:
        """Add a finished run, which the next flush writes."""
        self._writer.add(row)
        self._unwritten.append((row["run_id"], row["makespan"]))
        self.scores[row["run_id"]] = Score(*(row[name] for name in Score._fields))

    def flush_if_due(self) -> None:
        """Write the added rows, unless the last write was very recent."""
        if self._writer.is_due():
            self._write()

    def flush(self) -> None:
        """Write the added rows, and move aside the duplicates that overlapping sweeps have made."""
        self._write()
        self._deduplicate(self._refresh())

    def retire(self, run_ids: Collection[str], stored_before: datetime) -> int:
        """Move runs to `replaced/`, so that they count as not done, and return their number."""
        self._write()
        moved = move_runs(self.folder, run_ids, self.folder / "replaced", stored_before)
        self._deduplicate(self._refresh())
        for run_id in run_ids:
            if not self._row_counts[run_id]:
                self.scores.pop(run_id, None)
        return len(moved)

    def _warn_if_reordered(self, label: str, config_id: str) -> None:
        """Warn if a YAML mapping was reordered, which changes the label but not the id."""
        for other, config_ids in self._config_ids.items():
            if config_id in config_ids and other != label and sorted(other) == sorted(label):
                log.warning(
                    f"{label} shares its runs with {other}, because the order of keys in YAML is "
                    "not part of a run id; if the order matters, use a list"
                )

    def _write(self) -> None:
        self._writer.flush()
        while self._unwritten:
            self.unfinished.drop_unless_better(*self._unwritten.pop())

    def _refresh(
        self, columns: Sequence[str] = _COLUMNS, on_damage: OnDamage = ignore_damage
    ) -> set[str]:
        """Read the files that have changed, and return those of their runs that have duplicates."""
        versions = {path: _version(path) for path in parquet_files(results_folder(self.folder))}
        changed = {path for path, _ in versions.items() ^ self._file_versions.items()}
        for path in changed:
            self._row_counts.subtract(self._run_ids_in.pop(path, []))
        for path, table in read_files(sorted(changed, reverse=True), columns, on_damage):
            run_ids, *others = (table[name].to_pylist() for name in _COLUMNS)
            for run_id, label, config_id, *score in zip(run_ids, *others, strict=True):
                self.scores[run_id] = Score(*score)
                self._config_ids.setdefault(label, set()).add(config_id)
            self._run_ids_in[path] = run_ids
            self._row_counts.update(run_ids)
        self._file_versions = versions
        read = (run_id for path in changed for run_id in self._run_ids_in.get(path, []))
        return {run_id for run_id in read if self._row_counts[run_id] > 1}

    def _deduplicate(self, run_ids: set[str]) -> None:
        if not run_ids:
            return
        paths = [path for path, found in self._run_ids_in.items() if not run_ids.isdisjoint(found)]
        try:
            move_duplicates(self.folder, run_ids, paths)
        except JsspError as error:
            log.warning(f"pandas counts some runs twice, which load_results does not: {error}")
        # These files are read again, so that the scores are those of the rows that were kept.
        self._file_versions |= dict.fromkeys(paths, ())
        self._refresh()

    def _set_aside(self, path: Path) -> None:
        target = self.folder / "damaged" / f"{path.stem}-{unique_name()[-6:]}{path.suffix}"
        target.parent.mkdir(exist_ok=True)
        try:
            with_retries(lambda: path.rename(target))
        except FileNotFoundError:
            pass  # Another sweep has already moved it.
        except PermissionError:
            log.warning(f"{path} is damaged and cannot be moved away; its runs count as not done")
        else:
            log.warning(f"{path} is damaged and was moved to {target}; its runs count as not done")

    @cached_property
    def _configurations(self) -> dict[str, dict[str, Any]]:
        """The columns that describe each stored configuration, by `config_id`."""
        tables = read_results(self.folder, CONFIGURATION_COLUMNS, ignore_damage)
        return {row["config_id"]: row for table in tables for row in table.to_pylist()}


def _version(path: Path) -> tuple[int, ...]:
    with suppress(OSError):  # Reading the file will report the error.
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return ()
