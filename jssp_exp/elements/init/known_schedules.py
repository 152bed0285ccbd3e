"""Reads the schedules for a warm start from a file, a folder of files, or a runs folder."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io import ReadOptions, file_version, read_schedule, schedule_file, schedule_files
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.resources import user_path


class KnownSchedules:
    """Looks up an instance's schedule in `source`, which is the value of the config key `key`."""

    def __init__(self, key: str, source: str, options: ReadOptions) -> None:
        from jssp_exp.results.best import best_start_times, is_runs_folder

        self.key, self._source, self._options = key, source, options
        if not self._path.exists():
            raise JsspError(f"{key} {source} does not exist")
        # This is read once, since the sweep may be adding to the same folder.
        self._stored = best_start_times(self._path) if is_runs_folder(self._path) else None
        # Each file is needed several times in a run, so its schedule is cached.
        self._from_files: dict[Any, Any] = {}

    @property
    def _path(self) -> Path:
        return user_path(str(self._source))

    def inputs(self) -> Iterator[Path | bytes]:
        """Yield the files and data whose content is part of the run id."""
        if self._stored is not None:
            for fingerprint, start_times in sorted(self._stored.items()):
                yield fingerprint.encode() + hashlib.sha256(start_times.tobytes()).digest()
        elif self._path.is_dir():
            for path in schedule_files(self._path):
                yield from (path.name.encode(errors="replace"), path)
        else:
            yield self._path

    def are_runs_of(self, runs_dir: Path) -> bool:
        """Return whether the schedules come from this runs folder."""
        return self._stored is not None and self._path.resolve().is_relative_to(runs_dir.resolve())

    def start_times(self, instance: Instance) -> Any:
        """Return the checked start times for an instance, or raise an error if there are none."""
        if self._stored is None:
            path = schedule_file(self._path, instance) if self._path.is_dir() else self._path
            key = file_version(path), instance.name, instance.fingerprint, instance.ticks_per_unit
            if key not in self._from_files:
                self._from_files[key] = read_schedule(path, instance, self._options)
            return self._from_files[key]
        if instance.fingerprint not in self._stored:
            raise JsspError(f"{self.key} {self._source} holds no schedule of {instance.name}")
        start_times = self._stored[instance.fingerprint]
        check_schedule(instance, start_times)
        return start_times
