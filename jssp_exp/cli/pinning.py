"""The pinned results, from which `make snapshot` tells whether a seed still gives the same result.

identity/pins.json has these sections:

- `runs`: a short run of each algorithm and element. Each holds its own parameters, as a stored row
  does, so a new default in conf/ does not change it.
- `values`: a hash of each value that a user's code can read from `search`.
- `released`: ids and results of earlier releases, which only the tests read. They are never
  rewritten.
"""

import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import chdir
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from jssp_exp.cli.pinned_values import value_digests
from jssp_exp.configuration.building import FIRST_PATHS, fitted_budget
from jssp_exp.configuration.configuration import Configuration, digest
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.console import notice
from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.groups import DEFAULT_ALGORITHM, GROUPS, SOLVER, Node
from jssp_exp.identity import snapshot
from jssp_exp.problem.catalog import bundled
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import new_search, run_checked, seeded_run
from jssp_exp.search import SEARCH_REVISION
from jssp_exp.search.budget import Budget

PATH = snapshot.PATH.with_name("pins.json")
# This run is repeated after any edit, since the code around the search has no hash in the snapshot.
ALWAYS_RUN = "algorithm=ga"
PinnedRuns = dict[str, dict[str, Any]]  # Each has its nodes, their id, and a hash of its results.

_SEED = 1
_TIME_BUDGET = Budget(None, 600, False)  # This is for solvers that finish a small instance early.
_LIMITS = {"patience": 20, "max_evaluations": 30}  # They let several generations fit the budget.
_SEQUENTIAL_SCHEDULER = """
import sys
time = 0
for line in sys.stdin.read().splitlines()[1:]:
    print(*[(time := time + int(duration)) - int(duration) for duration in line.split()[1::2]])
"""
_PROGRAM = {
    "_target_": "jssp_exp.Program",
    "command": ["{python}", "-Sc", _SEQUENTIAL_SCHEDULER, "{evaluations}"],
}


def read_pins() -> dict[str, Any]:
    return json.loads(PATH.read_text(encoding="utf-8"))


def write_pins(pins: Mapping[str, Any]) -> None:
    """Write the pins with one line for each entry of a section, which keeps diffs readable."""

    def section(value: Any) -> str:
        if not isinstance(value, dict):
            return json.dumps(value)
        lines = (f"  {json.dumps(name)}: {json.dumps(value[name])}" for name in sorted(value))
        return "{\n" + ",\n".join(lines) + "\n }"

    sections = (f" {json.dumps(name)}: {section(value)}" for name, value in pins.items())
    PATH.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


def updated_pins(new_snapshot: Mapping[str, Any], repeat_all: bool) -> dict[str, Any]:
    """Check the pins, and add one for each new option and value. A new revision resets them."""
    pins = read_pins()
    if (revision := pins["search_revision"]) > SEARCH_REVISION:
        raise JsspError(f"SEARCH_REVISION is {SEARCH_REVISION}, but it was already {revision}")
    if revision < SEARCH_REVISION:
        pins |= {"search_revision": SEARCH_REVISION, "runs": {}, "values": {}}
    runs = pins["runs"]
    repeated = {name: runs[name] for name in runs if repeat_all or name == ALWAYS_RUN}
    if changed := next(chain(changed_values(pins["values"]), changed_runs(repeated)), None):
        raise JsspError(
            f"the pinned result of {changed} has changed, so stored rows would not match this "
            "code; raise SEARCH_REVISION in jssp_exp/search/__init__.py, or undo the edit"
        )
    for name, nodes in _cases(new_snapshot):
        try:
            runs[name] = runs.get(name) or _pin(nodes)
        except JsspError as error:
            notice(f"{name} gets no pinned run: {error}")
    return pins | {"values": value_digests()}


def changed_values(pinned: Mapping[str, str]) -> Iterator[str]:
    """Yield the name of each pinned value that has changed or is gone."""
    current = value_digests()
    return (name for name in pinned if pinned[name] != current.get(name))


def changed_runs(pinned: PinnedRuns) -> Iterator[str]:
    """Repeat the pinned runs, and yield the name of each one that now differs or fails."""
    unchanged = []
    for name, pin in pinned.items():
        try:
            if pin in unchanged or _pin(pin["nodes"]) == pin:
                unchanged.append(pin)
            else:
                yield name
        except JsspError as error:
            if "CpSat" in pin["nodes"][SOLVER]["_target_"] and not find_spec("ortools"):
                notice(f"{name} is not checked: {error}")
            else:
                yield f"{name} ({error})"


def _cases(new: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Node]]]:
    """Yield each algorithm, and each element under each `reading` in a compatible algorithm."""

    def nodes_of(algorithm: str, **own: Node) -> dict[str, Node]:
        chosen = {g: new["options"][g][name] for g, name in new["choices"][algorithm].items()}
        nodes = {SOLVER: new["options"]["algorithm"][algorithm], **chosen, **own}
        return {group: _runnable(node) for group, node in nodes.items()}

    for algorithm in new["options"]["algorithm"]:
        yield f"algorithm={algorithm}", nodes_of(algorithm)
        if "threads" in (solver := nodes_of(algorithm)[SOLVER]) and solver["threads"] is None:
            # The pinned instances are so small that they would get only one time window.
            two = {SOLVER: solver | {key: 2 for key in ("threads", "slices") if key in solver}}
            yield f"algorithm={algorithm} solver.threads=2", nodes_of(algorithm, **two)
    yield "jssp_exp.Program", {SOLVER: _PROGRAM}
    elements = {f"{g}={name}": node for g in GROUPS for name, node in new["options"][g].items()}
    for reading, changed in new["readings"].items():
        elements |= {f"{option} reading={reading}": node for option, node in changed.items()}
    for name, node in elements.items():
        own = {name.partition("=")[0]: node}
        algorithm = "ga" if own.keys() & {"selection", "update"} else DEFAULT_ALGORITHM
        nodes = nodes_of(algorithm, **own)
        yield name, nodes if _are_compatible(nodes) else nodes_of(DEFAULT_ALGORITHM, **own)


def _runnable(node: Node) -> Node:
    """Fill in a node's required paths, and shorten its local search."""
    given = {"source": "schedules", "folder": "schedules", "read": None}
    node = {key: given.get(key, value) for key, value in node.items()}
    node |= {key: min(node[key], _LIMITS[key]) for key in _LIMITS if isinstance(node.get(key), int)}
    return node | {"_target_": FIRST_PATHS.get(node["_target_"], node["_target_"])}


def _are_compatible(nodes: Mapping[str, Node]) -> bool:
    try:
        Recipe.of(nodes, {}).parts()
    except JsspError as error:
        return not isinstance(error, IncompatibleError)
    return True


def _pin(nodes: Mapping[str, Node]) -> dict[str, Any]:
    """Run these nodes, and return their entry for pins.json."""
    interpreter = {"python": sys.executable} if nodes[SOLVER] == _PROGRAM else {}
    recipe = Recipe.of({**nodes, SOLVER: nodes[SOLVER] | interpreter}, {})
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        _write_schedules(Path("schedules"))
        used = {group: nodes[group] for group in recipe.parts()}
        return {
            "id": Configuration("", {}, used).id,
            "results": digest(list(_results(recipe))),
            "nodes": used,
        }


def _results(recipe: Recipe) -> Iterator[list[Any]]:
    solver = recipe.parts()[SOLVER]
    is_evolution = recipe.nodes[SOLVER] == snapshot.options_of(SOLVER)[DEFAULT_ALGORITHM]
    for instance, evaluations in list(_instances().items())[: 2 if is_evolution else None]:
        try:
            budget = fitted_budget(solver, Budget(evaluations, None, False))
        except IncompatibleError:
            instance, budget = bundled("ft06"), _TIME_BUDGET
        with seeded_run(instance, _SEED):
            search = new_search(parts := recipe.parts(), instance, budget, _SEED)
            one = run_checked(parts, search, instance)
        if one.stop_reason == "optimal":  # The schedule depends on the version of CP-SAT.
            yield [one.makespan, one.lower_bound]
        else:  # The random state reveals changes after the last improvement.
            yield [one.start_times, one.trace_evaluations, one.evaluations, int(search.stream[0])]
        if budget is _TIME_BUDGET:
            return


def _instances() -> dict[Instance, int]:
    """Return a typical, an irregular and a large instance, with the evaluations for each."""
    jobs = [[((j * k + j) % 4, (7 * j + 11 * k) % 23) for k in range(3 + j % 5)] for j in range(9)]
    irregular = Instance.from_routings("awkward", jobs)
    return {bundled("la21"): 40_000, irregular: 5000, bundled("ta71"): 2000}


def _write_schedules(folder: Path) -> None:
    """Write a sequential schedule of each instance, for the parts that read schedules."""
    folder.mkdir()
    for instance in _instances():
        starts = instance.duration.cumsum() - instance.duration
        (folder / f"{instance.name}.txt").write_text(" ".join(map(str, starts)))
