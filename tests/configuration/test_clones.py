"""An edit in a clone never passes for the released algorithm, before or after `make snapshot`."""

import json
import shutil

import pytest
from support import ENV, ROOT, exp, run, stored, write

from jssp_exp.cli import pinning
from jssp_exp.configuration import options
from jssp_exp.elements.neighborhood.none import Unchanged
from jssp_exp.groups import GROUPS
from jssp_exp.kernels import compiling
from jssp_exp.search import SEARCH_REVISION

TINY = "instances=ft06 budget.evaluations=20"
ROLLED = """
import numpy as np

class Rolled:
    def create(self, index, search):
        return np.roll(search.instance.job, 1)
"""


class Clone:
    def __init__(self, folder):
        self.folder = folder
        for name in "jssp_exp", "conf":
            shutil.copytree(ROOT / name, folder / name)
        (folder / "instances").symlink_to(ROOT / "instances")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        write(self.folder, {name: text.replace(old, new, 1)})

    def python(self, arguments, check=True):
        """No edit here changes a kernel that runs, so the clone starts with our compiled ones."""
        cache = self.folder / "cache"
        with pytest.MonkeyPatch.context() as patch:
            ours = compiling._cache_folder()
            patch.setattr(compiling, "PACKAGE", self.folder / "jssp_exp")
            its = cache / "jssp_exp" / compiling._cache_folder.__wrapped__().name
        if not its.exists():
            shutil.copytree(ours, its, ignore=shutil.ignore_patterns("users", "*.tmp.*"))
        env = ENV | {"NUMBA_CACHE_DIR": str(cache)}
        return run(f"python {arguments}", self.folder, check, env)

    def makes_a_run(self, arguments):
        """By `python -m`, which prefers a clone in the folder to the installed package."""
        return "1 to do" in self.python(f"-m jssp_exp {arguments} {TINY}").stderr

    def make_snapshot(self):
        return self.python("-m jssp_exp.cli.make_snapshot", check=False)

    def read(self, name):
        return json.loads((self.folder / f"jssp_exp/identity/{name}.json").read_text())


@pytest.fixture
def clone(tmp_path):
    """With the released run of `init=rand` in its folder."""
    assert "1 to do" in exp(f"init=rand {TINY}", tmp_path).stderr
    return Clone(tmp_path)


def test_an_edit_to_the_loop_makes_new_runs(clone):
    loop = "jssp_exp/solvers/evolution.py"
    clone.edit(loop, "Breed generations", "Make generations")
    clone.edit("jssp_exp/elements/neighborhood/tabu/n7.py", "TIE_BITS = 24", "TIE_BITS = 23")
    assert not clone.makes_a_run("init=rand")
    clone.edit(loop, "search.uniform() >=", "search.uniform() >")
    assert clone.makes_a_run("init=rand") and not clone.makes_a_run("init=rand")
    plain, marked = sorted(stored(clone.folder).label, key=len)
    assert plain == "ss init=rand" and marked.startswith("ss@")


def add_element(clone, module, path):
    with (clone.folder / f"jssp_exp/elements/{path}.py").open("a") as source:
        source.write(ROLLED)
    write(clone.folder, {"conf/init/own.yaml": f"_target_: jssp_exp.elements.{module}.Rolled"})


@pytest.mark.slow
@pytest.mark.parametrize(("module", "path"), [("added", "added"), ("init", "init/__init__")])
def test_an_element_added_to_a_clone_is_marked_and_leaves_the_others(module, path, clone):
    add_element(clone, module, path)
    assert (
        "2 planned, 1 already stored" in clone.python(f"-m jssp_exp -m init=own,rand {TINY}").stderr
    )
    clone.edit(f"jssp_exp/elements/{path}.py", "job, 1)", "job, 22)")
    assert clone.makes_a_run("init=own") and stored(clone.folder).label.nunique() == 3


@pytest.mark.slow
def test_an_edited_default_shows_in_the_label_and_table_2_says_why(tmp_path, small_table2):
    clone = Clone(tmp_path)
    shutil.copytree(small_table2, tmp_path / "runs")
    clone.edit("conf/crossover/ppx.yaml", "rate: 0.9", "rate: 0.8")
    assert clone.makes_a_run("")
    runs = stored(tmp_path)
    assert runs.groupby("label").config_id.nunique().max() == 1
    assert "ss crossover.rate=0.8" in set(runs.label)
    table = " ".join(clone.python("-m jssp_exp.report table2").stdout.split())
    assert "crossover.rate=0.8" in table and "as released" in table and "partial" not in table
    assert "rate: 0.8" in clone.python("-m jssp_exp --help").stdout


def test_every_option_has_a_pinned_run_and_all_hold():
    """If a search has to change, raise SEARCH_REVISION and run `make snapshot`."""
    revision, pins = pinning.stored_pins()
    names = {f"{group}={name}" for group in ("algorithm", *GROUPS) for name in options.names(group)}
    assert revision == SEARCH_REVISION and names | {"jssp_exp.Program"} <= pins.keys()
    assert list(pinning.changed_pins(pins)) == []


def test_a_pin_shows_one_more_draw_of_its_element(monkeypatch):
    pins = {name: pinning.stored_pins()[1][name] for name in ("neighborhood=none", "init=rand")}
    monkeypatch.setattr(Unchanged, "improve", lambda _, one, search: search.uniform() * 0 or one)
    assert list(pinning.changed_pins(pins)) == ["neighborhood=none"]


SEEDINGS = [
    ("jssp_exp/search/context.py", "digest[:8]", "digest[8:16]"),
    ("jssp_exp/runner/run.py", "(**elements), budget, seed)", "(**elements), budget, seed + 1)"),
]


@pytest.mark.parametrize("edit", SEEDINGS, ids=["in the search", "around it"])
def test_make_snapshot_refuses_another_way_to_derive_a_seed(edit, tmp_path):
    clone = Clone(tmp_path)
    before = clone.read("snapshot"), clone.read("pins")
    clone.edit(*edit)
    done = clone.make_snapshot()
    assert done.returncode == 1 and "raise SEARCH_REVISION" in done.stderr
    assert (clone.read("snapshot"), clone.read("pins")) == before


@pytest.mark.slow
def test_make_snapshot_takes_that_edit_with_a_new_revision(clone):
    before = clone.read("pins")
    clone.edit(*SEEDINGS[0])
    clone.edit("jssp_exp/search/__init__.py", f"= {SEARCH_REVISION}", f"= {SEARCH_REVISION + 1}")
    assert clone.make_snapshot().returncode == 0
    after = clone.read("pins")
    assert after["search_revision"] == SEARCH_REVISION + 1
    assert after["algorithm=ss"]["results"] != before["algorithm=ss"]["results"]
    assert clone.makes_a_run("init=rand")


@pytest.mark.slow
def test_make_snapshot_takes_a_refactoring_a_new_default_and_a_new_element(clone):
    before = clone.read("pins")
    clone.edit("jssp_exp/solvers/evolution.py", "if parents is None:", "if None is parents:")
    clone.edit("conf/crossover/cx.yaml", "rate: 0.9", "rate: 0.8")
    add_element(clone, "added", "added")
    assert clone.make_snapshot().returncode == 0
    after = clone.read("pins")
    assert after.pop("init=own")["nodes"]["init"]["_target_"].endswith("Rolled") and after == before
    assert not clone.makes_a_run("init=rand")
