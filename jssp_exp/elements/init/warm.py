"""Starting from a schedule that is already known."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jssp_exp.elements.dispatch import USUAL_DISPATCH
from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.io.load import read_schedule, version_of
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.schedule_folder import schedule_file, schedule_files
from jssp_exp.kernels.decoding import Ints
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.resources import user_path
from jssp_exp.search.context import Search
from jssp_exp.search.schedules import genes_of_schedule


@dataclass(frozen=True)
class Warm:
    """The first member is a file's schedule, or the best one in a runs folder."""

    source: str | None
    read: dict[str, Any] | None = None
    # Taken once, since the sweep may be adding to that very folder.
    _stored: dict[str, Ints] | None = field(init=False, default=None, repr=False, compare=False)
    # A file's schedule is needed for checking, for starting and for judging the result.
    _from_files: dict[Any, Any] = field(init=False, default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        from jssp_exp.results.best import best_start_times, is_runs_folder

        if self.source is None:
            raise UnfitError("init=warm needs init.source=FILE_OR_RUNS_FOLDER")
        if not self._path.exists():
            raise JsspError(f"init.source {self.source} does not exist")
        if is_runs_folder(self._path):
            object.__setattr__(self, "_stored", best_start_times(self._path))

    @property
    def _path(self) -> Path:
        return user_path(str(self.source))

    def inputs(self) -> Iterator[Path | bytes]:
        if self._stored is not None:
            for fingerprint, start_times in sorted(self._stored.items()):
                yield fingerprint.encode() + hashlib.sha256(start_times.tobytes()).digest()
        elif self._path.is_dir():
            for path in schedule_files(self._path):
                yield from (path.name.encode(errors="replace"), path)
        else:
            yield self._path

    def reads_runs_of(self, runs_dir: Path) -> bool:
        return self._stored is not None and self._path.resolve().is_relative_to(runs_dir.resolve())

    def check_instance(self, instance: Instance) -> None:
        self._start_times(instance)

    def check_result(self, search: Search) -> None:
        start = int((self._start_times(search.instance) + search.instance.duration).max())
        if search.best_makespan > start:
            raise JsspError("init=warm had no effect: the run never evaluated search.create(0)")

    def _start_times(self, instance: Instance) -> Any:
        if self._stored is None:
            path = schedule_file(self._path, instance) if self._path.is_dir() else self._path
            key = version_of(path), instance.name, instance.fingerprint, instance.ticks_per_unit
            if key not in self._from_files:
                options = ReadOptions(**self.read or {})
                self._from_files[key] = read_schedule(path, instance, options)
            return self._from_files[key]
        if instance.fingerprint not in self._stored:
            raise JsspError(f"init.source {self.source} holds no schedule of {instance.name}")
        start_times = self._stored[instance.fingerprint]
        check_schedule(instance, start_times)
        return start_times

    def create(self, index: int, search: Search) -> Ints:
        if index:
            return USUAL_DISPATCH.create(index, search)
        return genes_of_schedule(search.instance, self._start_times(search.instance))
