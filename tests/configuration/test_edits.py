"""After an edit that can change a result, the same command makes new runs, and only then."""

import pandas as pd
import pytest
from support import essence, exp, stored, write

from jssp_exp.identity.syntax import ast_hash

TINY = "instances=ft06 budget.evaluations=20"
INIT = """
import numpy as np

class Rolled:
    def __init__(self, steps=0):
        self.steps = steps

    def create(self, index, search):
        return np.roll(search.instance.job, STEPS)
"""


def rolled(steps):
    return INIT.replace("STEPS", str(steps))


def makes_a_run(folder, arguments="init=own"):
    return "1 to do" in exp(f"--config-dir mine {arguments} {TINY}", folder).stderr


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("edited", "is_same"),
    [
        ('"""A module."""\ndef f(a):\n    """Adds."""\n\n    return (a+1)  # one', True),
        ("def f(a):\n    return a + 1.0", False),
        ("def f(a):\n    return a + True", False),
        ("def f(a=0):\n    return a + 1", False),
    ],
)
def test_the_ast_hash_ignores_only_comments_docstrings_and_layout(edited, is_same):
    assert (ast_hash(edited.encode()) == ast_hash(b"def f(a): return a + 1")) == is_same


def test_a_comment_redoes_nothing(tmp_path):
    write(tmp_path, {"mine/own.py": rolled(1), "mine/init/own.yaml": "_target_: own.Rolled"})
    assert makes_a_run(tmp_path)
    edit(tmp_path / "mine/own.py", "class Rolled:", '# New.\nclass Rolled:\n    """Rolls."""')
    assert not makes_a_run(tmp_path)


def test_the_module_of_a_factory_function_is_hashed(tmp_path):
    factory = "from jssp_exp.elements.init import Combined\ndef make():\n    return Combined(0.5)"
    write(tmp_path, {"mine/own.py": factory, "mine/init/own.yaml": "_target_: own.make"})
    assert makes_a_run(tmp_path)
    edit(tmp_path / "mine/own.py", "0.5", "0.25")
    assert makes_a_run(tmp_path) and stored(tmp_path).label.nunique() == 2


@pytest.mark.parametrize("nested", ["{_target_: inner.Inner}", "[{a: {_target_: 'inner:Inner'}}]"])
def test_the_module_of_a_nested_target_is_hashed_with_its_imports(nested, tmp_path):
    files = {
        "own.py": rolled(1),
        "inner.py": "from helping import STEPS\nclass Inner: pass",
        "helping.py": "STEPS = 1",
        "init/own.yaml": f"_target_: own.Rolled\nsteps: {nested}",
    }
    write(tmp_path / "mine", files)
    assert makes_a_run(tmp_path)
    edit(tmp_path / "mine/helping.py", "1", "22")
    assert makes_a_run(tmp_path)


def test_a_reordered_yaml_mapping_keeps_its_id_with_a_warning(tmp_path):
    for mapping in "{a: 1, 2: b}", "{2: b, a: 1}":
        yaml = f"_target_: own.Rolled\nsteps: {mapping}"
        write(tmp_path, {"mine/own.py": rolled(1), "mine/init/own.yaml": yaml})
        notes = exp(f"--config-dir mine init=own {TINY}", tmp_path).stderr
    assert "1 already stored" in notes and "the order of keys in YAML is not part" in notes


@pytest.mark.parametrize("named", ["data/steps.txt", "[data]"])
def test_the_data_that_a_parameter_names_is_hashed(named, tmp_path):
    yaml = f"_target_: own.Rolled\nsteps: {named}"
    write(tmp_path, {"mine/own.py": rolled(1), "mine/init/own.yaml": yaml})
    made = []
    for content in "1", "2", "1":
        write(tmp_path, {"data/steps.txt": content})
        made.append(makes_a_run(tmp_path))
    assert made == [True, True, False]


def test_a_file_that_an_element_writes_is_not_hashed(tmp_path):
    logging = rolled("open(self.steps, 'a').write('x')")
    yaml = "_target_: own.Rolled\nsteps: log.txt"
    write(tmp_path, {"mine/own.py": logging, "mine/init/own.yaml": yaml, "log.txt": ""})
    assert "log.txt changed during" in exp(f"--config-dir mine init=own {TINY}", tmp_path).stderr
    edit(tmp_path / "mine/own.py", "class Rolled:", "class Rolled:\n    writes = ['steps']")
    assert [makes_a_run(tmp_path), makes_a_run(tmp_path)] == [True, False]


def test_cached_machine_code_follows_an_edit_in_another_file(tmp_path):
    cached = "from numba import njit\n{}\n@njit(cache=True)\ndef {}():\n    return {}\n"
    files = {
        "mine/inner.py": cached.format("", "inner", 1),
        "mine/own.py": cached.format("from inner import inner", "outer", "inner()")
        + rolled("outer()"),
        "mine/init/own.yaml": "_target_: own.Rolled",
    }
    write(tmp_path, files)
    makes_a_run(tmp_path)
    edit(tmp_path / "mine/inner.py", "return 1", "return 15")
    makes_a_run(tmp_path)
    write(tmp_path, {"mine/own.py": rolled(15)})
    makes_a_run(tmp_path)
    before, after, plain = map(list, stored(tmp_path).sort_values("created_at").start_times)
    assert before != after == plain


def test_two_classes_of_one_file_never_share_a_label(tmp_path):
    source = f"{rolled(1)}\nclass Other(Rolled):\n    pass"
    for name in "Rolled", "Other":
        write(tmp_path, {"mine/own.py": source, "mine/init/own.yaml": f"_target_: own.{name}"})
        assert makes_a_run(tmp_path)
    assert stored(tmp_path).label.nunique() == 2 and not makes_a_run(tmp_path)


def test_redo_replaces_just_its_own_runs_and_keeps_the_old_rows(tmp_path):
    exp(f"{TINY} repeats=3", tmp_path)
    before = stored(tmp_path).set_index("seed").sort_index()
    assert "2 to do" in exp(f"-m {TINY} seed=0,1 redo=true", tmp_path).stderr
    after = stored(tmp_path).set_index("seed").sort_index()
    assert essence(after) == essence(before)
    assert list(after.created_at > before.created_at) == [True, True, False]
    assert sorted(pd.read_parquet(tmp_path / "runs/replaced").seed) == [0, 1]
