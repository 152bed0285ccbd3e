"""The command line and Python plan the same runs, and give the same notes."""

import sys
from dataclasses import replace
from enum import Enum
from fractions import Fraction

import pytest
from support import exp, run, stored, write

from jssp_exp import JsspError, load_instance, solve, sweep

FILES = {
    "mine/algorithm/short.yaml": """# @package _global_
instances: [la01, la02]
repeats: 2
budget: {evaluations: 70, stop_at_bound: false}
colour: red
""",
    "mine/algorithm/scaled.yaml": """# @package _global_
neighborhood: {patience: "${budget.evaluations}"}
""",
    "mine/algorithm/misplaced.yaml": "seed: 3",
}
TINY = {"instances": "ft06", "evaluations": 50}
TYPED_TINY = "instances=ft06 budget.evaluations=50"


@pytest.fixture(autouse=True)
def in_a_folder_with_own_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    write(tmp_path, FILES)


def notes_in(text):
    return sorted(line for line in text.splitlines() if line.startswith(("note:", "Skipping")))


@pytest.mark.parametrize(
    ("typed", "grid", "arguments", "notes"),
    [
        ("reading=literal instances=ft06", {"reading": "literal"}, {"instances": "ft06"}, 0),
        ("algorithm=short", {"algorithm": "short"}, {}, 1),
        (f"algorithm=scaled {TYPED_TINY}", {"algorithm": "scaled"}, TINY, 0),
        (
            f"algorithm=ga,ss selection=rws distance=hamd seed=4 {TYPED_TINY}",
            {"algorithm": ["ga", "ss"], "selection": "rws", "distance": "hamd"},
            TINY | {"seed": 4},
            2,
        ),
    ],
)
def test_one_request_gives_the_same_ids_and_notes(typed, grid, arguments, notes, tmp_path, capsys):
    printed = exp(f"-m --config-dir mine {typed}", tmp_path).stderr
    runs = sweep(grid, config_dir="mine", runs_dir="python", **arguments)
    assert sorted(runs.run_id) == sorted(stored(tmp_path).run_id)
    assert notes_in(capsys.readouterr().err) == notes_in(printed)
    assert len(notes_in(printed)) == notes


def test_solve_takes_the_budget_of_the_literal_reading():
    result = solve("ft10", overrides={"reading": "literal"})
    assert (result.evaluations, result.stop_reason) == (1_000_000, "evaluations")


def test_solve_notes_an_override_without_effect(caplog):
    solve("ft06", "ga", evaluations=50, overrides={"distance": "hamd"})
    assert caplog.messages == ["distance=hamd has no effect on ga, which uses no distance"]


def test_python_too_refuses_an_algorithm_whose_keys_have_no_effect():
    with pytest.raises(JsspError, match="must begin with the line `# @package _global_`"):
        sweep({"algorithm": "misplaced"}, config_dir="mine", **TINY)


def test_python_values_are_not_read_as_hydra_syntax(tmp_path):
    algorithms = Enum("Algorithms", {"GA": "ga"}, type=str)
    instance = replace(load_instance([[(0, 1)]]), name="${a}")
    keys = {"instances": instance, "seconds": Fraction(1, 10), "runs_dir": "${b}"}
    row = sweep({"algorithm": algorithms.GA}, **keys).iloc[0]
    assert (row.label, row.instance, row.budget_seconds) == ("ga", "${a}", 0.1)
    assert (tmp_path / "${b}" / "results").is_dir()


@pytest.mark.slow
def test_a_refused_submission_does_not_retire_the_runs_to_redo(tmp_path):
    exp(TYPED_TINY, tmp_path)
    write(tmp_path, {"mine/init/again.yaml": "defaults: [warm, _self_]\nsource: runs"})
    command = f"-m --config-dir mine init=comb,again redo=true {TYPED_TINY}"
    refused = exp(f"{command} hydra/launcher=submitit_local", tmp_path, check=False)
    assert "the folder that the jobs write to" in refused.stderr and len(stored(tmp_path)) == 1


SCRIPT = """
import os, jssp_exp

class Reversed:
    def create(self, index, search):
        return search.instance.job[::-1]

for method in "fork", "spawn":
    os.environ["JSSP_EXP_START_METHOD"] = method
    keys = {"instances": "ft06", "evaluations": 5, "config_dir": "mine", "runs_dir": method}
    print(*jssp_exp.sweep({"init": "own"}, **keys)[["run_id", "makespan"]].iloc[0])
"""


@pytest.mark.slow
def test_a_target_in_the_script_also_reaches_a_spawned_worker(tmp_path):
    write(tmp_path, {"script.py": SCRIPT, "mine/init/own.yaml": "_target_: __main__.Reversed"})
    forked, spawned = run("python script.py", tmp_path, fresh=True).stdout.splitlines()
    assert forked == spawned
