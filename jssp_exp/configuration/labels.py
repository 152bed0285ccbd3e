"""A configuration's name: its algorithm, and all that differs from it as released."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from jssp_exp.configuration import options
from jssp_exp.configuration.options import SOLVER, Node


def label_of(
    algorithm: str,
    choices: Mapping[str, str],
    nodes: Mapping[str, Node],
    marks: Mapping[str, str],
    own_groups: Collection[str],
) -> str:
    """In the words of the command line. Editing conf/ so gives new labels, as overrides do."""
    if algorithm in options.released(SOLVER) and "algorithm" not in own_groups:
        usual_choices = options.choices_of(algorithm)
    elif "update" in nodes:  # a user's evolutionary algorithm is known by all its elements
        usual_choices = {}
    else:
        usual_choices = options.choices_of(options.DEFAULT_ALGORITHM)
    words = []
    for group, node in nodes.items():
        name = algorithm if group == SOLVER else choices[group]
        marked = f"{name}@{marks[group][:6]}" if group in marks else name
        if group == SOLVER:
            words.append(marked)
        elif marked != usual_choices.get(group):
            words.append(f"{group}={marked}")
        is_own = ("algorithm" if group == SOLVER else group) in own_groups
        words += _unusual(group, node, {} if is_own else options.released(group).get(name, {}))
    return " ".join(words)


def _unusual(group: str, node: Node, usual: Node) -> Iterator[str]:
    for key, value in node.items():
        if isinstance(value, dict) and isinstance(usual.get(key), dict):
            yield from _unusual(f"{group}.{key}", value, usual[key])
            continue
        # A user's option is known by its name and mark, and shows all its parameters.
        is_usual = usual[key] == value if key in usual else key == "_target_"
        if not is_usual and (group, key) != (SOLVER, "command"):  # too long; the mark covers it
            yield f"{group}.{key}={as_typed(value)}"


def as_typed(value: Any) -> str:
    """A value as it is typed on the command line."""
    return value if isinstance(value, str) else json.dumps(plain(value), separators=(",", ":"))


def plain(value: Any) -> Any:
    """With 1.0 as 1."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
