"""The tests' own shortcuts must show what a new interpreter would."""

import shlex

import pytest
from support import exp, run, write

PROGRAM = """
import atexit, sys, neighbour
atexit.register(print, "at exit")
print(__name__, sys.argv[1:], neighbour.WORD, sys.stdin.isatty())
print("said", file=sys.stderr)
sys.exit(3)
"""


@pytest.mark.parametrize(
    "command",
    [
        "python program.py a 'b c'",
        "python -m program a",
        f"python -c {shlex.quote(PROGRAM)} a",
        "python -c 'import sys; sys.exit(\"why\")'",
        "python -c 'import os; os.kill(os.getpid(), 9)'",
        "jssp-report compare --nonsense",
    ],
    ids=["script", "module", "code", "message", "killed", "command"],
)
def test_a_fork_ends_as_a_new_interpreter_does(command, tmp_path):
    write(tmp_path, {"program.py": PROGRAM, "neighbour.py": "WORD = 'near'"})
    fork, new = (run(command, tmp_path, check=False, fresh=fresh) for fresh in (False, True))
    assert (fork.returncode, fork.stdout, fork.stderr) == (new.returncode, new.stdout, new.stderr)
    assert fork.returncode != 0


def test_the_quicker_hydra_composes_what_the_real_one_does(tmp_path):
    words = "+experiment=elitism reading=literal algorithm=ga update=sm ~distance --cfg all"
    assert exp(words, tmp_path).stdout == exp(words, tmp_path, fresh=True).stdout


def test_forks_share_no_random_numbers(tmp_path):
    draw = "python -c 'import random, numpy; print(random.random(), numpy.random.random())'"
    assert set(run(draw, tmp_path).stdout.split()).isdisjoint(run(draw, tmp_path).stdout.split())
