"""Building elements from `_target_` and parameters, with errors that name the key."""

import inspect
from collections.abc import Mapping
from copy import deepcopy
from pkgutil import resolve_name
from typing import Any

from jssp_exp import checks
from jssp_exp.errors import JsspError, UnfitError, unknown
from jssp_exp.search.protocols import PROTOCOLS


def build(group: str, node: Mapping[str, Any]) -> Any:
    target = node.get("_target_")
    if not isinstance(target, str):
        raise JsspError(f"the chosen {group} needs a `_target_: module.Class` in its YAML file")
    try:
        element_class = resolve_name(target)
    except Exception as error:
        raise JsspError(f"cannot import the {group} {target}: {_told(error)}") from error
    arguments = {key: deepcopy(value) for key, value in node.items() if key != "_target_"}
    try:
        element = element_class(**arguments)
    except JsspError:
        raise
    except Exception as error:
        if isinstance(error, TypeError) and callable(element_class):
            accepted = inspect.signature(element_class).parameters
            for key in arguments.keys() - accepted.keys():
                raise unknown(f"{group} parameter", key, list(accepted) or ["none"]) from error
        raise JsspError(f"cannot build the {group} {target}: {_told(error)}") from error
    check_methods(group, element)
    return element


def _told(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def check_methods(group: str, element: object) -> None:
    if isinstance(element, type):
        raise JsspError(f"the {group} {element.__name__} is a class; pass {element.__name__}(...)")
    for method in vars(PROTOCOLS.get(group, object)):
        if not method.startswith("_") and not callable(getattr(element, method, None)):
            raise JsspError(f"the {group} {type(element).__name__} has no method {method}")
    if group == "crossover":
        checks.between("crossover.rate", getattr(element, "rate", 1), 0, 1)


def check_fit(elements: Mapping[str, Any], names: Mapping[str, str]) -> None:
    needs_two = getattr(elements["selection"], "dual", False)
    if needs_two != getattr(elements["update"], "dual", False):
        advice = (
            "two reference sets: choose update=refset, or a selection from rws, rws_sc, sex, inc, "
            "eli, uniform"
            if needs_two
            else "a single population: choose an update from sm, vm, bnp, or a selection from "
            "all, restr"
        )
        raise UnfitError(
            f"selection={names['selection']} does not fit update={names['update']}; "
            f"it needs {advice}"
        )
