"""The copy of a user's instance in a runs folder, by its name."""

import glob
import logging
import re
from collections.abc import Mapping
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.io.load import instances_if_any
from jssp_exp.problem.catalog import published_bounds
from jssp_exp.problem.generator import shop_named
from jssp_exp.problem.instance import Instance
from jssp_exp.results.instance_copies import InstanceCopies, marked
from jssp_exp.words import listed

log = logging.getLogger(__name__)


def stored_instance(folder: Path, name: str, last_runs: Mapping[str, str] = {}) -> Instance | None:
    """A name with a mark means that copy. A plain one must not mean a shop since edited."""
    plain = re.sub(r"@[0-9a-f]{6}$", "", name)
    mark = name[len(plain) + 1 :]
    copies = [
        one for one in InstanceCopies(folder).namesakes(plain) if one.fingerprint.startswith(mark)
    ]
    if len(copies) > 1:
        choices = [
            marked(plain, key) + (f" (last run: {last_runs[key]} UTC)" if key in last_runs else "")
            for key in (one.fingerprint for one in copies)
        ]
        raise JsspError(
            f"{plain} names several instances; give its file, or one of {listed(choices)}"
        )
    if not copies:
        return None
    can_change = not (mark or copies[0].fingerprint in published_bounds() or shop_named(plain))
    return _unless_edited(copies[0]) if can_change else copies[0]


def _unless_edited(copy: Instance) -> Instance:
    """A runs folder keeps no paths, so the file is looked for here and one folder down."""
    stem = glob.escape(copy.name)
    forms = (f"{folder}{stem}{ending}" for folder in ("", "*/") for ending in ("", ".*"))
    paths = [Path(one) for form in forms for one in glob.glob(form)]  # noqa: PTH207 - any name
    shops = {path: found[0] for path in paths if len(found := instances_if_any(path)) == 1}
    for shop in shops.values():
        if (shop.fingerprint, shop.ticks_per_unit) == (copy.fingerprint, copy.ticks_per_unit):
            return copy
    if shops:
        path = min(shops)
        raise JsspError(
            f"{path} differs from the {copy.name} that is stored; run it again for a new schedule, "
            f"or give {marked(copy.name, copy.fingerprint)} for the shop as it was"
        )
    log.warning(f"this is {copy.name} as it was stored; if its file has changed since, give that")
    return copy
