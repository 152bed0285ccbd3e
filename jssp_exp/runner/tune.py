"""The command jssp-tune: the paper's cyclic tuning (its section 3.1), through the store."""

import sys

from omegaconf import DictConfig

from jssp_exp.console import command
from jssp_exp.errors import JsspError
from jssp_exp.runner.cli import run_under_hydra


def _tune(config: DictConfig) -> None:
    from jssp_exp.runner.tuning import tune

    tune(config)


def main() -> None:
    with command("Interrupted."):
        if not {"-m", "--multirun"}.isdisjoint(sys.argv):
            raise JsspError("jssp-tune tunes one configuration, and takes no -m")
    run_under_hydra(_tune, "tune")
