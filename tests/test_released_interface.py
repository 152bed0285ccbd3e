"""Programs and results of earlier releases keep working as their manuals described them.

The section "released" of pins.json has the rows that commit cd469b2 gave, and the configuration
ids of b4e24aa. Never edit a case to make it pass.
"""

import json
import re
import shutil
from pkgutil import resolve_name

import pytest
import yaml
from support import ROOT, exp, run, stored, write

from jssp_exp import load_results
from jssp_exp.cli.pinning import read_pins
from jssp_exp.configuration.building import build, present_path
from jssp_exp.configuration.configuration import Configuration

FILES = {
    "mine/job_order.py": """\
from dataclasses import dataclass

import numpy as np

from helping import kept_jobs


@dataclass(frozen=True)
class JobOrder:
    rate: float
    share: float

    def cross(self, parents, search):
        one, other = parents[0].genes, parents[1].genes
        kept = kept_jobs(search, self.share)
        child = np.array(one)
        child[~kept[one]] = other[~kept[other]]
        return child
""",
    "mine/helping.py": """\
def kept_jobs(search, share):
    return search.rng.random(search.instance.jobs) < share
""",
    "mine/crossover/jox.yaml": "_target_: job_order.JobOrder\nrate: 0.9\nshare: 0.5\n",
    "mine/update/plain.yaml": """\
_target_: jssp_exp.elements.update.StaticMutation
population_size: 10
mutation_rate: 0.2
""",
    # Later releases have built-in options of these names.
    "mine/init/spt.yaml": "_target_: jssp_exp.elements.init.Shuffled\n",
    "mine/algorithm/auto.yaml": """\
# @package _global_
defaults:
  - override /selection: sex
  - override /update: plain
""",
    "mine/algorithm/exact.yaml": """\
# @package _global_
solver: {_target_: jssp_exp.search.cpsat.CpSat, threads: 1}
""",
    "mine/experiment/duel.yaml": """\
# @package _global_
hydra:
  mode: MULTIRUN
  sweeper:
    cells:
      - {algorithm: ga, neighborhood: tabu, neighborhood.patience: 200}
      - {algorithm: ga, crossover: blend}
""",
}
SMALL = "instances=ft10 budget.evaluations=5000"
COMMANDS = [
    f"-m crossover=ppx,jox {SMALL}",
    f"-m crossover=gox,gpmx crossover.min_share=0.2 {SMALL}",
    f"+experiment=duel update.population_size=8 {SMALL}",
    f"algorithm=auto init=spt {SMALL}",
    f"algorithm=memetic {SMALL}",
    "-m algorithm=cpsat,exact instances=ft06 budget=time budget.seconds=100",
]
SCRIPT = """
import json, sys
sys.path.append("mine")
import jssp_exp
from jssp_exp import report
from job_order import JobOrder

jssp_exp.check_element("crossover", JobOrder(rate=0.9, share=0.5))
instance = jssp_exp.load_instance("la21", layout=None, decimal=None, encoding=None)
jox, rate = {"crossover": JobOrder(1, 0.5)}, {"crossover.rate": 0.8}
own = jssp_exp.solve(instance, "ga", seed=3, evaluations=4000, overrides=jox)
ss = jssp_exp.solve("la21", evaluations=4000, stop_at_bound=False, overrides=rate)
try:
    jssp_exp.solve("ft06", overrides={"crossover": "none"})
except jssp_exp.JsspError:
    print(json.dumps([
        [own.makespan, own.evaluations, own.stop_reason, own.lower_bound, own.trace_makespan],
        [ss.makespan, sum(ss.start_times), ss.trace_evaluations, ss.diversity_evaluations],
        jssp_exp.load_results("runs", columns=["label", "seed"]).shape,
        report.compare("runs", where={"algorithm": "ss"}).label.tolist(),
        report.schedule("ft10", "runs").end.max().item(),
        jssp_exp.Population.__name__,
    ]))
"""
RELEASED = read_pins()["released"]


def results_in(folder):
    write(folder, FILES | {"script.py": SCRIPT})
    for command in COMMANDS:
        run(f"python -m jssp_exp --config-dir mine {command}", folder)
    runs = stored(folder).sort_values("run_id")
    rows = runs[["run_id", "config_id", "label", "makespan"]].to_numpy().tolist()
    return {"rows": rows, "script": json.loads(run("python script.py", folder).stdout)}


def test_commands_elements_and_calls_give_the_same_ids_and_results(tmp_path):
    assert results_in(tmp_path) == {key: RELEASED[key] for key in ("rows", "script")}


def test_built_in_configurations_keep_their_labels_and_ids():
    """A new default fails this test, because it makes users repeat their stored runs."""
    for label, config_id in RELEASED["config_ids"].items():
        algorithm, *words = label.split()
        overrides = {key: yaml.safe_load(value) for key, value in (w.split("=") for w in words)}
        configuration = Configuration.released(algorithm, **overrides)
        assert (configuration.label, configuration.id) == (label, config_id)


@pytest.mark.parametrize(
    "sweep",
    [
        "+experiment=table2 repeats=10",
        "+experiment=table4",
        "+experiment=best_ten",
        "+experiment=elitism reading=literal repeats=3",
        "algorithm=memetic instances=paper budget=time budget.seconds=5",
    ],
)
def test_the_reference_study_leaves_nothing_to_do(sweep, tmp_path):
    shutil.copytree(ROOT / "runs/reference", tmp_path / "runs")
    assert re.search(r"Runs: (\d+) planned, \1 already stored\.", exp(sweep, tmp_path).stderr)


# Users have copied these targets of cd469b2 and 0c5f89b into their own YAML files.
RELEASED_TARGETS = {
    "hydra_plugins.jssp_exp_plugins": "launcher.PooledLauncher sweeper.PlannedSweeper",
    "jssp_exp": "Program search.cpsat.CpSat",
    "jssp_exp.solvers": "anneal.Anneal anneal.Auto cpsat.CpSat evolution.Evolution "
    "imported.Imported",
    "jssp_exp.elements": "dispatch.Dispatch distance.Hamming distance.Position distance.StartTimes",
    "jssp_exp.elements.crossover": "Blend Cycle GeneralizedOrder GeneralizedPartiallyMapped "
    "GifflerThompson PrecedencePreserving",
    "jssp_exp.elements.init": "Combined GifflerThompson Shuffled pace.EvenPace rules.FirstCome "
    "rules.MostOperationsRemaining rules.MostWorkRemaining rules.ShortestProcessingTime warm.Warm",
    "jssp_exp.elements.neighborhood": "AdjacentSwap Anneal RandomInsertion RandomSwap Scramble "
    "TabuSearch Unchanged VariableNeighborhood",
    "jssp_exp.elements.selection": "AllPairs IncestPrevention Restricted Roulette ScaledRoulette "
    "Sexual Uniform",
    "jssp_exp.elements.update": "BestNonPenalized ReferenceSet StaticMutation VariableMutation",
}


@pytest.mark.parametrize("module", RELEASED_TARGETS)
def test_every_released_target_resolves(module):
    for name in RELEASED_TARGETS[module].split():
        found = resolve_name(present_path(f"{module}.{name}"))
        assert found.__name__ == name.rpartition(".")[2]


@pytest.mark.parametrize("folder", ["reference", "records"])
def test_every_solver_and_element_of_a_stored_row_can_be_built(folder):
    for config in set(load_results(ROOT / "runs" / folder, columns=["config"]).config):
        for group, node in json.loads(config).items():
            assert type(build(group, node)).__name__ == node["_target_"].rpartition(".")[2]


def test_unused_groups_may_be_deleted(tmp_path):
    exp("algorithm=cpsat ~selection ~neighborhood ~update instances=ft06 budget=time", tmp_path)
    assert list(stored(tmp_path).makespan) == [55]
