"""The commands jssp-exp and jssp-tune."""

import sys
from functools import partial

from jssp_exp.identity import snapshot


def main() -> None:
    if not _answers_help():
        from jssp_exp.cli.experiment.app import run_job, run_under_hydra

        run_under_hydra(run_job, "config")


def tune() -> None:
    if not {"-m", "--multirun"}.isdisjoint(sys.argv):
        sys.exit("error: jssp-tune tunes one configuration, and takes no -m")
    if not _answers_help():
        from jssp_exp.cli.experiment.app import run_tuning, run_under_hydra

        run_under_hydra(partial(run_tuning, sys.argv[1:]), "tune")


def _answers_help() -> bool:
    """With the page that Hydra wrote at release, and would take a second to write again."""
    if sys.argv[1:] not in (["--help"], ["-h"]) or not snapshot.is_conf_as_released():
        return False
    print("\n".join(snapshot.released()["help"]))
    return True
