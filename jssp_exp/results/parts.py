"""Reading the part files of a results folder."""

import errno
import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from jssp_exp.errors import JsspError
from jssp_exp.resources import user_path
from jssp_exp.results.schema import FORMAT_VERSION, SCHEMA

log = logging.getLogger(__name__)


def results_folder(runs_dir: Path) -> Path:
    return runs_dir / "results"


def runs_folder(given: str | os.PathLike[str]) -> Path:
    """The runs folder, also when given its `results` folder."""
    path = user_path(given)
    return path.parent if path.name == "results" and not results_folder(path).is_dir() else path


def warn_of_damage(path: Path) -> None:
    log.warning(f"{path} is damaged and left out; the next sweep sets it aside and redoes its runs")


def set_aside(runs_dir: Path, path: Path) -> None:
    target = runs_dir / "damaged" / f"{path.stem}-{uuid4().hex[:6]}{path.suffix}"
    target.parent.mkdir(exist_ok=True)
    try:
        path.rename(target)
    except FileNotFoundError:
        return  # another sweep was quicker
    log.warning(f"{path} is damaged and was moved to {target}; its runs count as not done")


def read_parts(
    runs_dir: Path,
    columns: Sequence[str] = SCHEMA.names,
    on_damage: Callable[[Path], None] = warn_of_damage,
) -> Iterator[pa.Table]:
    return (table for _, table in parts_in(results_folder(runs_dir), columns, on_damage))


def parts_in(
    folder: Path, columns: Sequence[str], on_damage: Callable[[Path], None]
) -> Iterator[tuple[Path, pa.Table]]:
    for path in sorted(folder.rglob("*.parquet")):
        if any(part.startswith((".", "_")) for part in path.relative_to(folder).parts):
            continue
        try:
            table = _read_again_if_stale(path, columns)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            # Arrow reports bad content as an OSError too, but without an error number.
            if isinstance(error, FileNotFoundError):
                continue
            if getattr(error, "errno", None):
                raise JsspError(f"cannot read {path}: {error}") from error
            on_damage(path)
        else:
            if table is not None:
                yield path, table


def _read_again_if_stale(path: Path, columns: Sequence[str], tries: int = 8) -> pa.Table | None:
    """On NFS, a file that another host replaces goes stale under its readers."""
    try:
        return _read_part(path, columns) if path.is_file() else None
    except OSError as error:
        if error.errno != errno.ESTALE or tries == 1:
            raise
    time.sleep(1 / tries**2)
    return _read_again_if_stale(path, columns, tries - 1)


def _read_part(path: Path, columns: Sequence[str]) -> pa.Table | None:
    # Read by Python, so that an error of the disk keeps its number and never passes for damage.
    with pq.ParquetFile(
        pa.BufferReader(path.read_bytes()), page_checksum_verification=True
    ) as file:
        present = set(file.schema_arrow.names)
        if "format_version" in present:
            wanted = [name for name in {"format_version", *columns} if name in present]
            table = file.read(wanted, use_threads=False)
            for version in set(table["format_version"].to_pylist()):
                if isinstance(version, int) and version > FORMAT_VERSION:
                    raise JsspError(
                        f"{path} has format_version {version}, and this jssp_exp reads up to "
                        f"{FORMAT_VERSION}; upgrade jssp_exp"
                    )
        if not present.issuperset(SCHEMA.names):
            if path.name.startswith("part-") and "run_id" in present:
                raise pa.ArrowInvalid("columns are missing")
            log.warning(f"{path} is no file of results and is left out")
            return None
    table = table.select(columns)
    schema = pa.schema([SCHEMA.field(name) for name in columns])
    return table if table.schema == schema else table.cast(schema)
