"""Finds a user's instance by name among the copies that a runs folder keeps.

Different instances can have the same name, so a copy is identified by its fingerprint, which is a
hash of its content.
"""

import glob
import logging
import re
from collections.abc import Mapping
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.io import try_read_instances
from jssp_exp.problem.catalog import published_bounds
from jssp_exp.problem.generator import random_instance_named
from jssp_exp.problem.instance import Instance
from jssp_exp.results.instance_copies import InstanceCopies, with_hash
from jssp_exp.words import listed

log = logging.getLogger(__name__)


def stored_instance(folder: Path, name: str, last_runs: Mapping[str, str] = {}) -> Instance | None:
    """Return the stored copy of this name, or None if there is none.

    A name may end in a fingerprint, as in `shop@1a2b3c`. Without one, it is an error if several
    copies have the name, or if the instance's file has been edited since it was stored.
    """
    base = re.sub(r"@[0-9a-f]{6}$", "", name)
    suffix = name[len(base) + 1 :]
    copies = [
        copy
        for copy in InstanceCopies(folder).originally_named(base)
        if copy.fingerprint.startswith(suffix)
    ]
    if len(copies) > 1:
        choices = [
            with_hash(base, fingerprint)
            + (f" (last run: {last_runs[fingerprint]} UTC)" if fingerprint in last_runs else "")
            for fingerprint in (copy.fingerprint for copy in copies)
        ]
        raise JsspError(
            f"{base} names several instances; give its file, or one of {listed(choices)}"
        )
    if not copies:
        return None
    can_change = not (
        suffix or copies[0].fingerprint in published_bounds() or random_instance_named(base)
    )
    return _unless_edited(copies[0]) if can_change else copies[0]


def _unless_edited(copy: Instance) -> Instance:
    """Return the copy, or raise an error if the user's file of that name now differs from it.

    The file is looked for in the working folder and its direct subfolders.
    """
    stem = glob.escape(copy.name)
    patterns = (f"{folder}{stem}{extension}" for folder in ("", "*/") for extension in ("", ".*"))
    paths = [Path(candidate) for pattern in patterns for candidate in glob.glob(pattern)]  # noqa: PTH207 - any name
    on_disk = {path: found[0] for path in paths if len(found := try_read_instances(path)) == 1}
    for candidate in on_disk.values():
        if (candidate.fingerprint, candidate.ticks_per_unit) == (
            copy.fingerprint,
            copy.ticks_per_unit,
        ):
            return copy
    if on_disk:
        path = min(on_disk)
        raise JsspError(
            f"{path} differs from the {copy.name} that is stored; run it again for a new schedule, "
            f"or give {with_hash(copy.name, copy.fingerprint)} for the instance as it was"
        )
    log.warning(f"this is {copy.name} as it was stored; if its file has changed since, give that")
    return copy
