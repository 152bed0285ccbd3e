"""Other programs as solvers: their identity, their faults, and that no process survives."""

import os
import signal
from concurrent.futures import wait

import pytest
from support import PAPER_SHOP, PATIENCE, exp, is_running, start, stored, wait_until, write

from jssp_exp import JsspError, Program, solve
from jssp_exp.configuration.composing import python_composer
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.solvers import program

STARTS = "0 3 5\\n0 3 7\\n4 11 14\\n"  # for PAPER_SHOP, with the makespan 15
SHOP = "3 3\n0 3 1 2 2 2\n1 2 0 1 2 4\n0 4 2 3 1 1\n"


def shell(script, *arguments, **values):
    return Program(["sh", "-c", script, "sh", *arguments], **values)


def test_a_program_gets_the_runs_values(tmp_path):
    script = (
        f'cp "$1" {tmp_path}/shop; echo "$3 $4 $5 $6" > {tmp_path}/words; printf "{STARTS}" > "$2"'
    )
    words = "{instance}", "{schedule}", "{seconds}", "--seed={seed}", "{depth}", "{{depth}}"
    outcome = solve(PAPER_SHOP, shell(script, *words, depth=4), seconds=90, seed=7)
    assert (outcome.makespan, outcome.evaluations, outcome.stop_reason) == (15, None, "finished")
    assert (tmp_path / "shop").read_text() == SHOP
    assert (tmp_path / "words").read_text() == "90 --seed=7 4 {depth}\n"


def test_without_placeholders_it_reads_and_prints():
    counting = shell(f'test "$(wc -l)" -eq 4 -a "$1" = 50 && printf "{STARTS}"', "{evaluations}")
    assert solve(PAPER_SHOP, counting, evaluations=50).makespan == 15


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo out of luck >&2; exit 3", r"failed \(exit code 3\): out of luck"),
        (f'printf "{STARTS}"; kill -SEGV $$', r"failed \(Segmentation fault\)"),
        ("true", "wrote no schedule"),
        ('printf "0 3 5\\n0 2 7\\n4 11 14\\n"', "faulty schedule: .*starts before"),
        ("echo Best: 15", "faulty schedule"),
    ],
)
def test_a_failure_is_named(script, cause):
    with pytest.raises(JsspError, match=cause):
        solve(PAPER_SHOP, shell(script), seconds=90)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"command": "./search {instance}"}, "a list of words"),
        ({"command": ["sh", {"instance": None}]}, "YAML needs those quotes"),
        ({"command": ["./nowhere"]}, "./nowhere is not found"),
        ({"command": [__file__]}, "is not executable"),
        ({"command": ["sh", "{second}"]}, "did you mean seconds"),
        ({"command": ["sh"], "depth": 1}, "solver.depth"),
        ({"command": ["sh", "{seconds}"]}, "add budget=time"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(JsspError, match=cause):
        solve(PAPER_SHOP, Program(**settings))


# It ignores SIGTERM, and has a child that leaves its process group.
STUBBORN = f"""#!/bin/sh
trap "" TERM
printf "{STARTS}" > "$1"
setsid sleep 999 &
echo $$ $! > pids.tmp && mv pids.tmp pids
while true; do sleep 1; done
"""


def prepare(folder, script, command='[./search, "{schedule}"]'):
    yaml = f"# @package _global_\nsolver:\n  _target_: jssp_exp.Program\n  command: {command}"
    write(folder, {"search": script, "mine/algorithm/own.yaml": yaml, "shop.txt": SHOP})
    (folder / "search").chmod(0o755)
    return "--config-dir mine algorithm=own instances=shop.txt budget=time"


WRAPPED = f"""
trap 'sleep 0.1; printf "{STARTS}" > "$1"; exit' TERM
while true; do sleep 0.05; done
"""


@pytest.mark.parametrize("start", ["sh", "setsid sh"])
def test_a_program_behind_a_wrapper_gets_the_grace_period(start, tmp_path, monkeypatch):
    """The wrapper dies of SIGTERM at once, and only then does the program write."""
    write(tmp_path, {"inner": WRAPPED})

    def wait_longer(futures, timeout):
        return wait(futures, PATIENCE if timeout == program.GRACE_SECONDS else timeout)

    monkeypatch.setattr(program, "wait", wait_longer, raising=False)  # for a busy machine
    wrapper = shell(f'{start} {tmp_path}/inner "$1"; echo over', "{schedule}")
    assert solve(PAPER_SHOP, wrapper, seconds=0.01).makespan == 15


def have_ended(folder):
    return not any(is_running(int(pid)) for pid in (folder / "pids").read_text().split())


def test_the_budget_ends_all_its_processes_and_its_schedule_counts(tmp_path):
    exp(f"{prepare(tmp_path, STUBBORN)} budget.seconds=1", tmp_path)
    assert have_ended(tmp_path)
    assert stored(tmp_path)[["makespan", "stop_reason"]].to_numpy().tolist() == [[15, "seconds"]]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_sweeps_end_ends_them_too(number, tmp_path):
    command = f"jssp-exp {prepare(tmp_path, STUBBORN)} budget.seconds=999"
    sweep = start(command, tmp_path, start_new_session=True)
    wait_until((tmp_path / "pids").exists)
    os.killpg(sweep.pid, number)
    sweep.communicate()
    wait_until(lambda: have_ended(tmp_path))
    assert not any(tmp_path.glob("runs/results/*.parquet"))


def test_its_files_are_its_identity_and_a_failure_is_its_own(tmp_path):
    script = f'#!/bin/sh\necho chatter; test $3 = 0 || exit 9\nprintf "{STARTS}" > "$1"\n'
    command = prepare(tmp_path, script, '[./search, "{schedule}", --weights=w.txt, "{seed}"]')
    made = []
    for name, text in [("w.txt", "1"), ("w.txt", "1"), ("w.txt", "2"), ("search", f"{script}#")]:
        write(tmp_path, {name: text})
        made.append("1 to do" in exp(command, tmp_path).stderr)
    assert made == [True, False, True, True] and stored(tmp_path).label.nunique() == 3
    failed = exp(f"{command} repeats=2", tmp_path, check=False)
    assert failed.returncode == 1 and "seed 1: the program ./search failed" in failed.stderr
    assert "chatter" in next(tmp_path.glob("runs/logs/failures-*")).read_text()


@pytest.mark.parametrize("words", [["tool/main.py"], ["-m", "tool.main"], ["-m", "tool"]])
def test_a_python_scripts_imports_are_its_identity(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "tool/__main__.py": "from . import main",
        "tool/main.py": "import json, rule",
        "rule.py": "from tool.weights import A",
        "tool/weights.py": "A = 1",
        "unused.py": "",
    }
    write(tmp_path, files)
    ids = [Configuration.of(recipe_of(Program(["sh", *words]))).id]
    for name in "unused.py", "tool/weights.py", "rule.py", "tool/main.py":
        write(tmp_path, {name: f"{files[name]}\nB = 2"})
        ids.append(Configuration.of(recipe_of(Program(["sh", *words]))).id)
    assert ids[0] == ids[1] and len(set(ids)) == 4


def recipe_of(solver):
    return python_composer().compose({"algorithm": solver}).recipe
