"""A copy of each instance used, so that results outlive the user's files."""

import hashlib
import json
import logging
from dataclasses import replace
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.problem.catalog import bounds, bundled, published_bounds
from jssp_exp.problem.instance import Instance
from jssp_exp.results.files import patiently, write_atomically

log = logging.getLogger(__name__)
_NAME_LISTS = ("job_names", "machine_names", "operation_names")
_DETAILS = (*_NAME_LISTS, "ticks_per_unit", "family", "best_known", "published_bound")


def marked(name: str, fingerprint: str) -> str:
    """The name of an instance whose own name is taken by a different one."""
    return f"{name}@{fingerprint[:6]}"


def _name_key(name: str) -> str:
    # A name may hold anything, so it is no part of a path.
    return hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()[:12]


class InstanceCopies:
    def __init__(self, runs_dir: Path) -> None:
        self._folder = runs_dir / "instances"
        published = published_bounds().values()
        self._owners = {_name_key(row["instance"]): {row["fingerprint"]} for row in published}
        for path in self._folder.glob("*-*.json"):
            fingerprint, _, key = path.stem.partition("-")
            self._owners.setdefault(key, set()).add(fingerprint)

    def named_apart(self, instance: Instance) -> Instance:
        """The instance under a name that no different one has, here or among the published."""
        owners = self._owners.setdefault(_name_key(instance.name), {instance.fingerprint})
        if instance.fingerprint in owners:
            return instance
        name = marked(instance.name, instance.fingerprint)
        log.warning(f"another instance is named {instance.name}, so this one is stored as {name}")
        return replace(instance, name=name)

    def save(self, instance: Instance) -> None:
        record = {key: getattr(instance, key) for key in ("name", "routings", *_DETAILS)}
        content = json.dumps(record, separators=(",", ":")).encode()
        path = self._path(instance.fingerprint, instance.name)
        if not path.is_file() or patiently(path.read_bytes) != content:
            write_atomically(path, content)

    def _path(self, fingerprint: str, name: str) -> Path:
        return self._folder / f"{fingerprint}-{_name_key(name)}.json"

    def named(self, name: str) -> list[Instance]:
        return [_load(path) for path in sorted(self._folder.glob(f"*-{_name_key(name)}.json"))]

    def under_all_names(self, fingerprint: str) -> list[Instance]:
        return [_load(path) for path in sorted(self._folder.glob(f"{fingerprint}-*.json"))]

    def namesakes(self, name: str) -> list[Instance]:
        """All instances that came under a name, whether they kept it or were marked."""
        fingerprints = {path.stem.partition("-")[0] for path in self._folder.glob("*-*.json")}
        paths = [self._path(one, marked(name, one)) for one in sorted(fingerprints)]
        found = [*map(_load, filter(Path.is_file, paths)), *self.named(name)]
        return list({one.fingerprint: one for one in found}.values())

    def find(self, fingerprint: str, name: str) -> Instance:
        """The instance of a stored row, with the names that it had under `name` if they exist."""
        paths = [self._path(fingerprint, name), *sorted(self._folder.glob(f"{fingerprint}-*.json"))]
        for path in filter(Path.is_file, paths):
            return _load(path)
        for twin, row in bounds().items():
            if row["fingerprint"] == fingerprint:
                return bundled(twin)
        raise JsspError(
            f"{self._folder} has no copy of {name}; copy that folder along with the results, "
            "or repeat the sweep's command"
        )


def _load(path: Path) -> Instance:
    try:
        record = json.loads(patiently(path.read_bytes))
        record |= {key: tuple(record[key]) for key in _NAME_LISTS if record[key]}
        instance = Instance.from_routings(**record)
        if path.name.startswith(instance.fingerprint):
            return instance
    except (ValueError, KeyError, TypeError, JsspError):
        pass
    raise JsspError(f"{path} is damaged; repeating the sweep's command writes it anew")


def at_hand(runs_dir: Path) -> set[str]:
    """The fingerprints for which `InstanceCopies.find` has a copy or a bundled instance."""
    copied = {path.name.partition("-")[0] for path in (runs_dir / "instances").glob("*-*.json")}
    return copied | {row["fingerprint"] for row in bounds().values()}
