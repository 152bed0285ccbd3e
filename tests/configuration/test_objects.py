"""Objects that can give different results never share an id, and equal ones always do."""

import importlib
import json
import sys
import threading
from collections import defaultdict
from dataclasses import dataclass, make_dataclass
from functools import wraps
from typing import NamedTuple

import numpy as np
import pytest
from support import write

from jssp_exp import JsspError, rerun, solve, sweep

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
        lambda salt: Asks(with_attribute(salt)),
        lambda salt: type("Made", (), {"salt": salt, "create": Named.create})(),
        lambda salt: make_dataclass("Made", [], namespace={"salt": salt, "create": Named.create})(),
    ],
    ids=[
        *("named tuple", "mangled slot", "one slot", "int", "list", "defaultdict", "method"),
        *("wraps", "function attribute", "type", "make_dataclass"),
    ],
)
def test_state_counts_wherever_it_is_kept(make):
    runs = sweep({"init": [make(5), make(777), make(5)]}, **SMALL)
    alone = [solve("ft10", evaluations=1, overrides={"init": make(salt)}) for salt in (5, 777)]
    assert runs.makespan.tolist() == [one.makespan for one in alone]
    assert runs.run_id.nunique() == runs.label.nunique() == runs.makespan.nunique() == 2


def test_a_named_tuple_is_one_element_and_shows_its_fields():
    (row,) = sweep({"init": Named(5)}, **SMALL).itertuples()
    assert json.loads(row.config)["init"]["salt"] == 5 and row.label.endswith(" init.salt=5")


class Locked:
    def __init__(self):
        self.salt, self.lock = 5, threading.Lock()

    create = Named.create


class Declared(Locked):
    def __getstate__(self):
        return {"salt": self.salt}


def test_what_has_no_content_is_refused_until_it_is_declared():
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


def test_a_change_to_a_loaded_module_makes_new_runs(own, capsys):
    labels = [sweep({"init": own.Start()}, **SMALL).label.item()]
    assert "note" not in capsys.readouterr().err
    for place, change in CHANGES.items():
        exec(change, {"own": own})
        (row,) = sweep({"init": own.Start()}, **SMALL).itertuples()
        assert row.label not in labels and row.makespan == makespan_of(own), change
        assert f"{place} was modified after import" in capsys.readouterr().err
        labels.append(row.label)
        own.MEMO.clear()


def test_the_changes_reach_a_spawned_worker_and_an_option_by_name(own, monkeypatch):
    monkeypatch.setenv("JSSP_EXP_START_METHOD", "spawn")
    plain = sweep({"init": "own"}, config_dir="mine", **SMALL)
    exec("\n".join(CHANGES.values()), {"own": own})
    changed = sweep({"init": ["own", own.Start()]}, config_dir="mine", **SMALL)
    assert changed.makespan.item() == makespan_of(own) != plain.makespan.item()


def test_a_rerun_minds_a_change_but_not_what_runs_have_noted(own):
    row = sweep({"init": own.Start()}, **SMALL).iloc[0]
    assert [rerun(row).makespan, rerun(row).makespan] == [row.makespan] * 2 and own.MEMO
    own.Start.salt = 777
    with pytest.raises(JsspError, match="has changed since this row was made"):
        rerun(row)


def test_a_change_without_content_is_refused_by_name(own):
    own.Start.added = threading.Lock()
    with pytest.raises(JsspError, match=r"own\.Start\.added was modified and cannot be pickled"):
        sweep({"init": own.Start()}, **SMALL)
