"""The commands jssp-exp and jssp-tune."""

import sys
from functools import partial

from jssp_exp.identity import snapshot


def main() -> None:
    """Run jssp-exp."""
    if not _prints_cached_help():
        from jssp_exp.cli.experiment.app import run_job, run_under_hydra

        run_under_hydra(run_job, "config")


def tune() -> None:
    """Run jssp-tune."""
    if not {"-m", "--multirun"}.isdisjoint(sys.argv):
        sys.exit("error: jssp-tune tunes one configuration, and takes no -m")
    if not _prints_cached_help():
        from jssp_exp.cli.experiment.app import run_tuning, run_under_hydra

        run_under_hydra(partial(run_tuning, sys.argv[1:]), "tune")


def _prints_cached_help() -> bool:
    """Answer `--help` from the snapshot if possible, since Hydra would take a second."""
    if sys.argv[1:] not in (["--help"], ["-h"]) or not snapshot.is_conf_as_released():
        return False
    try:
        print("\n".join(snapshot.released()["help"]), flush=True)
    except BrokenPipeError:
        from jssp_exp.console import exit_on_closed_pipe  # slow to import

        exit_on_closed_pipe()
    return True
