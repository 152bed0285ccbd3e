"""The identity of a part that is handed over as an object, maybe from a notebook's cell."""

import copyreg
import json
import os
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.groups import Node
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.spelling import Spelling, has_no_file
from jssp_exp.identity.values import as_plain


def node_of(part: Any) -> Node:
    """As its YAML file would have it, as far as its attributes can be written there."""
    kind = type(part)
    parameters = {k: as_plain(v) for k, v in _attributes(part).items() if _fits(k, v)}
    return {"_target_": f"{kind.__module__}.{kind.__qualname__}", **parameters}


def live_identity(part: Any) -> tuple[list[bytes], list[str]]:
    """A digest of what neither its node nor its file says, and the modules that it draws on."""
    if is_built_in(part):
        return [], []
    try:
        rest = _state_beyond_node(part)
    except Exception as error:
        raise _unknowable(part, error) from error
    if not rest and not has_no_file(type(part)):
        return [], []
    spelled = Spelling([type(part), rest])
    if spelled.faults:
        raise _unknowable(part, spelled.faults[0])
    return [spelled.digest], sorted(spelled.modules)


def _unknowable(part: Any, cause: object) -> JsspError:
    return JsspError(
        f"cannot tell when {type(part).__name__} changes, since it refers to something that has "
        f"no fixed content ({cause}); create that inside its methods, or leave it out in "
        "`__getstate__`"
    )


def _state_beyond_node(part: Any) -> Any:
    """Each run gets a copy, which is made from what the part gives pickle."""
    reduced: list[Any] = [*part.__reduce_ex__(2), None, None, None]
    make, arguments, state, items, pairs = reduced[:5]
    attributes = _attributes(part)
    fields = {name: attributes[name] for name in _fields(part)}
    is_usual = make is vars(copyreg)["__newobj__"] and items is pairs is None
    if not is_usual or list(map(id, arguments)) != list(map(id, [type(part), *fields.values()])):
        return [part]  # it is more than its attributes, as a list or a number is
    kept = fields | state if isinstance(state, dict) else attributes
    said = {key for key, value in attributes.items() if _fits(key, value) and _is_plain(value)}
    return {k: v for k, v in kept.items() if not (k in said and v is attributes[k])}


def _fields(part: Any) -> tuple[str, ...]:
    return getattr(part, "_fields", ()) if isinstance(part, tuple) else ()


def _attributes(part: Any) -> dict[str, Any]:
    found = dict(zip(_fields(part), part, strict=True)) if _fields(part) else {}
    found |= getattr(part, "__dict__", {})
    slots: list[str] = vars(copyreg)["_slotnames"](type(part))  # as pickle finds them
    return found | {name: getattr(part, name) for name in slots if hasattr(part, name)}


def _fits(key: str, value: Any) -> bool:
    try:
        text = json.dumps(as_plain(value), allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        return False
    return not key.startswith("_") and len(text) <= 1000 and not isinstance(value, np.ndarray)


def _is_plain(value: Any) -> bool:
    """Whether its JSON says all. That of a defaultdict or a named tuple does not."""
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    if type(value) is dict:
        return all(map(_is_plain, value.values()))
    is_simple = value is None or type(value) in (bool, int, float, str, np.ndarray)
    return is_simple or isinstance(value, np.generic | os.PathLike)
