"""The way in for every kind of file: instances, schedules and published results."""

import glob
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError, suggestion, unknown
from jssp_exp.io.choose import first_fit, one_schedule
from jssp_exp.io.instances import two_files
from jssp_exp.io.instances.formats import INSTANCE_FORMATS
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.archives import File, is_companion, unpacked
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import tidy
from jssp_exp.io.parse.python_objects import is_frame
from jssp_exp.io.parse.source import Source
from jssp_exp.io.published.common.instance_names import InstanceNames
from jssp_exp.io.published.common.named_columns import Named, ResultOptions
from jssp_exp.io.published.common.publication import Publication
from jssp_exp.io.published.engines import ENGINES, read_engine
from jssp_exp.io.published.merging import publications_in
from jssp_exp.io.schedules.common.reading import Shop
from jssp_exp.io.schedules.formats import SCHEDULE_FORMATS
from jssp_exp.problem import generator
from jssp_exp.problem.catalog import (
    bounds,
    bundled,
    bundled_names,
    family_of,
    named_sets,
    with_known_bounds,
)
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path

log = logging.getLogger(__name__)
_NO_OPTIONS = ReadOptions()
Spec = Any  # a name, a path, an Instance, or data: routings, an array or a DataFrame


def load_instances(
    specs: Spec | Iterable[Spec], options: ReadOptions, reads_schedules: bool = False
) -> list[Instance]:
    """All instances that a value of `instances=` stands for, each once."""
    listed = [specs] if _is_one(specs) else list(specs)
    if not listed:
        raise JsspError("instances is an empty list")
    found: dict[tuple[str, int], Instance] = {}
    files = dict.fromkeys(filter(None, map(_as_file, listed)))
    paired = _read_pairs(tuple(map(file_version, files)), options)
    for spec in listed:
        file = _as_file(spec)
        for instance in paired[file] if file and file in paired else _resolve(spec, options):
            first = found.setdefault((instance.fingerprint, instance.ticks_per_unit), instance)
            if first.name != instance.name:
                log.warning(f"{instance.name} is the same instance as {first.name}")
    return list(found.values())


def _as_file(spec: Spec) -> Path | None:
    is_path = isinstance(spec, os.PathLike) or (isinstance(spec, str) and not bundled_names(spec))
    return user_path(spec) if is_path and os.path.isfile(user_path(spec)) else None  # noqa: PTH113


def _is_one(specs: Any) -> bool:
    """Whether this is no list of instances; a list of routings is a single shop."""
    if isinstance(specs, str | Mapping | np.ndarray) or is_frame(specs):
        return True
    if not isinstance(specs, list | tuple) or not specs:
        return not isinstance(specs, Iterable)
    first = specs[0]
    if isinstance(first, np.ndarray):
        return first.ndim == 2 and first.shape[1] == 2
    return isinstance(first, list | tuple) and bool(first) and _is_pair(first[0])


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and np.isscalar(value[0])


def load_instance(
    spec: Spec,
    *,
    name: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | None] | None = None,
) -> Instance:
    """One instance: by bundled name, from a file, or from data.

    `FILE:NAME` picks one of a file's many. Data is a list of (machine, duration) for each job, an
    array or a DataFrame, and is checked as a file is. `name` replaces the instance's name. The
    other keywords settle what is left open, like the config keys under `read`.
    """
    if name is not None and not (isinstance(name, str) and tidy(name)):
        raise JsspError(f"an instance's name must be some text, not {name!r}")
    instance = one_instance(spec, ReadOptions(layout, decimal, encoding, columns))
    return instance if name is None else replace(instance, name=tidy(name))


def one_instance(spec: Spec, options: ReadOptions) -> Instance:
    instances = _resolve(spec, options)
    if len(instances) == 1:
        return instances[0]
    if not isinstance(spec, str | os.PathLike):
        raise JsspError(f"the data holds {len(instances)} instances; give one of them")
    first = instances[0].name
    example = f"{spec}:{first}" if Path(spec).is_file() else first
    raise JsspError(f"{spec} holds {len(instances)} instances; pick one, such as {example}")


def _resolve(spec: Spec, options: ReadOptions) -> list[Instance]:
    if isinstance(spec, Instance):
        return [spec]
    if isinstance(spec, list | tuple | Mapping | np.ndarray) or is_frame(spec):
        found = _instances_in(Document(Source("", "", options), value=spec), "")
        return [with_known_bounds(replace(x, name=f"shop_{x.fingerprint[:6]}")) for x in found]
    if not isinstance(spec, str | os.PathLike):
        raise JsspError(
            "an instance is given by its name or path, or as routings, an array or a DataFrame, "
            f"not as {type(spec).__name__}"
        )
    text = os.fspath(spec)
    if not text.strip():
        raise JsspError("instances is empty; give a set such as hard, a name or a file")
    path = user_path(text)
    if isinstance(spec, str) and (names := bundled_names(text)):
        if path.exists():
            log.warning(f"{text} means bundled instances; for your own, write ./{text}")
        return [bundled(name) for name in names]
    if isinstance(spec, str) and text.lower().startswith(generator.PREFIX):
        return list(generator.random_shops(text))
    if path.is_dir():
        return _read_all(path.iterdir(), text, options)
    if path.exists():
        return _read_alone(path, options)
    file, _, pick = str(path).rpartition(":")
    if file and Path(file).is_file():
        return _pick(_read(Path(file), options), pick, file)
    if drawn := generator.shop_named(text):
        return [drawn]
    pattern = Path(glob.escape(str(path.parent)), path.name) if path.parent.is_dir() else path
    if matches := glob.glob(str(pattern)):  # noqa: PTH207 - Path.glob takes no absolute pattern
        return _read_all(map(Path, matches), text, options)
    families = dict.fromkeys(map(family_of, bounds()))
    similar = bundled_names(family_of(text) or text) or [*named_sets(), *bounds()]
    raise JsspError(
        f"unknown instance '{text}'{suggestion(text.lower(), similar)}; choose a set "
        f"({', '.join(named_sets())}), a family ({', '.join(families)}), a name from "
        "`jssp-report instances`, random:20x15, or an existing file or folder"
    )


def _read_alone(path: Path, options: ReadOptions) -> list[Instance]:
    try:
        return _read(path, options)
    except JsspError:
        if (partner := two_files.partner_of(path)) is None:
            raise
    raise JsspError(f"{path} is no instance by itself; give {partner} with it, or their folder")


def _read_all(paths: Iterable[Path], spec: str, options: ReadOptions) -> list[Instance]:
    files = [path for path in sorted(paths) if path.is_file() and not is_companion(path.name)]
    if not files:
        raise JsspError(f"{spec} holds no instance files")
    paired = _read_pairs(tuple(map(file_version, files)), options)
    each = (paired[file] if file in paired else _read(file, options) for file in files)
    return list(chain.from_iterable(each))


Version = tuple[Path, int, int, int]


def file_version(path: Path) -> Version:
    """Every job of a sweep names the same files; each version is read once."""
    status = path.stat()
    return path, status.st_mtime_ns, status.st_size, status.st_ino


def _read(path: Path, options: ReadOptions) -> list[Instance]:
    return _read_version(file_version(path), options)


@lru_cache(maxsize=1024)
def _read_version(version: Version, options: ReadOptions) -> list[Instance]:
    return [with_known_bounds(instance) for instance in read_file(version[0], options)]


@lru_cache(maxsize=64)
def _read_pairs(versions: tuple[Version, ...], options: ReadOptions) -> dict[Path, list[Instance]]:
    files = {path: partial(_only_document, path, options, "a matrix") for path, *_ in versions}
    paired = two_files.read(files, options)
    return {path: list(map(with_known_bounds, found)) for path, found in paired.items()}


def _pick(instances: list[Instance], pick: str, file: str) -> list[Instance]:
    if chosen := [one for one in instances if fnmatchcase(one.name.lower(), pick.lower())]:
        return chosen
    if pick.isdecimal() and 1 <= int(pick) <= len(instances):
        return [instances[int(pick) - 1]]
    raise JsspError(
        f"{file} has no instance '{pick}'; give a number from 1 to {len(instances)} or a name "
        f"from {instances[0].name} to {instances[-1].name}"
    )


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    """The instances as the file has them, without published names and bounds."""
    with _named(path):
        files = {path / (file.member or ""): file for file in unpacked(path)}
    paired = two_files.read({p: partial(_document, files[p], options) for p in files}, options)
    instances = list(chain.from_iterable(paired.values()))
    for file in (files[inner] for inner in files if inner not in paired):
        place = f"{path}: {file.member}" if file.member else path
        with _named(place):
            instances += _instances_in(_document(file, options), f"{place}: ")
    return instances


def try_read_instances(path: Path) -> list[Instance]:
    """A quiet look into a file that the user has not asked us to read."""
    disabled = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        return read_file(path, _NO_OPTIONS)
    except JsspError:
        return []
    finally:
        logging.disable(disabled)


def _instances_in(document: Document, place: str) -> list[Instance]:
    source = document.source
    drafts = first_fit(INSTANCE_FORMATS, "instance", document)
    digits = len(str(len(drafts)))
    names = [one.name or f"{source.name}_{n:0{digits}}" for n, one in enumerate(drafts, start=1)]
    names = names if len(drafts) > 1 else [source.name]
    instances = [draft.instance(name, source) for draft, name in zip(drafts, names, strict=True)]
    source.tell(place)
    return instances


def read_schedule(
    path: str | os.PathLike[str], instance: Instance, options: ReadOptions = _NO_OPTIONS
) -> NDArray[np.int64]:
    """The start times in ticks, job by job, of a schedule that has passed the check.

    Raises InfeasibleSchedule for a violation, and JsspError if the file cannot be read for sure.
    The error's `__cause__` says the same without the path.
    """
    with _named(path):
        document = _only_document(user_path(path), options, "a schedule")
        shop = Shop(instance, document.source)
        start_times = one_schedule(first_fit(SCHEDULE_FORMATS, "schedule", document, shop), shop)
    document.source.tell(f"{path}: ")
    return start_times


def read_published(spec: Any, names: InstanceNames, named: Named) -> list[Publication]:
    """The results of each method in a file or a DataFrame, or those of a bundled engine."""
    if is_frame(spec):
        document = Document(Source("table", "", ResultOptions()), value=spec)
        with _named("the DataFrame"):
            return publications_in(document, "the DataFrame", names, named)
    if spec in ENGINES:
        return [read_engine(spec)]
    path = user_path(spec)
    if not path.exists() or path.is_dir():
        raise unknown("published source", spec, [*ENGINES, "or an existing file"])
    with _named(path):
        document = _only_document(path, ResultOptions(), "a table")
        return publications_in(document, path.name, names, named)


def _only_document(path: Path, options: ReadOptions, what: str) -> Document:
    file, *others = unpacked(path)
    if others:
        raise JsspError(f"the zip file holds {len(others) + 1} files, and {what} is one")
    return _document(file, options)


def _document(file: File, options: ReadOptions) -> Document:
    return Document(Source(file.name, file.suffix, options), file.content)


@contextmanager
def _named(place: object) -> Iterator[None]:
    try:
        yield
    except JsspError as error:
        raise type(error)(f"{place}: {error}") from error


version_of, instances_if_any = file_version, try_read_instances  # ALIAS
