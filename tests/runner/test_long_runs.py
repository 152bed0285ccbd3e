"""A long run shows and keeps its best schedule, which never counts as a run."""

import pyarrow.parquet as pq
import pytest
from support import exp, run, start, stored, wait_until, write

from jssp_exp import JsspError, load_results, report

# It has its good schedule only until the file `go` exists.
PATIENT = """
import time
from pathlib import Path

class Patient:
    def solve(self, search):
        solution = search.evaluate(search.instance.job)
        if Path("go").exists():
            return
        search.improve(solution)
        while not Path("go").exists():
            time.sleep(0.05)
"""
COMMAND = "--config-dir mine algorithm=patient instances=ft10"


@pytest.fixture
def running(tmp_path):
    yaml = "# @package _global_\nsolver: {_target_: patient.Patient}"
    write(tmp_path, {"mine/patient.py": PATIENT, "mine/algorithm/patient.yaml": yaml})
    sweep = start(f"jssp-exp {COMMAND}", tmp_path)
    wait_until(lambda: any(tmp_path.glob("runs/unfinished/*.parquet")))
    yield sweep
    sweep.kill()
    sweep.communicate()


def test_the_schedule_outlives_a_sigkill_and_a_worse_second_attempt(running, tmp_path):
    best = pq.read_table(tmp_path / "runs/unfinished")["makespan"][0].as_py()
    while f"best makespan {best} on ft10" not in (line := running.stderr.readline()):
        assert line
    running.kill()
    with pytest.raises(JsspError, match="no runs are stored"):
        load_results(tmp_path / "runs")
    shown = run("jssp-report schedule ft10", tmp_path).stdout
    assert f"makespan {best}" in shown and "an unfinished run" in shown
    exp("init=warm init.source=runs instances=ft10 budget.evaluations=1 runs_dir=next", tmp_path)
    assert load_results(tmp_path / "next").makespan.item() == best
    (tmp_path / "go").touch()
    assert "1 to do" in exp(COMMAND, tmp_path).stderr
    assert stored(tmp_path).makespan.item() > report.schedule("ft10", tmp_path / "runs").end.max()


def test_the_file_goes_once_the_run_is_stored(running, tmp_path):
    (tmp_path / "go").touch()
    assert running.wait() == 0
    assert len(stored(tmp_path)) == 1 and not any(tmp_path.glob("runs/unfinished/*"))


def test_a_failure_shows_while_other_runs_go_on(tmp_path):
    failing = PATIENT.replace("        solution =", "        1 / search.seed\n        solution =")
    yaml = "# @package _global_\nsolver: {_target_: patient.Patient}"
    write(tmp_path, {"mine/patient.py": failing, "mine/algorithm/patient.yaml": yaml})
    sweep = start(f"jssp-exp {COMMAND} repeats=2", tmp_path)
    while "seed 0: ZeroDivisionError" not in (line := sweep.stderr.readline()):
        assert line
    assert sweep.poll() is None
    (tmp_path / "go").touch()
    assert sweep.wait() == 1 and stored(tmp_path).seed.tolist() == [1]
