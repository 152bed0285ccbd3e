"""Loads instances by name, from files, or from Python data.

A `spec` is whatever a user gives to identify instances: a name, a path, an `Instance`, routings, an
array or a DataFrame. A routing is a job's list of (machine, duration) pairs.
"""

import glob
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError, suggestion
from jssp_exp.io.errors import UnknownFormatError, first_match, located
from jssp_exp.io.instances import two_files
from jssp_exp.io.instances.building import LoadedInstance, build_instances
from jssp_exp.io.instances.formats import INSTANCE_FORMATS
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.archives import File, is_auxiliary, read_files
from jssp_exp.io.parse.document import Document, is_frame
from jssp_exp.io.parse.names import normalize
from jssp_exp.io.parse.source import Source
from jssp_exp.io.user_reader import call_reader, reader_advice, resolve_reader
from jssp_exp.problem import catalog, generator
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path

log = logging.getLogger(__name__)
Spec = Any
FileVersion = tuple[Path, int, int, int]


def load_instance(
    spec: Spec,
    *,
    name: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    reader: str | Callable[[Path], Any] | None = None,
) -> Instance:
    """Load one instance by its bundled name, from a file, or from data.

    The content of a file decides its format. `layout`, `decimal`, `encoding` and `columns` are
    needed only for an ambiguous file, and the error message then names the one to give.

    Args:
        spec: A name such as "ft10", a path, `FILE:NAME` for one of a file's several instances,
            or data: a list of (machine, duration) pairs for each job, an array or a DataFrame.
        name: A name that replaces the instance's own.
        layout: The arrangement of numbers that have no headings, such as "times_first".
        decimal: The decimal separator, "point" or "comma".
        encoding: The Python codec of a file that is not Unicode, such as "cp1250".
        columns: The heading for each of the roles "job", "operation", "machine" and "duration".
        reader: A function, or its name as "module.function", that parses a file in any other
            format. It receives the file's `Path`, and returns anything that `spec` accepts.

    Returns:
        The validated instance. If it equals a benchmark, it has that benchmark's bounds.

    Raises:
        JsspError: If the input is invalid or ambiguous, or if an option does not fit it.

    Example:
        >>> from jssp_exp import load_instance
        >>> load_instance("ft06").best_known
        55
        >>> load_instance([[(0, 3), (1, 2)], [(1, 4), (0, 1)]], name="tiny")
        <Instance tiny: 2 jobs, 2 machines>
    """
    if name is not None and not (isinstance(name, str) and normalize(name)):
        raise JsspError(f"an instance's name must be a non-empty string, not {name!r}")
    instance = one_instance(spec, ReadOptions(layout, decimal, encoding, columns, reader))
    return instance if name is None else replace(instance, name=normalize(name))


def one_instance(spec: Spec, options: ReadOptions, reads_schedules: bool = False) -> Instance:
    """Load exactly one instance with these options. It is an error if `spec` gives several."""
    instances = _check_options(_Loader(options, reads_schedules).resolve(spec))
    if len(instances) == 1:
        return instances[0]
    if not isinstance(spec, str | os.PathLike):
        raise JsspError(f"the data holds {len(instances)} instances; give one of them")
    first = instances[0].name
    example = f"{spec}:{first}" if Path(spec).is_file() else first
    raise JsspError(f"{spec} holds {len(instances)} instances; pick one, such as {example}")


def load_instances(
    specs: Spec | Iterable[Spec], options: ReadOptions, reads_schedules: bool = False
) -> list[Instance]:
    """Load all instances that a value of `instances=` stands for, without duplicates.

    `reads_schedules` says that the same options also apply to schedule files.
    """
    listed = [specs] if _is_single_spec(specs) else list(specs)
    if not listed:
        raise JsspError("instances is an empty list")
    found: dict[tuple[str, int], Instance] = {}
    for instance in _check_options(_Loader(options, reads_schedules).resolve_all(listed)):
        first = found.setdefault((instance.fingerprint, instance.ticks_per_unit), instance)
        if first.name != instance.name:
            log.warning(f"{instance.name} is the same instance as {first.name}")
    return list(found.values())


def read_instance_file(path: Path) -> list[Instance]:
    """Return the instances as the file has them, without published names and bounds."""
    return [one.instance for one in _Loader(ReadOptions()).read(path)]


def file_version(path: Path) -> FileVersion:
    """Return a cache key that changes when the file does."""
    status = path.stat()
    return path, status.st_mtime_ns, status.st_size, status.st_ino


def _check_options(loaded: list[LoadedInstance]) -> list[Instance]:
    """Refuse an option that applies to no input, and warn of one that applies only to some."""
    unapplied = [one.unapplied for one in loaded if one.unapplied is not None]
    messages = dict(chain.from_iterable(one.items() for one in reversed(unapplied)))
    for key, message in messages.items():
        if all(key in one for one in unapplied):
            raise JsspError(message)
        _warn_once(f"{message}; it is applied only to the other inputs")
    return [one.instance for one in loaded]


@lru_cache(maxsize=64)
def _warn_once(message: str) -> None:
    log.warning(message)  # Every job of a Hydra sweep loads the same files.


def _is_data(spec: Spec) -> bool:
    return isinstance(spec, list | tuple | Mapping | np.ndarray) or is_frame(spec)


def _is_single_spec(specs: Any) -> bool:
    """Return whether this is one spec, such as a list of routings, and not a list of specs."""
    if not isinstance(specs, list | tuple):
        return isinstance(specs, str) or _is_data(specs) or not isinstance(specs, Iterable)
    first = specs[0] if specs else None
    if isinstance(first, np.ndarray):
        return first.ndim == 2 and first.shape[1] == 2
    pair = first[0] if isinstance(first, list | tuple) and first else None
    return isinstance(pair, list | tuple) and len(pair) == 2 and np.isscalar(pair[0])


def _as_file(spec: Spec) -> Path | None:
    is_name = isinstance(spec, str) and catalog.bundled_names(spec)
    is_path = isinstance(spec, str | os.PathLike) and not is_name
    return user_path(spec) if is_path and os.path.isfile(user_path(spec)) else None  # noqa: PTH113


def _with_bounds(loaded: Iterable[LoadedInstance]) -> list[LoadedInstance]:
    return [one._replace(instance=catalog.with_known_bounds(one.instance)) for one in loaded]


@dataclass(frozen=True)
class _Loader:
    """Turns specs into instances, with one set of options."""

    options: ReadOptions
    reads_schedules: bool = False

    def resolve_all(self, specs: list[Spec]) -> list[LoadedInstance]:
        """Resolve each spec, except that two of the files may together hold one instance."""
        files = list(map(_as_file, specs))
        versions = tuple(map(file_version, dict.fromkeys(filter(None, files))))
        paired = {} if self.options.reader else _cached_file_pairs(self, versions)
        loaded = []
        for spec, file in zip(specs, files, strict=True):
            loaded += paired[file] if file in paired else self.resolve(spec)
        return loaded

    def resolve(self, spec: Spec) -> list[LoadedInstance]:
        if isinstance(spec, Instance):
            return [LoadedInstance(spec)]
        if _is_data(spec):
            return _with_bounds(
                LoadedInstance(replace(one, name=f"shop_{one.fingerprint[:6]}"), unapplied)
                for one, unapplied in self._parse(Document(self.source(""), value=spec), "")
            )
        if not isinstance(spec, str | os.PathLike):
            raise JsspError(
                "an instance is given by its name or path, or as routings, an array or a "
                f"DataFrame, not as {type(spec).__name__}"
            )
        text = os.fspath(spec)
        if not text.strip():
            raise JsspError("instances is empty; give a set such as hard, a name or a file")
        if isinstance(spec, str) and (names := catalog.bundled_names(text)):
            if user_path(text).exists():
                log.warning(f"{text} means bundled instances; for your own, write ./{text}")
            return [LoadedInstance(catalog.bundled(name)) for name in names]
        if isinstance(spec, str) and text.lower().startswith(generator.PREFIX):
            return list(map(LoadedInstance, generator.random_instances(text)))
        return self._resolve_path(text)

    def _resolve_path(self, text: str) -> list[LoadedInstance]:
        path = user_path(text)
        if path.is_dir():
            return self._read_all(path.iterdir(), text)
        if path.exists():
            return self._read_cached(path)
        file, _, choice = str(path).rpartition(":")
        if file and Path(file).is_file():
            return _select_instances(self._read_cached(Path(file)), choice, file)
        if generated := generator.random_instance_named(text):
            return [LoadedInstance(generated)]
        pattern = Path(glob.escape(str(path.parent)), path.name) if path.parent.is_dir() else path
        if matches := glob.glob(str(pattern)):  # noqa: PTH207 - Path.glob takes no absolute pattern
            return self._read_all(map(Path, matches), text)
        sets, names = catalog.named_sets(), catalog.bounds()
        families = dict.fromkeys(map(catalog.family_of, names))
        similar = catalog.bundled_names(catalog.family_of(text) or text) or [*sets, *names]
        raise JsspError(
            f"unknown instance '{text}'{suggestion(text.lower(), similar)}; choose a set "
            f"({', '.join(sets)}), a family ({', '.join(families)}), a name from "
            "`jssp-report instances`, random:20x15, or an existing file or folder"
        )

    def _read_all(self, paths: Iterable[Path], spec: str) -> list[LoadedInstance]:
        files = [path for path in sorted(paths) if path.is_file() and not is_auxiliary(path.name)]
        if not files:
            raise JsspError(f"{spec} holds no instance files")
        return self.resolve_all(files)

    def _read_cached(self, path: Path) -> list[LoadedInstance]:
        # It is not cached, since its result may depend on any state.
        if callable(self.options.reader):
            return _with_bounds(self.read(path))
        if self.options.reader:
            return _cached_file(self, file_version(path), resolve_reader(self.options))
        try:
            return _cached_file(self, file_version(path), None)
        except JsspError:
            if (partner := two_files.partner_of(path)) is None:
                raise
        raise JsspError(f"{path} is half of an instance; give {partner} with it, or their folder")

    def source(self, name: str, suffix: str = "") -> Source:
        return Source(name, suffix, self.options, self.reads_schedules)

    def read(self, path: Path) -> list[LoadedInstance]:
        """Read a file, or each member of a zip file, without looking up published bounds."""
        if self.options.reader:
            return self._read_with_reader(path)
        try:
            with located(path):
                files = {path / (file.member or ""): file for file in read_files(path)}
        except UnknownFormatError as error:
            raise JsspError(f"{error}. {reader_advice(self.options)}") from error
        documents = {inner: partial(self._document, file) for inner, file in files.items()}
        paired = two_files.read_pairs(documents, self.source)
        loaded = list(chain.from_iterable(paired.values()))
        for inner, file in files.items():
            if inner not in paired:
                origin = f"{path}: {file.member}" if file.member else str(path)
                loaded += self._parse(documents[inner](), origin)
        return loaded

    def _document(self, file: File) -> Document:
        return Document(self.source(file.name, file.suffix), file.content)

    def _parse(self, document: Document, origin: str) -> list[LoadedInstance]:
        try:
            with located(origin):
                found = first_match(INSTANCE_FORMATS, "instance", document)
                return build_instances(found, document.source, origin)
        except JsspError as error:
            if not document.size or document.source.has_known_format:
                raise
            raise type(error)(f"{error}. {reader_advice(self.options)}") from error

    def _read_with_reader(self, path: Path) -> list[LoadedInstance]:
        reader, origin = resolve_reader(self.options), f"{path}: in the reader's result"
        with located(path):
            result = call_reader(reader, path)
        if _is_data(result):
            return self._parse(Document(self.source(path.stem), value=result), origin)
        with located(origin):
            if isinstance(result, Instance):
                return [LoadedInstance(_validated(result))]
            return replace(self, options=replace(self.options, reader=None)).resolve(result)


@lru_cache(maxsize=1024)
def _cached_file(loader: _Loader, version: FileVersion, reader: object) -> list[LoadedInstance]:
    """Read each version of a file once. `reader` is in the key, since it may be redefined."""
    return _with_bounds(loader.read(version[0]))


@lru_cache(maxsize=64)
def _cached_file_pairs(
    loader: _Loader, versions: tuple[FileVersion, ...]
) -> dict[Path | None, list[LoadedInstance]]:
    """Read the instances that are split over two of these files, once for each version."""
    files = {path: partial(Document.open, path, loader.options) for path, *_ in versions}
    paired = two_files.read_pairs(files, loader.source)
    return {path: _with_bounds(loaded) for path, loaded in paired.items()}


def _validated(instance: Instance) -> Instance:
    """Rebuild an instance that the user's code has constructed, which checks its arrays."""
    lengths = np.diff(instance.first_operation)
    checked = Instance.from_arrays(instance.name, instance.machine, instance.duration, lengths)
    if instance.jobs != checked.jobs or instance.machines < checked.machines:
        raise JsspError("the names of jobs or machines disagree with the operations")
    arrays = {key: getattr(checked, key) for key in ("machine", "duration", "first_operation")}
    return replace(instance, **arrays)


def _select_instances(loaded: list[LoadedInstance], choice: str, file: str) -> list[LoadedInstance]:
    """Select a file's instances by a pattern for their names, or one by its number."""
    names = [one.instance.name for one in loaded]
    if chosen := [one for one in loaded if fnmatchcase(one.instance.name.lower(), choice.lower())]:
        return chosen
    number = choice.removeprefix(f"{Path(file).stem}_")
    if number.isdecimal() and 1 <= int(number) <= len(loaded):
        return [loaded[int(number) - 1]]
    raise JsspError(
        f"{file} has no instance '{choice}'; give a number from 1 to {len(loaded)} or a name "
        f"from {names[0]} to {names[-1]}"
    )
