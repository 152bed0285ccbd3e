"""The copies of instances in a runs folder, which make results independent of the user's files."""

import hashlib
import json
import logging
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import bounds, bundled, published_bounds
from jssp_exp.problem.instance import Instance
from jssp_exp.results.files import read_if_exists, with_retries, write_atomically

log = logging.getLogger(__name__)
_NAME_LISTS = ("job_names", "machine_names", "operation_names")
_DETAILS = (*_NAME_LISTS, "ticks_per_unit", "family", "best_known", "published_bound")


def with_hash(name: str, digest: str) -> str:
    """Return a name such as `shop@1a2b3c`, for an instance or label whose plain name is taken."""
    return f"{name}@{digest[:6]}"


class InstanceCopies:
    """The folder `instances/`, which has a JSON file for each pair of fingerprint and name.

    An object lists the folder at most once, so create it outside of loops.
    """

    def __init__(self, runs_dir: Path) -> None:
        self._folder = runs_dir / "instances"

    def save(self, instance: Instance) -> None:
        """Write the copy, unless an identical one exists."""
        record = {key: getattr(instance, key) for key in ("name", "routings", *_DETAILS)}
        content = json.dumps(record, separators=(",", ":")).encode()
        path = self._path(instance.fingerprint, instance.name)
        if not path.is_file() or read_if_exists(path) != content:
            write_atomically(path, content)
            self._files.setdefault(instance.fingerprint, set()).add(path)

    def find(self, fingerprint: str, name: str) -> Instance:
        """Return the instance of a stored row, preferring the copy that has this name."""
        if (path := self._path(fingerprint, name)).is_file():
            return _load(path)
        if fingerprint in self._files:
            return _load(min(self._files[fingerprint]))
        for bundled_name, row in bounds().items():
            if row["fingerprint"] == fingerprint:
                return bundled(bundled_name)
        raise JsspError(
            f"{self._folder} has no copy of {name}; copy that folder along with the results, "
            "or repeat the sweep's command"
        )

    def fingerprints(self) -> set[str]:
        """Return the fingerprints for which `find` has a copy or a bundled instance."""
        return self._files.keys() | {row["fingerprint"] for row in bounds().values()}

    def with_fingerprint(self, fingerprint: str) -> list[Instance]:
        """Return the copies of one instance, under each of its names."""
        return list(map(_load, sorted(self._files.get(fingerprint, ()))))

    def named(self, name: str) -> list[Instance]:
        """Return the instances that are stored under exactly this name."""
        paths = (self._path(one, name) for one in sorted(self._files))
        return list(map(_load, filter(Path.is_file, paths)))

    def originally_named(self, name: str) -> list[Instance]:
        """Return the different instances that had this name, also those stored as `name@hash`."""
        renamed = (self._path(one, with_hash(name, one)) for one in sorted(self._files))
        found = [*map(_load, filter(Path.is_file, renamed)), *self.named(name)]
        return list({one.fingerprint: one for one in found}.values())

    def with_unique_name(self, instance: Instance) -> Instance:
        """Return the instance, renamed if a stored or published instance has the same name."""
        owners = self._owners.setdefault(_name_hash(instance.name), {instance.fingerprint})
        if instance.fingerprint in owners:
            return instance
        name = with_hash(instance.name, instance.fingerprint)
        log.warning(f"another instance is named {instance.name}, so this one is stored as {name}")
        return replace(instance, name=name)

    @cached_property
    def _files(self) -> dict[str, set[Path]]:
        """The files of each fingerprint."""
        files: dict[str, set[Path]] = {}
        for path in self._folder.glob("*-*.json"):
            files.setdefault(path.name.partition("-")[0], set()).add(path)
        return files

    @cached_property
    def _owners(self) -> dict[str, set[str]]:
        """The fingerprints that use each name, by the hash of the name."""
        published = published_bounds().values()
        owners = {_name_hash(row["instance"]): {row["fingerprint"]} for row in published}
        for fingerprint, files in self._files.items():
            for path in files:
                owners.setdefault(path.stem.partition("-")[2], set()).add(fingerprint)
        return owners

    def _path(self, fingerprint: str, name: str) -> Path:
        return self._folder / f"{fingerprint}-{_name_hash(name)}.json"


def _name_hash(name: str) -> str:
    """Hash a name, which may contain characters that are not allowed in a file name."""
    return hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()[:12]


def _load(path: Path) -> Instance:
    try:
        record = json.loads(with_retries(path.read_bytes))
        record |= {key: tuple(record[key]) for key in _NAME_LISTS if record[key]}
        instance = Instance.from_routings(**record)
        if path.name.startswith(instance.fingerprint):
            return instance
    except (ValueError, KeyError, TypeError, JsspError):
        pass
    raise JsspError(f"{path} is damaged; repeating the sweep's command writes it again")
