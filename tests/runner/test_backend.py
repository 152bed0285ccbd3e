"""Calls of `execute` with one backend share its workers, and read the store once."""

import os
from pathlib import Path

from support import essence, is_running

from jssp_exp import load_results, sweep
from jssp_exp.configuration.composing import python_composer
from jssp_exp.results import store
from jssp_exp.runner.execute import execute
from jssp_exp.runner.plan import plan
from jssp_exp.runner.pool_backend import PoolBackend


def test_one_worker_does_all_sweeps_and_gives_the_usual_rows(method, tmp_path, monkeypatch, capsys):
    class Recording:
        def __init__(self, turn):
            self.turn = turn

        def create(self, index, search):
            Path(f"worker-{os.getpid()}").touch()
            return search.rng.permutation(search.instance.job)[:: self.turn]

    keys = {"algorithm": "ga", "instances": "ft10", "budget.evaluations": 50, "repeats": 2}
    monkeypatch.chdir(tmp_path)
    opened, opening = [], store.Store.__init__
    monkeypatch.setattr(store.Store, "__init__", lambda *a: opened.append(a) or opening(*a))
    with PoolBackend() as backend:
        for turns in [1], [1, -1], [-1]:
            requests = [keys | {"init": Recording(turn), "workers": 1} for turn in turns]
            execute(plan(requests, python_composer()), backend)
        (worker,) = (int(path.name.split("-")[1]) for path in tmp_path.glob("worker-*"))
        assert is_running(worker) and len(opened) == 1
    assert not is_running(worker)
    assert "4 planned, 2 already stored" in capsys.readouterr().err
    monkeypatch.setenv("JSSP_EXP_START_METHOD", "fork")
    grid = {"algorithm": "ga", "init": [Recording(1), Recording(-1)]}
    alone = sweep(grid, instances="ft10", evaluations=50, repeats=2, runs_dir="alone")
    assert essence(load_results("runs")) == essence(alone)
