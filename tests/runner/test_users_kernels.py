"""A user's numba functions run the code as it is now, whatever state numba's cache is in."""

import numpy as np
import pytest
from support import ENV, exp, run, stored, write

from jssp_exp import load_instance, solve, sweep

# It prints what each kind of cached kernel gets from a helper in another file.
SCRIPT = """
import numpy as np
from numba import njit
import jssp_exp, own
from inner import inner

@njit(cache=True)
def in_script():
    return inner()

def imported_late():
    import late
    return late.outer()

class Telling:
    def __init__(self, kernel):
        self.kernel = kernel

    def create(self, index, search):
        if index == 0:
            print(self.kernel())
        return search.instance.job

own.called_before()
for kernel in own.outer, own.eager, own.called_before, in_script, imported_late:
    jssp_exp.solve("ft06", evaluations=1, overrides={"init": Telling(kernel)})
"""
CACHED = "@njit({}cache=True)\ndef {}():\n    return inner()\n"
HEAD = "from numba import njit\nfrom inner import inner\n"


def inner(value):
    return {"inner.py": f"from numba import njit\n@njit\ndef inner():\n    return {value}"}


def test_solve_follows_an_edit_to_a_cached_kernels_helper(tmp_path):
    own = [("", "outer"), ("'i8()', ", "eager"), ("", "called_before")]
    files = {
        "own.py": HEAD + "".join(CACHED.format(*one) for one in own),
        "late.py": HEAD + CACHED.format("", "outer"),
        "script.py": SCRIPT,
    }
    write(tmp_path, files)
    for value in "1", "777":
        write(tmp_path, inner(value))
        assert run("python script.py", tmp_path).stdout.split() == [value] * 5


CELLS = """
import numba, numpy as np

@numba.njit
def outer():
    return inner()

class Salted:
    def create(self, index, search):
        return np.random.default_rng(outer()).permutation(search.instance.job)
"""


def test_a_compiled_kernel_follows_a_helper_that_a_later_cell_defines_anew(tmp_path):
    notebook = {"__name__": "__main__"}
    exec(CELLS, notebook)
    job = load_instance("ft10").job
    for salt in 1, 777:
        exec(f"@numba.njit\ndef inner():\n    return {salt}", notebook)
        genes = np.random.default_rng(salt).permutation(job)

        class Plain:
            def create(self, index, search, genes=genes):
                return genes

        expected = solve("ft10", evaluations=1, overrides={"init": Plain()}).makespan
        element = notebook["Salted"]()
        assert solve("ft10", evaluations=1, overrides={"init": element}).makespan == expected
        runs = sweep({"init": element}, instances="ft10", evaluations=1, runs_dir=tmp_path)
        assert runs.makespan.item() == expected


PARALLEL = """
import numba, numpy as np, jssp_exp

@numba.njit(parallel=True)
def total(count):
    result = 0
    for one in numba.prange(count):
        result += one
    return result

class Wide:
    def create(self, index, search):
        return np.roll(search.instance.job, total(9))

alone = jssp_exp.solve("ft10", evaluations=1, overrides={"init": Wide()})
runs = jssp_exp.sweep({"init": Wide()}, instances="ft10", evaluations=1)
assert runs.makespan.item() == alone.makespan
"""


def test_a_parallel_kernel_works_in_solve_and_then_in_a_sweep(tmp_path):
    write(tmp_path, {"script.py": PARALLEL})
    assert "1 to do" in run("python script.py", tmp_path).stderr


# It needs one kernel of ours, and one of its own.
ONE_TRY = """
from numba import njit

@njit("i8()", cache=True)
def nothing():
    return 0

class OneTry:
    uses = ()

    def solve(self, search):
        search.evaluate(search.instance.job + nothing())
"""
FILES = {
    "mine/one.py": ONE_TRY,
    "mine/algorithm/one.yaml": "# @package _global_\nsolver: {_target_: one.OneTry}",
}
COMMAND = "--config-dir mine algorithm=one instances=ft06 repeats=2 workers=2"


@pytest.mark.slow
def test_a_cache_file_that_is_cut_short_is_compiled_anew(tmp_path):
    write(tmp_path, FILES)
    env = ENV | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    command = f"{COMMAND} workers=1 redo=true"
    exp(command, tmp_path, env=env)
    cut = [*tmp_path.glob("cache/**/*decode*.nbi"), *tmp_path.glob("cache/**/*nothing*.nbc")]
    assert len(cut) == 2
    for path in cut:
        path.write_bytes(path.read_bytes()[:60])
    assert exp(command, tmp_path, env=env).stdout.count("data saved") == 2
    assert "data saved" not in exp(command, tmp_path, env=env).stdout


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_gets_one_notice(env, tmp_path):
    write(tmp_path, FILES | {"file": ""})
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME"], str(tmp_path / "file/cache"))
    said = exp(COMMAND, tmp_path, env=env | nowhere).stderr
    assert said.count("note:") == 1 and "set NUMBA_CACHE_DIR" in said
    assert len(stored(tmp_path)) == 2
