"""A configuration's name: its algorithm, and all that differs from it as released."""

import re
from collections.abc import Collection, Iterator, Mapping

from jssp_exp.groups import DEFAULT_ALGORITHM, SOLVER, Node
from jssp_exp.identity import snapshot
from jssp_exp.identity.values import as_typed


def label_of(
    algorithm: str,
    choices: Mapping[str, str],
    nodes: Mapping[str, Node],
    marks: Mapping[str, str],
    own_groups: Collection[str],
) -> str:
    """In the words of the command line. Editing conf/ so gives new labels, as overrides do."""
    if algorithm in snapshot.options_of(SOLVER) and "algorithm" not in own_groups:
        usual_choices = snapshot.choices_of(algorithm)
    elif "update" in nodes:  # a user's evolutionary algorithm is known by all its elements
        usual_choices = {}
    else:
        usual_choices = snapshot.choices_of(DEFAULT_ALGORITHM)
    words = []
    for group, node in nodes.items():
        name = algorithm if group == SOLVER else choices[group]
        marked = f"{name}@{marks[group][:6]}" if group in marks else name
        if group == SOLVER:
            words.append(marked)
        elif marked != usual_choices.get(group):
            words.append(f"{group}={marked}")
        is_own = ("algorithm" if group == SOLVER else group) in own_groups
        words += _unusual(group, node, {} if is_own else snapshot.options_of(group).get(name, {}))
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


def without_marks(label: str) -> str:
    """`ss@1a2b3c` as `ss`: the label as it is typed, without the marks of edited code."""
    return re.sub(r"@[0-9a-f]{6}\b", "", label)
