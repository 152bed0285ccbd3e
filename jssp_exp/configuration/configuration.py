"""A solver with its elements and all their parameters, and its identity."""

import hashlib
import json
import pickle
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from jssp_exp import checks
from jssp_exp.configuration import options
from jssp_exp.configuration.building import FIRST_PATHS, Parts, assemble, build
from jssp_exp.configuration.packing import copy_of, packed
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.groups import DEFAULT_ALGORITHM, SOLVER, Node
from jssp_exp.identity import snapshot
from jssp_exp.identity.altered import (
    alter,
    altered_places,
    importing_again,
    refuse_sweep_on_import,
    seeded_import,
)
from jssp_exp.identity.labels import label_of
from jssp_exp.identity.loaded import check_loaded_code
from jssp_exp.identity.machine_code import renew_kernels
from jssp_exp.identity.marks import Mark, edited_code, inputs_of, mark_of, own_code
from jssp_exp.identity.objects import live_identity, node_of
from jssp_exp.identity.reach import Place, Reach
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.identity.sources import changed_modules
from jssp_exp.identity.values import plain
from jssp_exp.kernels.compiling import users_cache


@dataclass(frozen=True)
class Configuration:
    algorithm: str
    choices: dict[str, str]  # the option of each group in use
    nodes: dict[str, Node]  # of the solver, and of each of these groups
    marks: dict[str, Mark] = field(default_factory=dict)
    # The parts as they were built for checking. Those in `copied` cannot be built again alike.
    parts: Parts = field(default_factory=dict, compare=False, repr=False)
    copied: frozenset[str] = frozenset()
    own_groups: frozenset[str] = frozenset()
    suffix: str = ""  # for a label that another configuration has
    altered: dict[Place, Any] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        recipe: Recipe,
        runs_dir: Path | None = None,
        environment: Mapping[str, str] = {},
        taken_as_written: Collection[Place] = (),
    ) -> "Configuration":
        """Build everything once to check it, and leave out what the solver does not use."""
        refuse_sweep_on_import()
        parts = recipe.parts()
        nodes = {
            group: node_of(part) if group in recipe.objects else recipe.nodes[group]
            for group, part in parts.items()
        }
        marks, altered = {}, {}
        for group, part in parts.items():
            state, modules = live_identity(part) if group in recipe.objects else ([], [])
            code = own_code(nodes[group], part, modules)
            if group == SOLVER:
                code |= edited_code(nodes, parts)
            if recipe.is_live and (code or state):
                check_loaded_code(code, part)
                reach = _reach_of(part, None if group in recipe.objects else nodes[group])
                renew_kernels(reach.kernels)
                for place in altered_places(reach, taken_as_written):
                    altered[place] = reach.values[place]
                    state.append(str(place).encode() + reach.spelled[place].digest)
                    code |= own_code(nodes[group], part, reach.spelled[place].modules)
            inputs = [*inputs_of(nodes[group], part, runs_dir), *state]
            if environment and (inputs or not is_built_in(part)):
                inputs.append(json.dumps(dict(environment), sort_keys=True).encode())
            if mark := mark_of(code, inputs):
                marks[group] = mark
        choices = {g: options.canonical(g, recipe.choices[g]) for g in parts if g != SOLVER}
        holding = {g for g, part in parts.items() if is_built_in(part) and hasattr(part, "inputs")}
        copied = frozenset(holding | (recipe.objects.keys() & parts.keys()))
        own_groups = recipe.own_groups
        return cls(recipe.algorithm, choices, nodes, marks, parts, copied, own_groups, "", altered)

    @classmethod
    def bundled(cls, algorithm: str = DEFAULT_ALGORITHM, **overrides: Any) -> "Configuration":
        """What the command line makes of these keys, as long as all options are bundled."""
        if snapshot.is_conf_as_released() and not changed_modules():
            return cls.released(algorithm, **overrides)
        return cls.of(Recipe.composed(algorithm, overrides))

    @classmethod
    def released(cls, algorithm: str = DEFAULT_ALGORITHM, **overrides: Any) -> "Configuration":
        """The same in an unedited checkout. Reports name dozens, too many to ask Hydra for."""
        recipe = Recipe.released(algorithm, overrides)
        parts = assemble(lambda group: build(group, recipe.nodes[group]), recipe.choices)
        choices = {g: options.canonical(g, recipe.choices[g]) for g in parts if g != SOLVER}
        return cls(algorithm, choices, {group: recipe.nodes[group] for group in parts}, {}, parts)

    def __getstate__(self) -> dict[str, Any]:
        """For a worker, which unpacks the objects in a run, where their faults are that run's."""
        names = {group: f"the {group} {type(self.parts[group]).__name__}" for group in self.copied}
        parts = {group: packed(name, self.parts[group]) for group, name in names.items()}
        altered = {place: packed(str(place), value) for place, value in self.altered.items()}
        return vars(self) | {"parts": {}, "altered": {}, "_packed": (parts, altered)}

    @contextmanager
    def fresh_parts(self) -> Iterator[Parts]:
        """For one run, so that a part that keeps state cannot carry it into another."""
        meanings = "".join(mark.meaning for mark in self.marks.values())
        with users_cache(meanings):
            with importing_again():
                self._unpack()
                parts = {group: self._fresh(group) for group in self.nodes}
            yield parts

    def _unpack(self) -> None:
        if "_packed" in vars(self):
            parts, altered = vars(self)["_packed"]
            with seeded_import():
                alter({place: pickle.loads(content) for place, content in altered.items()})
                self.parts.update({group: pickle.loads(parts[group]) for group in parts})
            del vars(self)["_packed"]

    def _fresh(self, group: str) -> Any:
        if group not in self.copied:
            return build(group, self.nodes[group])
        part = self.parts[group]
        return part if is_built_in(part) else copy_of(part)

    def with_mark_texts(self, texts: Mapping[str, str]) -> "Configuration":
        """With the texts that these meanings already have in a runs folder."""
        marks = {g: replace(m, text=texts.get(m.meaning, m.text)) for g, m in self.marks.items()}
        return self if marks == self.marks else replace(self, marks=marks)

    @cached_property
    def json(self) -> str:
        described = {}
        for group, node in self.nodes.items():
            target = node["_target_"]
            described[group] = node | {"_target_": FIRST_PATHS.get(target, target)}
            if group in self.marks:
                described[group]["_source_"] = self.marks[group].text
        # Like a null parameter, the default solver goes without saying.
        if _without_nulls(described[SOLVER]) == snapshot.options_of(SOLVER)[DEFAULT_ALGORITHM]:
            del described[SOLVER]
        return json.dumps(described, sort_keys=True)

    @cached_property
    def id(self) -> str:
        nodes = json.loads(self.json)
        # A built-in parameter that is null is left out, so that adding one changes no id.
        for group in nodes.keys() - self.marks.keys():
            nodes[group] = _without_nulls(nodes[group])
        return digest(nodes)

    @cached_property
    def label(self) -> str:
        texts = {group: mark.text for group, mark in self.marks.items()}
        return (
            label_of(self.algorithm, self.choices, self.nodes, texts, self.own_groups) + self.suffix
        )

    def key_that_reads(self, runs_dir: Path) -> str | None:
        """The parameter by which a part starts from that folder's own schedules."""
        known = (getattr(part, "known", None) for part in self.parts.values() if is_built_in(part))
        return next((one.key for one in known if one and one.are_runs_of(runs_dir)), None)

    @property
    def threads(self) -> int:
        threads = getattr(self.parts[SOLVER], "threads", None)
        checks.optional_whole("solver.threads", threads, 1)
        return threads or 1


def _without_nulls(node: Node) -> Node:
    return {key: value for key, value in node.items() if value is not None}


def _reach_of(part: Any, node: Node | None) -> Reach:
    made_by = resolve_name(node["_target_"]) if node else type(part)
    return Reach([part, made_by], getattr(made_by, "__module__", None) or type(part).__module__)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()[:16]
