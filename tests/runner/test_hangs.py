"""A sweep ends although an element never returns, or a library has threads of its own."""

import time
from dataclasses import dataclass
from pathlib import Path

import numba
import pytest
from support import run, write

from jssp_exp import JsspError, load_results, sweep
from jssp_exp.kernels.compiling import paused_clock
from jssp_exp.runner import watchdog


@dataclass
class Stuck:
    is_compiled: bool

    def create(self, index, search):
        if search.seed == 0 and self.is_compiled:
            numba.njit(_spin)(1)  # holds the GIL, so no thread of the worker can run
        while search.seed == 0:
            time.sleep(1)
            with paused_clock():  # as when it compiles now and then
                time.sleep(0.6)
        return search.instance.job


def _spin(number):
    while number > 0:
        number = number * 3 % 7
    return number


class SlowToPrepare:
    def __deepcopy__(self, memo):
        time.sleep(5)
        return self

    def create(self, index, search):
        if index == 0:
            with paused_clock():
                time.sleep(5)
        return search.instance.job


@pytest.fixture
def short_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "GRACE_SECONDS", 3)
    keys = {"instances": "ft10", "seconds": 0.01, "runs_dir": tmp_path, "workers": 1}
    return lambda init, **more: sweep({"init": init}, **keys, **more)


@pytest.mark.slow
@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_stuck_run_fails_by_name_and_the_sweep_goes_on(
    is_compiled, short_sweep, tmp_path, capsys
):
    with pytest.raises(JsspError, match="1 of the runs failed"):
        short_sweep(Stuck(is_compiled), repeats=3)
    (line,) = (one for one in capsys.readouterr().err.splitlines() if one.startswith("Failed"))
    assert "init=Stuck" in line and "on ft10, seed 0" in line and "of its 0.01 s budget" in line
    assert sorted(load_results(tmp_path).seed) == [1, 2]


@pytest.mark.slow
def test_building_and_compiling_do_not_count_as_stuck(short_sweep):
    assert len(short_sweep(SlowToPrepare())) == 1


# A thread that Python does not know, named as the threads of polars are.
NATIVE_THREAD = """
import ctypes
import pandas as pd
from jssp_exp.runner.processes import should_fork

pd.DataFrame({"a": range(9)}).to_parquet("a.parquet")
pd.read_parquet("a.parquet")
print(should_fork())
libc, thread = ctypes.CDLL(None), ctypes.c_ulong()
libc.pthread_create(ctypes.byref(thread), None, libc.pause, None)
libc.pthread_setname_np(thread, b"polars-0")
print(should_fork())
"""


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="only Linux forks")
def test_workers_are_spawned_once_a_library_has_a_thread_pool(tmp_path):
    write(tmp_path, {"script.py": NATIVE_THREAD})
    assert run("python script.py", tmp_path).stdout.split() == ["True", "False"]
