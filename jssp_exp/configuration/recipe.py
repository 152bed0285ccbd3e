"""What to build: from a composed config, from Python's keywords, or from a stored row."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from jssp_exp.configuration import options
from jssp_exp.configuration.building import Parts, assemble, build, checked, is_ours, present_path
from jssp_exp.errors import JsspError, unknown
from jssp_exp.groups import DEFAULT_ALGORITHM, DEFAULT_READING, GROUPS, PARTS, SOLVER
from jssp_exp.identity import snapshot, sources
from jssp_exp.identity.snapshot import is_built_in, short_digest
from jssp_exp.identity.values import as_plain
from jssp_exp.kernels.compiling import users_cache

_composing = threading.Lock()  # Hydra's parsers and caches are not made for threads


@dataclass(frozen=True)
class Recipe:
    algorithm: str
    choices: dict[str, str]
    nodes: dict[str, Any]  # of the solver and of all groups, used or not
    objects: Parts = field(default_factory=dict)  # built by the user; they replace their nodes
    own_groups: frozenset[str] = frozenset()  # where a user's option replaces its namesake
    # In the user's own process, whose modules may not be as their files say.
    is_live: bool = field(default=False, compare=False)

    @classmethod
    def of(
        cls,
        values: Mapping[str, Any],
        chosen: Mapping[str, Any],
        own_groups: frozenset[str] = frozenset(),
    ) -> "Recipe":
        """A saved config has no names of options, so these are told from their targets."""
        nodes = {SOLVER: options.parameters(SOLVER, DEFAULT_ALGORITHM)}
        for group in (group for group in PARTS if group in values):
            node = nodes[group] = values[group]
            if isinstance(node, dict) and "_target_" in node:
                nodes[group] = node | {"_target_": present_path(node["_target_"])}
        choices = {group: chosen.get(group) or _option_of(group, nodes) for group in GROUPS}
        algorithm = chosen.get("algorithm") or _algorithm_of(nodes, choices)
        return cls(algorithm, choices, nodes, {}, own_groups)

    @classmethod
    def composed(
        cls, algorithm: Any, overrides: Mapping[str, Any], config_dir: str | None = None
    ) -> "Recipe":
        """By Hydra, from the names of options, parameters, and parts that are already built."""
        from jssp_exp.configuration.composing import bundled_composer

        if not isinstance(overrides, Mapping):
            raise JsspError("overrides must be a dict, such as {'crossover': 'cx'}")
        given = dict(overrides)
        algorithm = given.pop("algorithm", algorithm)
        if not isinstance(algorithm, str):
            algorithm, given[SOLVER] = DEFAULT_ALGORITHM, algorithm
        objects = {k: v for k, v in given.items() if k in PARTS and not isinstance(v, str)}
        picked = [key for key in ("reading", *GROUPS) if key in given and key not in objects]
        names = {"algorithm": algorithm} | {key: str(given[key]) for key in picked}
        values = {key: as_plain(given[key]) for key in given if key not in (*picked, *objects)}
        for key in values:
            if str(key).partition(".")[0] in objects:
                raise JsspError(f"{key} cannot be set on an element that is already built")
        with _composing:
            settings = bundled_composer(config_dir).settings_of_keywords(names, values)
        around = settings.surroundings
        recipe = cls.of(settings.values, around.choices, around.own_groups)
        own_names = {group: type(part).__name__ for group, part in objects.items()}
        algorithm = own_names.pop(SOLVER, algorithm)
        choices = recipe.choices | own_names
        return cls(algorithm, choices, recipe.nodes, objects, recipe.own_groups, is_live=True)

    @classmethod
    def released(cls, algorithm: str, overrides: Mapping[str, Any]) -> "Recipe":
        """From what Hydra composed at release. A test holds this equal to `composed`."""
        nodes = {SOLVER: options.parameters(SOLVER, algorithm)}
        choices = snapshot.choices_of(algorithm) | {
            g: overrides[g] for g in GROUPS if g in overrides
        }
        reading = overrides.get("reading", DEFAULT_READING)
        nodes |= {g: options.parameters(g, name, reading) for g, name in choices.items()}
        for key in (key for key in overrides if key not in ("reading", *GROUPS)):
            group, _, parameter = key.partition(".")
            if parameter not in nodes.get(group, {}):
                raise unknown("key", key, options.keys_of(nodes))
            nodes[group][parameter] = overrides[key]
        return cls(algorithm, choices, nodes)

    def parts(self) -> Parts:
        return assemble(self._part, self.choices)

    def is_all_released(self, parts: Parts) -> bool:
        targets = (_target_of(self.nodes[group]) for group in parts.keys() - self.objects)
        is_built_by_us = all(map(is_built_in, parts.values())) and all(map(is_ours, targets))
        return is_built_by_us and not sources.changed_modules()

    def _part(self, group: str) -> Any:
        if group in self.objects:
            return checked(group, self.objects[group])
        node = self.nodes.get(group)
        if not isinstance(node, dict):
            raise unknown(group, node, snapshot.options_of(group))
        # Numba would keep a function's machine code when one that it calls is edited.
        target = str(node.get("_target_")).replace(":", ".")
        with users_cache(_digest_of_users_code(target)):
            return build(group, node)


def _digest_of_users_code(target: str) -> str:
    code = sources.sources_behind([target], with_package=bool(sources.changed_modules()))
    return short_digest(b"\0".join(code.values())) if code else ""


def _target_of(node: Any) -> str:
    return str(node.get("_target_")) if isinstance(node, dict) else ""


def _option_of(group: str, nodes: Mapping[str, Any]) -> str:
    node, released = nodes.get(group), snapshot.options_of(group)
    alike = [name for name in released if released[name]["_target_"] == _target_of(node)]
    if not alike:
        return _target_of(node).rpartition(".")[2]
    return options.canonical(group, max(alike, key=lambda name: released[name] == node))


def _algorithm_of(nodes: Mapping[str, Any], choices: Mapping[str, str]) -> str:
    target, released = _target_of(nodes[SOLVER]), snapshot.options_of(SOLVER)
    alike = [name for name in released if released[name]["_target_"] == target]

    def likeness(name: str) -> tuple[int, bool]:
        return len(snapshot.choices_of(name).items() & choices.items()), name == DEFAULT_ALGORITHM

    return max(alike, key=likeness) if alike else target.rpartition(".")[2]
