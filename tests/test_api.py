"""`sweep` and `rerun`, in this process and in a real Jupyter kernel."""

import importlib
import sys
from dataclasses import dataclass

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from support import PATIENCE, essence, exp, stored, write

import jssp_exp
from jssp_exp import JsspError, load_results, rerun, sweep

STREAMS = "stdout", "stderr"
SMALL = {"instances": "ft10", "evaluations": 200}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("own", None)


def test_a_sweep_stores_what_the_command_does_and_returns_its_own_rows(tmp_path, capsys):
    exp(
        "-m algorithm=ga,memetic crossover.rate=0.8 instances=ft10 budget.evaluations=200", tmp_path
    )
    grid = {"algorithm": ["ga", "ss"], "crossover.rate": np.array([0.8, 0.9], np.float32)}
    runs = sweep(grid, repeats=np.int64(2), **SMALL)
    assert "8 planned, 1 already stored" in capsys.readouterr().err
    labels = ["ga crossover.rate=0.8", "ga", "ss crossover.rate=0.8", "ss"]
    assert list(zip(runs.label, runs.seed, strict=True)) == [(a, s) for a in labels for s in (0, 1)]
    assert essence(sweep(grid, repeats=2, **SMALL)) == essence(runs) and len(stored(tmp_path)) == 9


def test_a_row_is_redone_from_its_folder_alone(tmp_path):
    shop = [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(1, 2), (0, 5)]]
    grid = {"algorithm": ["ga", "anneal"], "neighborhood": ["vns", "anneal"]}
    runs = sweep(
        grid, instances=["la21", jssp_exp.load_instance(shop)], evaluations=900, runs_dir="r"
    )
    for place in range(len(runs)):
        again = rerun(load_results("r").iloc[place])
        assert again.start_times == list(load_results("r").start_times[place])
    row = next(pd.read_parquet("r/results").query("instance != 'la21'").itertuples())
    assert rerun(row, runs_dir="r").makespan == rerun(row, instance=shop).makespan == row.makespan
    with pytest.raises(JsspError, match="no copy"):
        rerun(row)


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        (["ga"], "must be a dict"),
        ({"crossover": []}, "no value for crossover"),
        ({"crossover": ["ppz"]}, "did you mean ppx"),
        ({"crossover.rat": 1}, "did you mean crossover.rate"),
        ({"budget.seconds": 1}, "evaluations or seconds"),
        ({"algorithm": "ga", "selection": ["all", "restr"]}, "no job"),
    ],
)
def test_a_bad_grid_is_refused_before_any_run(grid, cause, tmp_path):
    with pytest.raises(JsspError, match=cause):
        sweep(grid, **SMALL)
    assert not list(tmp_path.iterdir())


OWN = """
import numpy as np
STEPS = 1

class Rolled:
    def __init__(self, turns):
        self.turns = turns

    def create(self, index, search):
        return np.roll(search.instance.job, STEPS * self.turns + 0)
"""


def test_an_object_has_the_id_of_its_yaml_file(tmp_path, capsys):
    write(tmp_path, {"mine/own.py": OWN, "mine/init/own.yaml": "_target_: own.Rolled\nturns: 2"})
    by_name = sweep({"init": "own"}, config_dir="mine", **SMALL)
    by_object = sweep({"init": importlib.import_module("own").Rolled(2)}, **SMALL)
    assert by_name.run_id.item() == by_object.run_id.item()
    assert (
        "1 already stored"
        in exp("--config-dir mine init=own instances=ft10 budget.evaluations=200", tmp_path).stderr
    )


@pytest.mark.parametrize("edit", [("STEPS = 1", "STEPS = 22"), ("+ 0", "+ 11")])
@pytest.mark.parametrize("has_swept", [False, True])
def test_an_edit_that_python_has_not_loaded_is_refused(edit, has_swept, tmp_path):
    write(tmp_path, {"own.py": OWN})
    sys.path.append(str(tmp_path))
    own = importlib.import_module("own")
    old = own.Rolled(1)
    before = sweep({"init": old}, **SMALL) if has_swept else None
    write(tmp_path, {"own.py": OWN.replace(*edit)})
    with pytest.raises(JsspError, match="reload the module"):
        sweep({"init": old}, **SMALL)
    importlib.reload(own)
    with pytest.raises(JsspError, match="before its module was reloaded"):
        sweep({"init": old}, **SMALL)
    assert len(sweep({"init": own.Rolled(1)}, **SMALL)) == 1
    if has_swept:
        with pytest.raises(JsspError):
            rerun(before.iloc[0])


def test_an_objects_arrays_are_part_of_its_identity():
    @dataclass
    class Fixed:
        genes: np.ndarray

        def create(self, index, search):
            return self.genes

    job = jssp_exp.load_instance("ft10").job
    runs = sweep({"init": [Fixed(job), Fixed(job[::-1]), Fixed(job.copy())]}, **SMALL)
    assert runs.label.nunique() == len(runs) == 2


CELL = """
import numpy as np, jssp_exp
STEPS = {steps}

def rolled(genes):
    {docstring}
    return np.roll(genes, STEPS)

class Roll:
    def cross(self, parents, search):
        return rolled(parents[0].genes)

runs = jssp_exp.sweep({{"crossover": [Roll(), "ppx"]}}, instances="ft10", evaluations=2000)
assert jssp_exp.rerun(runs.iloc[0]).start_times == list(runs.start_times[0])
print(runs.label[0])
"""


@pytest.mark.slow
def test_a_notebook_sweeps_an_element_of_its_own_cell(tmp_path):
    versions = [(1, ""), (1, '"""Rolls."""  # on'), (2, "")]
    cells = [nbformat.v4.new_code_cell(CELL.format(steps=s, docstring=d)) for s, d in versions]
    client = NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=PATIENCE)
    shown = [
        {name: "".join(out.text for out in cell.outputs if out.name == name) for name in STREAMS}
        for cell in client.execute(cwd=str(tmp_path)).cells
    ]
    assert [one["stderr"].split(",")[1][:2] for one in shown] == [" 0", " 2", " 1"]
    first, same, edited = (one["stdout"] for one in shown)
    assert first == same != edited and first.startswith("ss crossover=Roll@")


def test_a_rerun_that_differs_says_so(tmp_path):
    row = sweep({"algorithm": "ga"}, runs_dir=tmp_path, **SMALL).iloc[0].to_dict()
    with pytest.warns(UserWarning, match="the row has the makespan 1, and its rerun"):
        rerun(row | {"makespan": 1}, runs_dir=tmp_path)
