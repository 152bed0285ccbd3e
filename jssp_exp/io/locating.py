"""Finds the instances of stored runs among a user's files, by their content hash (fingerprint)."""

import glob
import logging
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.io.load import read_instance_file
from jssp_exp.problem.catalog import published_bounds
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path
from jssp_exp.words import counted

log = logging.getLogger(__name__)


def find_in_files(paths: Iterable[str], wanted: Mapping[str, str]) -> dict[str, Instance]:
    """Return the wanted instances that these files, folders and globs hold, by fingerprint.

    `wanted` maps fingerprints to names. A name only decides which files are read first.
    """
    files = {file: is_direct for path in paths for file, is_direct in _files(path)}
    found: dict[str, Instance] = {}
    unreadable = []
    for file in _in_search_order(files, wanted):
        if len(found) == len(wanted):
            break
        try:
            instances = read_instance_file(file)
        except JsspError as error:
            unreadable.append(error)
        else:
            found |= {one.fingerprint: one for one in instances if one.fingerprint in wanted}
    if unreadable and len(found) < len(wanted):
        log.warning(
            f"{counted(len(unreadable), 'file')} could not be read, such as {unreadable[0]}"
        )
    return found


def try_read_instances(path: Path) -> list[Instance]:
    """Return the instances in a file, or none, without any error or warning."""
    disabled = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        return read_instance_file(path)
    except JsspError:
        return []
    finally:
        logging.disable(disabled)


def _files(given: str) -> Iterator[tuple[Path, bool]]:
    """Yield each file, and whether the user has named it directly."""
    path = user_path(given)
    # Path.glob takes no absolute pattern.
    matches = [path] if path.exists() else map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
    files = [file for match in matches for file in _files_within(match)]
    if not files:
        raise JsspError(f"--instances {given} names no file, and no folder with files")
    return ((file, file == path) for file in files)


def _files_within(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    inside = [file for file in path.rglob("*") if file.is_file()]
    return [f for f in inside if not any(p.startswith(".") for p in f.relative_to(path).parts)]


def _in_search_order(files: dict[Path, bool], wanted: Mapping[str, str]) -> list[Path]:
    """Return the files with a wanted name first, then the others from small to large.

    A downloaded collection may hold instances of a million operations. So a file with the name of
    another published instance is read only if the user has named it directly.
    """
    published = {key: row["instance"].casefold() for key, row in published_bounds().items()}
    names = {name.casefold() for name in wanted.values()}
    names |= {published[key] for key in wanted if key in published}
    other_names = set(published.values()) - names
    order = sorted(
        files, key=lambda file: (_file_stem(file) not in names, file.stat().st_size, file)
    )
    return [file for file in order if files[file] or _file_stem(file) not in other_names]


def _file_stem(file: Path) -> str:
    return Path(file.name.casefold().removesuffix(".gz")).stem
