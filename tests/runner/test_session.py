"""Sweeps that follow each other share their workers and one reading of the store."""

import os
from pathlib import Path

from support import essence, is_running

from jssp_exp import load_results, sweep
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.problem.catalog import bundled
from jssp_exp.results import store
from jssp_exp.runner.plan import checked_job
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.sweep import Session, run_jobs
from jssp_exp.search.budget import Budget


def test_one_worker_does_all_sweeps_and_gives_the_usual_rows(method, tmp_path, monkeypatch, capsys):
    class Telling:
        def __init__(self, turn):
            self.turn = turn

        def create(self, index, search):
            Path(f"worker-{os.getpid()}").touch()
            return search.rng.permutation(search.instance.job)[:: self.turn]

    def job(turn):
        keys = {"seed": 0, "repeats": 2, "runs_dir": "runs", "workers": 1}
        recipe = Recipe.composed("ga", {"init": Telling(turn)})
        return checked_job(recipe, [bundled("ft10")], Budget(50), keys, 1)

    monkeypatch.chdir(tmp_path)
    opened, opening = [], store.Store.__init__
    monkeypatch.setattr(store.Store, "__init__", lambda *a: opened.append(a) or opening(*a))
    with Session() as session:
        for turns in [1], [1, -1], [-1]:
            run_jobs(list(map(job, turns)), Progress(), session=session)
        (worker,) = (int(path.name.split("-")[1]) for path in tmp_path.glob("worker-*"))
        assert is_running(worker) and len(opened) == 1
    assert not is_running(worker)
    assert "4 planned, 2 already stored" in capsys.readouterr().err
    monkeypatch.setenv("JSSP_EXP_START_METHOD", "fork")
    grid = {"algorithm": "ga", "init": [Telling(1), Telling(-1)]}
    alone = sweep(grid, instances="ft10", evaluations=50, repeats=2, runs_dir="alone")
    assert essence(load_results("runs")) == essence(alone)
