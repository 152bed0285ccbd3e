"""Warm starts from a known schedule."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jssp_exp.elements.dispatch import DEFAULT_DISPATCH
from jssp_exp.elements.init.known_schedules import KnownSchedules
from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.io import ReadOptions
from jssp_exp.kernels.decoding import Ints
from jssp_exp.problem.instance import Instance
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.schedules import genes_of_schedule


@built_in
@dataclass(frozen=True)
class Warm:
    """Uses a known schedule as the first member, and `Dispatch` for the others.

    Args:
        source: A schedule file, a folder of such files, or a runs folder, whose best run is taken.
        read: The options for reading a file, as under the config key `read`.
    """

    source: str | None
    read: dict[str, Any] | None = None
    known: KnownSchedules = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.source is None:
            raise IncompatibleError("init=warm needs init.source=FILE_OR_RUNS_FOLDER")
        known = KnownSchedules("init.source", self.source, ReadOptions(**self.read or {}))
        object.__setattr__(self, "known", known)

    def inputs(self) -> Iterator[Path | bytes]:
        return self.known.inputs()

    def precheck_instance(self, instance: Instance) -> None:
        self.known.start_times(instance)

    def check_after_run(self, search: Search) -> None:
        start = int((self.known.start_times(search.instance) + search.instance.duration).max())
        if search.best_makespan > start:
            raise JsspError("init=warm had no effect: the run never evaluated search.create(0)")

    def create(self, index: int, search: Search) -> Ints:
        if index:
            return DEFAULT_DISPATCH.create(index, search)
        return genes_of_schedule(search.instance, self.known.start_times(search.instance))
