"""hydra/sweeper=race and jssp_exp.tune, on real runs."""

from dataclasses import dataclass

import numpy as np
import pytest
from support import essence, exp, run, stored

import jssp_exp
from jssp_exp import JsspError, load_results

RACE = "-m hydra/sweeper=race instances=[ft10,la21] budget.evaluations=300"
SPACE = "crossover=ppx,gox crossover.min_share=interval(0.1,0.5) update.pool_size=interval(40,60)"
TINY = {"instances": ["ft10", "la21"], "evaluations": 300}


def test_it_stores_resumes_repeats_and_ends_with_a_command(tmp_path):
    command = (
        f"{RACE} {SPACE} hydra.sweeper.max_runs=70 hydra.sweeper.test_instances=la22 repeats=2"
    )
    first = exp(command, tmp_path)
    runs = stored(tmp_path)
    assert 40 < len(runs) <= 70 and "Race 1:" in first.stderr
    assert (runs.label.str.contains("min_share") == (runs.crossover == "gox")).all()
    tested = runs[runs.instance == "la22"]
    assert "ss" in set(tested.label) and set(tested.seed) == {0, 1} and len(tested) <= 4
    assert "test instances" in first.stdout and max(map(len, first.stdout.splitlines())) <= 100
    assert exp(command, tmp_path).stdout == first.stdout
    assert stored(tmp_path).created_at.max() == runs.created_at.max()
    exp(f"{command} workers=1 runs_dir=again", tmp_path)
    assert essence(load_results(tmp_path / "again")) == essence(runs)
    run(first.stdout[first.stdout.index("jssp-exp") :].replace("\\\n", " "), tmp_path)
    assert set(stored(tmp_path).config_id) == set(runs.config_id)


@pytest.mark.slow
def test_submitit_makes_the_same_race(tmp_path):
    command = f"{RACE} init=rand,heur hydra.sweeper.max_runs=20 hydra.sweeper.test_instances=la22"
    command += " hydra.sweeper.batch_size=18"
    exp(f"{command} runs_dir=local", tmp_path)
    exp(f"{command} hydra/launcher=submitit_local", tmp_path)
    assert essence(stored(tmp_path)) == essence(load_results(tmp_path / "local"))
    assert list(tmp_path.glob("runs/logs/*/.submitit/*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("crossover=ppx,cx", "needs max_runs"),
        ("crossover=ppx,cx MOST=5", "too few for one race; give at least 18"),
        ("crossover=cx MOST=99", "needs two configurations"),
        ("selection=rws,eli algorithm=ga MOST=99", "needs two configurations"),
        ("init=rand,heur MOST=99 hydra.sweeper.test_instances=la", "its test instances la21"),
        ("crossover=ppx,pppx MOST=99", "did you mean ppx"),
        ("crossover.rat=0.5,1 MOST=99", "did you mean crossover.rate"),
        ("crossover.rate=interval(0.5,2) MOST=99", "crossover.rate must be a number from 0 to 1"),
        ("crossover.rate=interval(1,0.5) MOST=99", "to a larger one"),
        ("crossover.rate=tag(log,interval(0,1)) MOST=99", "lies above 0"),
        ("seed=1,2 MOST=99", "seed is none of them"),
        ("algorithm=ga distance=std,hamd MOST=99", "uses distance"),
        ("algorithm=ga selection=rws,all MOST=99", "selection=all does not fit"),
    ],
)
def test_bad_input_gets_one_line(arguments, words, tmp_path):
    done = exp(
        f"{RACE} {arguments.replace('MOST', 'hydra.sweeper.max_runs')}", tmp_path, check=False
    )
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1, done.stderr
    assert words in done.stderr and not list(tmp_path.iterdir())


@dataclass(frozen=True)
class Rolled:
    steps: int

    def create(self, index, search):
        return np.roll(search.rng.permutation(search.instance.job), self.steps)


class Forgetful:
    def __init__(self, steps):
        self.twice, self.steps = 2 * steps, 0

    create = Rolled.create


def test_python_tunes_the_parameters_of_ones_own_element(tmp_path):
    space = {"algorithm": ["ss"], "init": ["heur", Rolled(1)], "init.steps": (1, 9)}
    space["crossover.rate"] = (0, 1)
    best = jssp_exp.tune(space, max_runs=62, test_instances="la22", runs_dir=tmp_path, **TINY)
    assert len(best.runs) == len(load_results(tmp_path)) <= 62
    assert best.runs.label.str.extract(r"steps=(\d)")[0].nunique() > 1
    assert best.runs.label.str.contains(r"rate=0\.\d").any()
    assert {"difference", "low", "high"} < set(best.test) and "ss" in set(best.test.label)
    (winner,) = set(best.test.label) - {"ss"}
    row = best.runs[(best.runs.label == winner) & (best.runs.instance == "la22")].iloc[0]
    again = jssp_exp.solve("la22", evaluations=300, overrides=best.overrides)
    assert again.start_times == list(row.start_times)
    with pytest.raises(JsspError, match="give the algorithm once"):
        jssp_exp.solve("la22", "ga", evaluations=300, overrides=best.overrides)
    swept = jssp_exp.sweep(best.overrides, instances="la22", evaluations=300, runs_dir=tmp_path)
    assert swept.run_id.item() == row.run_id


def test_without_test_instances_the_figure_is_called_biased(tmp_path, capsys):
    best = jssp_exp.tune({"init": ["rand", "heur"]}, max_runs=18, runs_dir=tmp_path, **TINY)
    assert best.test is None and "optimistically biased" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("space", "words"),
    [
        ({"crossover": ("ppx", "cx")}, "list choices instead"),
        ({"crossover.rate": (0.1, 0.5, 0.9)}, "a tuple is an interval"),
        ({"crossover": []}, "no value for crossover"),
        ({"seed": [1, 2]}, "give the argument seed"),
        ({"init": [Forgetful(1)], "init.steps": [1, 2]}, "cannot give Forgetful another steps"),
        (["crossover"], "must be a dict"),
    ],
)
def test_a_bad_space_is_named(space, words, tmp_path):
    with pytest.raises(JsspError, match=words):
        jssp_exp.tune(space, max_runs=99, runs_dir=tmp_path, **TINY)


def test_a_candidate_that_raises_is_dropped_and_reported(tmp_path, capsys):
    class Raising:
        def create(self, index, search):
            raise ZeroDivisionError("on purpose")

    space = {"init": ["rand", Raising(), "heur"]}
    best = jssp_exp.tune(space, max_runs=30, test_instances="la22", runs_dir=tmp_path, **TINY)
    assert best.overrides == {"init": "heur"} and len(best.test) == 2
    printed = capsys.readouterr().err
    assert "ZeroDivisionError: on purpose" in printed
    assert "Dropped after a failed run: ss init=Raising" in printed
