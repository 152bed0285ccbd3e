"""Sweeps in one process each run the modules of their own config folder."""

import sys
from pathlib import Path

import numpy as np
import pytest
from support import plain_decode, write

from jssp_exp import JsspError, load_instance, rerun, sweep

START = """
import numpy as np
from {} import STEPS

class Start:
    def create(self, index, search):
        return np.roll(search.instance.job, STEPS)
"""


@pytest.fixture(autouse=True)
def isolated_imports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in "start", "steps", "space", "space.steps", "nested":
        sys.modules.pop(name, None)


def write_folders(steps_module="steps", start_folders="ab"):
    """Write the folders a and b, whose `start` rolls the chromosome by different steps."""
    for folder in start_folders:
        write(Path(folder), {"start.py": START.format(steps_module)})
    for folder, steps in ("a", 1), ("b", 15):
        files = {f"{steps_module.replace('.', '/')}.py": f"STEPS = {steps}"}
        write(Path(folder), files | {"init/own.yaml": "_target_: start.Start"})


def row_from(folder):
    return sweep({"init": "own"}, config_dir=folder, instances="ft10", evaluations=1).iloc[0]


def makespan_for(steps):
    instance = load_instance("ft10")
    return plain_decode(instance.routings, np.roll(instance.job, steps).tolist())[0]


@pytest.mark.parametrize(
    "layout",
    [{}, {"steps_module": "space.steps"}, {"start_folders": "."}],
    ids=["modules", "namespace package", "imported from the working folder"],
)
def test_each_sweep_runs_the_code_of_its_own_folder(layout):
    write_folders(**layout)
    first, second, again = map(row_from, "aba")
    assert first.makespan == makespan_for(1) != makespan_for(15) == second.makespan
    assert first.run_id == again.run_id != second.run_id


@pytest.mark.slow
def test_a_folder_that_the_user_put_on_the_path_yields_to_a_later_one():
    write_folders()
    sys.path.append("a")
    assert [row_from(folder).makespan for folder in "aba"] == list(map(makespan_for, (1, 15, 1)))


@pytest.mark.slow
def test_rerun_needs_the_folder_of_its_row():
    write_folders()
    first, second = map(row_from, "ab")
    assert rerun(second).makespan == second.makespan
    with pytest.raises(JsspError, match="has changed since this row was made"):
        rerun(first)
    assert rerun(first, config_dir="a").makespan == first.makespan


def test_a_module_that_hides_that_of_the_config_folder_is_named(tmp_path, capsys):
    write_folders()
    sys.path.insert(0, str(tmp_path / "a"))
    row_from("b")
    assert f"{tmp_path / 'b/start.py'} is not used, because" in capsys.readouterr().err


def test_a_modified_variable_in_the_module_of_a_nested_target_makes_new_runs():
    write_folders()
    yaml = "_target_: start.Outer\ninner: {_target_: nested.Inner}"
    outer = START.format("steps") + "class Outer(Start):\n    def __init__(self, inner): pass"
    write(Path("a"), {"start.py": outer, "nested.py": "class Inner: k = 1", "init/own.yaml": yaml})
    before = row_from("a")
    sys.modules["nested"].Inner.k = 2
    assert row_from("a").run_id != before.run_id
