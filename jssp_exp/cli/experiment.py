"""The commands jssp-exp and jssp-tune."""

import sys

import yaml

from jssp_exp.configuration import options
from jssp_exp.resources import CONF


def main() -> None:
    if not _answers_help():
        from jssp_exp.cli.hydra_app import run_job, run_under_hydra

        run_under_hydra(run_job, "config")


def tune() -> None:
    if not {"-m", "--multirun"}.isdisjoint(sys.argv):
        sys.exit("error: jssp-tune tunes one configuration, and takes no -m")
    if not _answers_help():
        from jssp_exp.cli.hydra_app import run_tuning, run_under_hydra

        run_under_hydra(run_tuning, "tune")


def _answers_help() -> bool:
    """Hydra takes a second for the same page, so it does only that of a changed config."""
    if sys.argv[1:] not in (["--help"], ["-h"]):
        return False
    groups = (*options.ALL_GROUPS, "experiment")
    listing = "".join(f"{group}: {', '.join(options.names(group))}\n" for group in groups)
    keys = yaml.safe_load((CONF / "config.yaml").read_text())
    del keys["defaults"], keys["hydra"]
    keys["budget"] = options.read("budget", "paper")
    for group, name in options.choices_of("ss").items():
        keys[group] = options.parameters(group, name)
    page = options.read("hydra/help", "jssp_exp")["template"].replace("$APP_CONFIG_GROUPS", listing)
    print(page.replace("$CONFIG", yaml.safe_dump(keys, sort_keys=False)), end="")
    return True
