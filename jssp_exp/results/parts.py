"""Reading the part files of a results folder."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from jssp_exp.errors import JsspError
from jssp_exp.resources import user_path
from jssp_exp.results.files import patiently
from jssp_exp.results.schema import FORMAT_VERSION, SCHEMA

log = logging.getLogger(__name__)
# What Arrow raises on bad content. It reads from memory, so an OSError is none of the disk's.
DAMAGE = (pa.ArrowException, OSError, UnicodeError)
KEY_COLUMNS = ("run_id", "created_at")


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
        patiently(lambda: path.rename(target))
    except FileNotFoundError:
        pass  # another sweep was quicker
    except PermissionError:
        log.warning(f"{path} is damaged and cannot be moved away; its runs count as not done")
    else:
        log.warning(f"{path} is damaged and was moved to {target}; its runs count as not done")


def read_parts(
    runs_dir: Path,
    columns: Sequence[str] = SCHEMA.names,
    on_damage: Callable[[Path], None] = warn_of_damage,
) -> Iterator[pa.Table]:
    paths = part_paths(results_folder(runs_dir))
    return (table for _, table in read_each(paths, columns, on_damage))


def part_paths(folder: Path) -> list[Path]:
    """As pandas finds them: in subfolders too, but for names that begin with a dot or a _."""
    found = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name[0] not in "._"]
        found += [Path(parent, n) for n in files if n[0] not in "._" and n.endswith(".parquet")]
    return sorted(found)


def read_each(
    paths: Iterable[Path],
    columns: Sequence[str],
    on_damage: Callable[[Path], None] = lambda path: None,
) -> Iterator[tuple[Path, pa.Table]]:
    for path in paths:
        try:
            # At once, so that the file is open for a moment only.
            content = patiently(path.read_bytes) if patiently(path.is_file) else None
        except FileNotFoundError:
            continue
        except OSError as error:
            raise JsspError(f"cannot read {path}: {error}") from error
        try:
            table = None if content is None else _rows(path, content, columns)
        except DAMAGE:
            on_damage(path)
        else:
            if table is not None:
                yield path, table


def opened(content: bytes) -> pq.ParquetFile:
    return pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)


def _rows(path: Path, content: bytes, columns: Sequence[str]) -> pa.Table | None:
    with opened(content) as file:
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
    return in_schema(table, columns)


def in_schema(table: pa.Table, columns: Sequence[str]) -> pa.Table:
    """These columns, with the schema's types. A file that pandas wrote has others."""
    table = table.select(columns)
    schema = pa.schema([SCHEMA.field(name) for name in columns])
    return table if table.schema == schema else table.cast(schema)


def keys_of(table: pa.Table) -> list[tuple[str, int]]:
    """Each row's run, and the microsecond at which it was made; a row without one comes last."""
    keys = in_schema(table, KEY_COLUMNS)
    times = keys["created_at"].cast(pa.int64()).fill_null(2**63 - 1)
    return list(zip(keys["run_id"].to_pylist(), times.to_pylist(), strict=True))
