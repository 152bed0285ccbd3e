"""A solver that reads schedules made by another program, so that they can be compared as runs."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.io import ReadOptions, is_named_after, read_schedule, schedule_file, schedule_files
from jssp_exp.problem.catalog import bounds
from jssp_exp.resources import user_path
from jssp_exp.search.budget import Budget
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search

log = logging.getLogger(__name__)


@built_in
@dataclass(frozen=True)
class Imported:
    """Checks and records each instance's schedule from a folder of files.

    Args:
        folder: The folder. Each file has the name of its instance in its own name.
        read: The options for reading the files, as under the config key `read`.
    """

    folder: str | None
    read: dict[str, Any] | None = None
    uses: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        if self.folder is None:
            raise IncompatibleError("algorithm=imported needs solver.folder=DIR")
        if not self._path.is_dir():
            raise JsspError(f"solver.folder {self.folder} is not a folder")

    @property
    def _path(self) -> Path:
        return user_path(str(self.folder))

    def inputs(self) -> Iterator[Path | bytes]:
        for path in schedule_files(self._path):
            yield from (path.name.encode(errors="replace"), path)

    def own_instances(self) -> list[str]:
        """Return the bundled instances that the files are named after."""
        found = {
            path: [name for name in bounds() if is_named_after(path, name)]
            for path in schedule_files(self._path)
        }
        if not any(found.values()):
            raise JsspError(f"no file in {self.folder} names a bundled instance; add instances=")
        for path in (path for path, named in found.items() if not named):
            log.warning(f"{path} is left out, as it names no bundled instance; see instances=")
        return [name for named in found.values() for name in named]

    def fit_budget(self, budget: Budget) -> Budget:
        """Return no limits, since the cost of the schedules is unknown."""
        return Budget()

    def solve(self, search: Search) -> None:
        path = schedule_file(self._path, search.instance)
        search.record(read_schedule(path, search.instance, ReadOptions(**self.read or {})))
        search.outcome.stop_reason = "finished"
