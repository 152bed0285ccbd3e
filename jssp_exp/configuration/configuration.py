"""An algorithm with its elements and all their parameters."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from jssp_exp.configuration import options
from jssp_exp.configuration.building import build, check_fit
from jssp_exp.configuration.options import GROUPS
from jssp_exp.configuration.sources import source_digest
from jssp_exp.errors import unknown
from jssp_exp.search.protocols import is_built_in

SOLVER = "solver"
Nodes = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Configuration:
    algorithm: str
    choices: dict[str, str]  # the option of each group in use
    nodes: Nodes  # `_target_` and parameters of each of these, or of the solver alone
    sources: dict[str, str]  # a digest of the code of each user's element

    @classmethod
    def checked(cls, algorithm: str, choices: Mapping[str, str], nodes: Nodes) -> "Configuration":
        """Build everything once to check it, and leave out what the algorithm ignores."""
        groups = [SOLVER] if SOLVER in nodes else list(GROUPS)
        for group in groups:
            if not isinstance(nodes.get(group), dict):
                raise unknown(group, nodes.get(group), options.names(group))
        elements = {group: build(group, nodes[group]) for group in groups}
        if SOLVER not in nodes:
            check_fit(elements, choices)
            if not any(_uses_distance(elements[group]) for group in GROUPS if group != "distance"):
                del elements["distance"]
        return cls(
            algorithm,
            {g: options.canonical(g, choices[g]) for g in elements if g != SOLVER},
            {group: nodes[group] for group in elements},
            {
                g: source_digest(type(one).__module__)
                for g, one in elements.items()
                if not is_built_in(one)
            },
        )

    @classmethod
    def bundled(cls, algorithm: str = "ss", **overrides: Any) -> "Configuration":
        """What the command line makes of these keys, as long as all options are bundled."""
        return cls.checked(algorithm, *compose_bundled(algorithm, overrides))

    @cached_property
    def json(self) -> str:
        described = {
            group: {**node, "_source_": self.sources[group]} if group in self.sources else node
            for group, node in self.nodes.items()
        }
        return json.dumps(described, sort_keys=True)

    @cached_property
    def id(self) -> str:
        nodes = json.loads(self.json)
        # A built-in parameter that is null is left out, so that adding one changes no id.
        for group in nodes.keys() - self.sources.keys():
            nodes[group] = {key: value for key, value in nodes[group].items() if value is not None}
        return digest(nodes)

    @cached_property
    def label(self) -> str:
        """The algorithm and whatever differs from it, in the words of the command line."""
        is_bundled = self.algorithm in options.names("algorithm")
        usual_choices = options.choices_of(self.algorithm) if is_bundled else {}
        words = [self.algorithm]
        for group, node in self.nodes.items():
            name = self.choices.get(group, SOLVER)
            if group in self.sources:
                words.append(f"{group}={name}@{self.sources[group][:6]}")
            elif name != usual_choices.get(group, SOLVER):
                words.append(f"{group}={name}")
            usual = options.parameters(group, name) if name in options.names(group) else {}
            if group == SOLVER and is_bundled:
                usual = options.read("algorithm", self.algorithm).get(SOLVER, {})
            for key, value in node.items():
                # A user's option is known by its name, and shows all its parameters.
                is_usual = usual[key] == value if key in usual else key == "_target_"
                if not is_usual:
                    words.append(f"{group}.{key}={as_typed(value)}")
        return " ".join(words)

    @property
    def threads(self) -> int:
        return self.nodes.get(SOLVER, {}).get("threads", 1)


def compose_bundled(algorithm: str, overrides: Mapping[str, Any]) -> tuple[dict[str, str], Nodes]:
    chosen = {key: name for key, name in overrides.items() if key in GROUPS}
    choices = options.choices_of(algorithm) | chosen
    nodes = {group: options.parameters(group, name) for group, name in choices.items()}
    if SOLVER in options.read("algorithm", algorithm):
        nodes[SOLVER] = dict(options.read("algorithm", algorithm)[SOLVER])
    keys = [f"{group}.{key}" for group in nodes for key in nodes[group] if key != "_target_"]
    for key in overrides.keys() - chosen.keys():
        if key not in keys:
            raise unknown("key", key, [*GROUPS, *keys])
        group, parameter = key.split(".")
        nodes[group][parameter] = overrides[key]
    return choices, nodes


def _uses_distance(element: object) -> bool:
    return getattr(element, "uses_distance", not is_built_in(element))


def as_typed(value: Any) -> str:
    """A value as it is typed on the command line."""
    return value if isinstance(value, str) else json.dumps(_plain(value), separators=(",", ":"))


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(_plain(value), sort_keys=True).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    """With 1.0 as 1."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
