"""Objects that can give different results never share an id, and equal ones always do."""

import importlib
import json
import re
import sys
import threading
from collections import defaultdict
from dataclasses import dataclass, make_dataclass
from functools import wraps
from typing import NamedTuple

import numpy as np
import pytest
from support import ENV, run, write

from jssp_exp import JsspError, rerun, solve, sweep
from jssp_exp.identity.serialization import Serialization

SMALL = {"instances": "ft10", "evaluations": 1, "workers": 1}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in "own", "helping":
        sys.modules.pop(name, None)


def shuffled(search, salt):
    return np.random.default_rng(salt).permutation(search.instance.job)


class Named(NamedTuple):
    salt: int

    def create(self, index, search):
        return shuffled(search, self.salt)


class Mangled:
    __slots__ = ("__salt",)

    def __init__(self, salt):
        self.__salt = salt

    def create(self, index, search):
        return shuffled(search, self.__salt)


class OneSlot:
    __slots__ = "salt"

    def __init__(self, salt):
        self.salt = salt

    create = Named.create


class Number(int):
    def create(self, index, search):
        return shuffled(search, int(self))


class Listed(list):
    def create(self, index, search):
        return shuffled(search, self[0])


@dataclass
class Asks:
    ask: object

    def create(self, index, search):
        return shuffled(search, self.ask("salt") if callable(self.ask) else self.ask["salt"])


class Parses(Asks):
    def create(self, index, search):
        return shuffled(search, int(self.ask.pattern))


class First(Asks):
    def create(self, index, search):
        return shuffled(search, int(next(iter(self.ask))))


class Looks(Asks):
    def create(self, index, search):
        return shuffled(search, self.ask.get(1, 5))


def wrapping(salt):
    return wraps(shuffled)(lambda key: salt)


def with_attribute(salt):
    def ask(key):
        return ask.salt

    ask.salt = salt
    return ask


@pytest.mark.parametrize(
    "make",
    [
        Named,
        Mangled,
        OneSlot,
        Number,
        lambda salt: Listed([salt]),
        lambda salt: Asks(defaultdict(lambda: salt)),
        lambda salt: Asks({"salt": salt}.get),
        lambda salt: Asks(wrapping(salt)),
        lambda salt: Parses(re.compile(str(salt))),
        lambda salt: First({"5": 0, "777": 0} if salt == 5 else {"777": 0, "5": 0}),
        lambda salt: Looks({"1": 777} if salt == 5 else {1: 777}),
        lambda salt: Looks({1: salt, "mixed": 0}),
        lambda salt: Asks(with_attribute(salt)),
        lambda salt: type("Made", (), {"salt": salt, "create": Named.create})(),
        lambda salt: make_dataclass("Made", [], namespace={"salt": salt, "create": Named.create})(),
    ],
    ids=[
        *("named tuple", "mangled slot", "one slot", "int", "list", "defaultdict", "method"),
        *("wraps", "regex", "dict order", "key type", "mixed keys"),
        *("function attribute", "type", "make_dataclass"),
    ],
)
def test_state_is_part_of_the_id_wherever_it_is_kept(make):
    runs = sweep({"init": [make(5), make(777), make(5)]}, **SMALL)
    alone = [solve("ft10", evaluations=1, overrides={"init": make(salt)}) for salt in (5, 777)]
    assert runs.makespan.tolist() == [one.makespan for one in alone]
    assert runs.run_id.nunique() == runs.label.nunique() == runs.makespan.nunique() == 2


def test_a_named_tuple_is_one_element_and_shows_its_fields():
    (row,) = sweep({"init": Named(5)}, **SMALL).itertuples()
    assert json.loads(row.config)["init"]["salt"] == 5 and row.label.endswith(" init.salt=5")


class Rule:
    def __init__(self, weight):
        self.weight, self.neighbors = weight, set()


def rules(weights):
    return [Rule(weight) for weight in weights]


def complete_graph(weights):
    nodes = rules(weights)
    for node in nodes:
        node.neighbors.update(nodes)
    return set(nodes)


SETS = {
    "objects": lambda weights: set(rules(weights)),
    "tuples": lambda weights: {(1, rule) for rule in rules(weights)},
    "frozensets": lambda weights: {frozenset([rule, "x"]) for rule in rules(weights)},
    "closures": lambda weights: {with_attribute(weight) for weight in weights},
    "cycles": complete_graph,
}


@pytest.mark.parametrize("kind", SETS)
def test_a_set_is_identified_by_its_content_and_not_by_addresses(kind):
    orders = range(12), reversed(range(12)), [5, 0, 7, 2, 9, 4, 11, 6, 1, 8, 3, 10], range(1, 13)
    sets = [SETS[kind](weights) for weights in orders]
    *equal, other = (Serialization(one).digest for one in sets)
    assert len(set(equal)) == 1 and other not in equal


SCRIPT_WITH_SETS = """
import jssp_exp

class Rule:
    def __init__(self, weight):
        self.weight = weight

class Start:
    def __init__(self):
        self.rules = {Rule(weight) for weight in range(9)}
        self.pairs = {frozenset(pair) for pair in ("az", "by", "cx", "dw", "ev")}

    def create(self, index, search):
        return search.instance.job

jssp_exp.sweep({"init": Start()}, instances="ft06", evaluations=1)
"""


@pytest.mark.slow
def test_a_set_gives_the_same_id_in_another_process(tmp_path):
    write(tmp_path, {"script.py": SCRIPT_WITH_SETS})
    for seed, expected in ("1", "1 to do"), ("2", "1 already stored"):
        done = run("python script.py", tmp_path, env=ENV | {"PYTHONHASHSEED": seed})
        assert expected in done.stderr


def test_the_serialization_is_that_of_stored_ids():
    """Commit b4e24aa gave this digest. It avoids bytecode, which depends on Python's version."""
    shared, array = [1, 2.5], np.arange(3, dtype=np.int32)
    sets = {10, 9}, {("b", 1), ("a", 2)}, {frozenset({8, 1}), frozenset({2, 16})}
    value = [shared, {"z": shared, 1: None}, array, array, sets, defaultdict(list, a=shared), len]
    assert Serialization(value).digest.hex()[:16] == "0942868645702c0d"


SCRIPT_WITH_CACHES = """
import functools, numpy as np, jssp_exp, helping

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

triple = functools.lru_cache(maxsize=2)(helping.triple)

class Start:
    @functools.cache
    def steps(self):
        return fibonacci(60) % 7 + triple(5) + helping.one()

    def create(self, index, search):
        return np.roll(search.instance.job, self.steps())

runs = jssp_exp.sweep({"init": Start()}, instances="ft10", evaluations=1)
alone = jssp_exp.solve("ft10", evaluations=1, overrides={"init": Start()})
assert list(runs.start_times[0]) == alone.start_times
"""


@pytest.mark.slow
def test_cached_functions_of_a_script_reach_a_spawned_worker(tmp_path):
    helping = "import functools\ndef triple(x): return 3 * x\n@functools.cache\ndef one(): return 1"
    write(tmp_path, {"script.py": SCRIPT_WITH_CACHES, "helping.py": helping})
    done = run("python script.py", tmp_path, env=ENV | {"JSSP_EXP_START_METHOD": "spawn"})
    assert "1 to do" in done.stderr


class Locked:
    def __init__(self):
        self.salt, self.lock = 5, threading.Lock()

    create = Named.create


class Declared(Locked):
    def __getstate__(self):
        return {"salt": self.salt}


def test_an_object_that_cannot_be_pickled_is_refused_until_getstate_omits_the_cause():
    with pytest.raises(JsspError, match=r"run id for Locked.*lock.*__getstate__"):
        sweep({"init": Locked()}, **SMALL)
    assert len(sweep({"init": Declared()}, **SMALL)) == 1


OWN = """
import numpy as np
import helping
from helping import TURNS

TABLE = np.arange(3)
MEMO = {}

class Base:
    inherited = 0

class Start(Base):
    salt = 5
    computed = 2**3

    def extra(self):
        return 0

    def create(self, index, search):
        salt = self.salt + self.computed + self.inherited + getattr(self, "added", 0) + self.extra()
        salt += TABLE.sum() + helping.WEIGHTS["a"] + TURNS[0] + MEMO.setdefault("zero", 0)
        return np.random.default_rng(salt).permutation(search.instance.job)
"""
FILES = {
    "own.py": OWN,
    "helping.py": "WEIGHTS = {'a': 1}\nTURNS = [0]",
    "mine/init/own.yaml": "_target_: own.Start",
}
CHANGES = {
    "own.Start.salt": "own.Start.salt = 777",
    "own.Start.computed": "own.Start.computed = 777",
    "own.Start.added": "own.Start.added = 777",
    "own.Base.inherited": "own.Base.inherited = 777",
    "own.Start.extra": "own.Start.extra = lambda self: 777",
    "own.TABLE": "own.TABLE[0] = 777",
    "helping.WEIGHTS": "own.helping.WEIGHTS['a'] = 777",
    "own.TURNS": "own.TURNS[0] = 777",
}


@pytest.fixture
def own(tmp_path):
    write(tmp_path, FILES)
    importlib.invalidate_caches()
    return importlib.import_module("own")


def makespan_of(own):
    return solve("ft10", evaluations=1, overrides={"init": own.Start()}).makespan


@pytest.mark.slow
def test_a_change_to_a_loaded_module_makes_new_runs(own, capsys):
    labels = [sweep({"init": own.Start()}, **SMALL).label.item()]
    assert "note" not in capsys.readouterr().err
    for variable, change in CHANGES.items():
        exec(change, {"own": own})
        (row,) = sweep({"init": own.Start()}, **SMALL).itertuples()
        assert row.label not in labels and row.makespan == makespan_of(own), change
        assert f"{variable} was modified after import" in capsys.readouterr().err
        labels.append(row.label)
        own.MEMO.clear()


@pytest.mark.slow
def test_modified_variables_reach_a_spawned_worker_also_for_a_yaml_option(own, monkeypatch):
    monkeypatch.setenv("JSSP_EXP_START_METHOD", "spawn")
    plain = sweep({"init": "own"}, config_dir="mine", **SMALL)
    exec("\n".join(CHANGES.values()), {"own": own})
    changed = sweep({"init": ["own", own.Start()]}, config_dir="mine", **SMALL)
    assert changed.makespan.item() == makespan_of(own) != plain.makespan.item()


def test_rerun_refuses_a_modified_variable_unless_a_run_modified_it(own):
    row = sweep({"init": own.Start()}, **SMALL).iloc[0]
    assert [rerun(row).makespan, rerun(row).makespan] == [row.makespan] * 2 and own.MEMO
    own.Start.salt = 777
    with pytest.raises(JsspError, match="has changed since this row was made"):
        rerun(row)


def test_a_modified_variable_that_cannot_be_pickled_is_refused_by_name(own):
    own.Start.added = threading.Lock()
    with pytest.raises(JsspError, match=r"own\.Start\.added was modified and cannot be pickled"):
        sweep({"init": own.Start()}, **SMALL)
