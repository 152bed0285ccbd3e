"""The pinned runs, by which `make snapshot` tells whether a seed still gives what it gave.

Each pin holds its own parameters, as a stored row does. So a new default in conf/ changes none.
"""

import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jssp_exp.configuration.building import FIRST_PATHS, fitted_budget
from jssp_exp.configuration.configuration import Configuration, digest
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.console import notice
from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.groups import DEFAULT_ALGORITHM, GROUPS, SOLVER, Node
from jssp_exp.identity import snapshot
from jssp_exp.problem.catalog import bundled
from jssp_exp.problem.instance import Instance
from jssp_exp.runner.run import new_search, run_checked, seeded_run
from jssp_exp.search import SEARCH_REVISION
from jssp_exp.search.budget import Budget

PATH = snapshot.PATH.with_name("pins.json")
ALWAYS_RUN = "algorithm=ga"  # for the code around the search, whose edits leave no mark
Pins = dict[str, dict[str, Any]]  # by name: the nodes, their id, and a digest of their results

_SEED = 1
_ONLY_TIMED = Budget(None, 600, False)  # for what ends by itself on a small shop
_SHORT = {"patience": 20, "max_evaluations": 30}  # so that the budget holds some generations
_ONE_BY_ONE = """
import sys
time = 0
for line in sys.stdin.read().splitlines()[1:]:
    print(*[(time := time + int(duration)) - int(duration) for duration in line.split()[1::2]])
"""
_PROGRAM = {
    "_target_": "jssp_exp.Program",
    "command": ["{python}", "-Sc", _ONE_BY_ONE, "{evaluations}"],
}


def stored_pins() -> tuple[int, Pins]:
    stored = json.loads(PATH.read_text(encoding="utf-8"))
    return stored.pop("search_revision"), stored


def renewed_pins(new: Mapping[str, Any], are_all_due: bool) -> Pins:
    """With pins for the options of this new snapshot that have none. Refuses a changed one."""
    revision, pins = stored_pins()
    if revision > SEARCH_REVISION:
        raise JsspError(f"SEARCH_REVISION is {SEARCH_REVISION}, but it has been {revision}")
    pins = pins if revision == SEARCH_REVISION else {}
    due = {name: pins[name] for name in pins if are_all_due or name == ALWAYS_RUN}
    if changed := next(changed_pins(due), None):
        raise JsspError(
            f"the pinned run {changed} has changed, so stored rows would not stand for this code; "
            "raise SEARCH_REVISION in jssp_exp/search/__init__.py, or undo the edit"
        )
    for name, nodes in cases_of(new):
        try:
            pins[name] = pins.get(name) or _pin(nodes)
        except JsspError as error:
            notice(f"{name} gets no pinned run: {error}")
    return pins


def write_pins(pins: Pins) -> None:
    entries = {"search_revision": SEARCH_REVISION} | dict(sorted(pins.items()))
    lines = (f" {json.dumps(name)}: {json.dumps(pin)}" for name, pin in entries.items())
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def changed_pins(pins: Pins) -> Iterator[str]:
    held = []
    for name, pin in pins.items():
        try:
            if pin in held or _pin(pin["nodes"]) == pin:
                held.append(pin)
            else:
                yield name
        except JsspError as error:
            if "CpSat" in pin["nodes"][SOLVER]["_target_"] and not find_spec("ortools"):
                notice(f"{name} is not checked: {error}")
            else:
                yield f"{name} ({error})"


def cases_of(new: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Node]]]:
    """Each algorithm, and each element under each reading in an algorithm that it fits."""

    def nodes_of(algorithm: str, **own: Node) -> dict[str, Node]:
        chosen = {g: new["options"][g][name] for g, name in new["choices"][algorithm].items()}
        nodes = {SOLVER: new["options"]["algorithm"][algorithm], **chosen, **own}
        return {group: _runnable(node) for group, node in nodes.items()}

    for algorithm in new["options"]["algorithm"]:
        yield f"algorithm={algorithm}", nodes_of(algorithm)
        if "threads" in (solver := nodes_of(algorithm)[SOLVER]) and solver["threads"] is None:
            # The pinned shops are too small to be sliced by their size.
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
        yield name, nodes if _fit_together(nodes) else nodes_of(DEFAULT_ALGORITHM, **own)


def _runnable(node: Node) -> Node:
    given = {"source": "schedules", "folder": "schedules", "read": None}
    node = {key: given.get(key, value) for key, value in node.items()}
    node |= {key: min(node[key], _SHORT[key]) for key in _SHORT if isinstance(node.get(key), int)}
    return node | {"_target_": FIRST_PATHS.get(node["_target_"], node["_target_"])}


def _fit_together(nodes: Mapping[str, Node]) -> bool:
    try:
        Recipe.of(nodes, {}).parts()
    except JsspError as error:
        return not isinstance(error, UnfitError)
    return True


def _pin(nodes: Mapping[str, Node]) -> dict[str, Any]:
    here = {"python": sys.executable} if nodes[SOLVER] == _PROGRAM else {}
    recipe = Recipe.of({**nodes, SOLVER: nodes[SOLVER] | here}, {})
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
    is_the_papers = recipe.nodes[SOLVER] == snapshot.options_of(SOLVER)[DEFAULT_ALGORITHM]
    for instance, evaluations in _shops()[: 2 if is_the_papers else None]:
        try:
            budget = fitted_budget(solver, Budget(evaluations, None, False))
        except UnfitError:
            instance, budget = bundled("ft06"), _ONLY_TIMED
        with seeded_run(instance, _SEED):
            search = new_search(parts := recipe.parts(), instance, budget, _SEED)
            one = run_checked(parts, search, instance)
        if one.stop_reason == "optimal":  # which schedule an engine finds depends on its version
            yield [one.makespan, one.lower_bound]
        else:  # the stream shows what changed after the last gain
            yield [one.start_times, one.trace_evaluations, one.evaluations, int(search.stream[0])]
        if budget is _ONLY_TIMED:
            return


def _shops() -> list[tuple[Instance, int]]:
    """With their evaluations: a usual one, one with revisits and zeros, and a large one."""
    jobs = [[((j * k + j) % 4, (7 * j + 11 * k) % 23) for k in range(3 + j % 5)] for j in range(9)]
    awkward = Instance.from_routings("awkward", jobs)
    return [(bundled("la21"), 40_000), (awkward, 5000), (bundled("ta71"), 2000)]


def _write_schedules(folder: Path) -> None:
    """One operation after the other, for the parts that read a schedule."""
    folder.mkdir()
    for shop, _ in _shops():
        starts = shop.duration.cumsum() - shop.duration
        (folder / f"{shop.name}.txt").write_text(" ".join(map(str, starts)))
