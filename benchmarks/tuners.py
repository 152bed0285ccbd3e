"""Compares tuners by replaying them on the stored runs of the factorial study."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from jssp_exp import load_results, sweep
from jssp_exp.errors import IncompatibleError
from jssp_exp.groups import GROUPS
from jssp_exp.report.statistics import half_interval
from jssp_exp.report.table import Table, fixed
from jssp_exp.tuning.race import Trial, Tuner
from jssp_exp.tuning.space import Candidate, Choice, Point, Space

ROOT = Path(__file__).parent.parent
BUDGETS, REPEATS = (300, 1000, 3000), 50
# No tuner sees these seeds. Only the winners and the likely best configurations are run on them.
UNSEEN_SEED, UNSEEN_SEEDS, LIKELY_BEST = 1, 2, 20
UNSEEN_RUNS = ROOT / "runs/tuners"


def scores_in(folder: Path) -> pd.DataFrame:
    """Return the deviations, with a row for each configuration and a column for each instance."""
    runs = load_results(folder, columns=[*GROUPS, "instance", "seed", "deviation"])
    names = runs[list(GROUPS)].fillna("none").agg(" ".join, axis=1)
    return runs.assign(name=names).query("seed == 0").pivot_table("deviation", "name", "instance")


def _point(name: str) -> Point:
    return {g: one for g, one in zip(GROUPS, name.split(), strict=True) if one != "none"}


def race(scores: pd.DataFrame, budget: int, seed: int) -> str:
    """Return the winner of our race over all combinations of the six groups."""
    points = pd.DataFrame(map(_point, scores.index))
    domains = {group: Choice(sorted(set(points[group].dropna()))) for group in GROUPS}
    order = np.random.default_rng(seed).permutation(scores.shape[1])
    rows = dict(zip(scores.index, scores.to_numpy()[:, order], strict=True))

    def candidate_at(point: Point) -> Candidate:
        used = {g: one for g, one in point.items() if g != "distance" or "refset" in point.values()}
        if (name := " ".join(used.get(group, "none") for group in GROUPS)) not in rows:
            raise IncompatibleError(name)
        return Candidate(name, used)

    def score(trials: Sequence[Trial]) -> list[float]:
        return [rows[one.id][block] for one, block in trials]

    # Like irace, the race is told that the table has one result for each instance.
    tuner = Tuner(Space(domains, candidate_at), score, budget, seed, max_blocks=len(order))
    return tuner.winner().id


def random_search(scores: pd.DataFrame, budget: int, seed: int, instances: int) -> str:
    """Return the best of random configurations, each evaluated on a sample of the instances."""
    rng = np.random.default_rng(seed)
    some = scores.sample(instances, axis=1, random_state=rng)
    return some.sample(budget // instances, random_state=rng).mean(axis=1).idxmin()


def tpe(scores: pd.DataFrame, budget: int, seed: int, instances: int) -> str:
    """Return the winner of Optuna's TPE sampler on a sample of the instances."""
    import optuna

    means = scores.sample(instances, axis=1, random_state=seed).mean(axis=1)
    points = pd.DataFrame(map(_point, scores.index))
    options = {
        is_dual: {group: sorted(set(own[group].fillna("none"))) for group in GROUPS}
        for is_dual, own in points.groupby(points["update"] == "refset")
    }

    def objective(trial: optuna.Trial) -> float:
        is_dual = trial.suggest_categorical("is_dual", [False, True])
        name = " ".join(
            trial.suggest_categorical(g if own == options[True][g] else f"{g} of the GA", own)
            for g, own in options[is_dual].items()
        )
        trial.set_user_attr("name", name)
        return means[name]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=budget // instances)
    return study.best_trial.user_attrs["name"]


def irace(scores: pd.DataFrame, budget: int, test: str) -> list[str]:
    """Return the winner of each repetition of irace."""
    if not shutil.which("Rscript"):
        raise FileNotFoundError("it needs R with irace, such as Debian's r-cran-irace")
    with tempfile.TemporaryDirectory() as folder:
        scores.to_csv(table := Path(folder, "scores.csv"))
        script = Path(__file__).with_name("irace_replay.R")
        words = ["Rscript", script, table, str(budget), str(REPEATS), test]
        return subprocess.check_output(words, text=True, cwd=folder).splitlines()


def _repeated(tuner: Callable[..., str], **keys: int) -> Callable[..., list[str]]:
    return lambda scores, budget: [tuner(scores, budget, seed, **keys) for seed in range(REPEATS)]


TUNERS = {
    "race": _repeated(race),
    "irace, Friedman's test (its default)": partial(irace, test="friedman"),
    "irace, t-test": partial(irace, test="t-test"),
    "TPE, 19 instances per trial": _repeated(tpe, instances=19),
    "TPE, 8 instances per trial": _repeated(tpe, instances=8),
    "random, 19 instances per trial": _repeated(random_search, instances=19),
    "random, 8 instances per trial": _repeated(random_search, instances=8),
}


def on_unseen_seeds(names: set[str]) -> pd.Series:
    """Return the mean deviation of each configuration on seeds that no tuner has seen."""
    seeds = {"seed": UNSEEN_SEED, "repeats": UNSEEN_SEEDS}
    runs = {n: sweep(_point(n), evaluations=500_000, runs_dir=UNSEEN_RUNS, **seeds) for n in names}
    return pd.Series({name: own.deviation.mean() for name, own in runs.items()})


def regrets() -> Table:
    """Measure by how much the winner of each tuner is worse than the best configuration."""
    scores = scores_in(ROOT / "runs/factorial")
    winners = {name: [tuner(scores, b) for b in BUDGETS] for name, tuner in TUNERS.items()}
    chosen = {one for each in winners.values() for repeats in each for one in repeats}
    means = on_unseen_seeds(chosen | set(scores.mean(axis=1).nsmallest(LIKELY_BEST).index))
    regret = means - means.min()

    def cell(repeats: list[str]) -> str:
        return f"{fixed(regret[repeats].mean(), 3)} +/- {fixed(half_interval(regret[repeats]), 3)}"

    return Table.from_rows(
        f"Regret on {UNSEEN_SEEDS} unseen seeds, in percentage points, over {REPEATS} repeats",
        ["Tuner", *(f"{budget:,} runs" for budget in BUDGETS)],
        [[name, *map(cell, each)] for name, each in winners.items()],
        [f"The best of the {len(means)} that ran on those seeds is {means.idxmin()}."],
    )
