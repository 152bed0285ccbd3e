"""What an Optuna study and jssp-tune report must mean what it says."""

import re
import sqlite3
import tomllib

import pytest
from support import ROOT, exp, run, write

from jssp_exp.configuration import hydra_private

STUDY = (
    "-m hydra/sweeper=optuna hydra.sweeper.storage=sqlite:///study.db hydra.sweeper.study_name=s "
    "hydra.sweeper.n_trials=1 crossover.rate=interval(0.5,1.0) instances=shop.txt "
    "budget.evaluations=20"
)
SHOP = "2 2\n0 3 1 2\n1 4 0 1\n"


def in_study(folder, statement):
    with sqlite3.connect(folder / "study.db") as database:
        return database.execute(statement).fetchall()


@pytest.fixture
def study(tmp_path):
    write(tmp_path, {"shop.txt": SHOP})
    exp(STUDY, tmp_path)
    return tmp_path


def refusal(keys, folder):
    done = exp(f"{STUDY} {keys}", folder, check=False)
    assert done.returncode == 1 and "give another hydra.sweeper.study_name" in done.stderr
    assert in_study(folder, "select state from trials") == [("COMPLETE",)]
    return done.stderr


@pytest.mark.slow
def test_a_study_goes_on_only_under_its_own_terms(study):
    for keys, cause in [
        ("instances=ft06", "has the instances shop, and this command has the instances ft06"),
        ("budget.evaluations=30 hydra/launcher=submitit_local", "the budget of 30 evaluations"),
        ("budget.evaluations=20,30", "the search space budget.evaluations=20,30"),
        ("repeats=2", "the seeds 0, 1"),
        ("algorithm=ga", "the configuration ga"),
    ]:
        assert cause in refusal(keys, study)
    write(study, {"shop.txt": SHOP.replace("4", "5")})
    assert "other content under that name" in refusal("", study)
    write(study, {"same.txt": SHOP})
    exp(f"{STUDY} instances=same.txt workers=1 neighborhood.patience=range(5,9)", study)
    assert in_study(study, "select state from trials") == [("COMPLETE",)] * 2


def test_a_study_of_an_earlier_release_is_known_by_its_trials(study):
    in_study(study, "delete from study_user_attributes")
    assert "has the budget of 20 evaluations" in refusal("budget.evaluations=30", study)
    exp(STUDY, study)


SHARED = """
class Shared:
    def __init__(self, rate, share):
        self.rate, self.share = rate, share

    def cross(self, parents, search):
        return parents[search.rng.random() < self.share].genes
"""


def test_jssp_tune_names_its_measure_what_it_leaves_and_its_winner(tmp_path):
    files = {
        "mine/shared.py": SHARED,
        "mine/crossover/shared.yaml": "_target_: shared.Shared\nrate: 0.9\nshare: 0.5",
        "shop.txt": SHOP,
    }
    write(tmp_path, files)
    typed = "--config-dir mine crossover=shared instances=shop.txt 'runs_dir=my runs'"
    command = f"jssp-tune {typed} ~tuning.refset_size ~tuning.patience ~tuning.crossover_rate"
    done = run(command, tmp_path)
    shown = " ".join(done.stdout.replace("\\\n", "").split())
    assert "Mean % above the lower bound from loads: " in shown
    assert shown.endswith(f"To run it: jssp-exp {typed}")
    assert "Not tuned: crossover.rate, crossover.share, " in shown
    advice = re.search(r'"\+tuning.*"', done.stderr)[0].replace("A,B", "0.25,0.75")
    shown = run(f"{command} {advice}", tmp_path).stdout
    assert "0.25, 0.75" in shown and "Not tuned: crossover.share, " in shown


def test_hydra_stays_below_1_4_while_we_use_what_it_breaks():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert next(one for one in needs if one.startswith("hydra-core")).endswith(",<1.4")
    files = [*ROOT.glob("conf/**/*.yaml"), *ROOT.glob("jssp_exp/**/*.py")]
    breaking = re.compile(r"\$\{oc\.select|^ +mode: MULTIRUN|version_base=", re.MULTILINE)
    using = [one.relative_to(ROOT) for one in files if breaking.search(one.read_text("utf-8"))]
    listed = re.findall(r"[\w/]+/(?:\w+\.\w+)?", hydra_private.__doc__)
    assert using and [one for one in using if not one.as_posix().startswith(tuple(listed))] == []
