"""The Hydra application behind jssp-exp and jssp-tune. Heavy imports wait for a job."""

import atexit
import gc
import math
import os
import sys
from collections.abc import Callable
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import ConfigCompositionException
from hydra.types import RunMode
from omegaconf import DictConfig

from jssp_exp.cli.experiment.arguments import for_hydra, with_parameters_for_jobs_only
from jssp_exp.configuration.hydra_errors import shortened
from jssp_exp.configuration.hydra_private import before_a_sweep
from jssp_exp.console import command, notes_on_stderr, notice
from jssp_exp.errors import UnfitError
from jssp_exp.resources import CONF

_INTERRUPTED = "Interrupted. Finished runs are stored, and the same command goes on from them."


def run_job(config: DictConfig) -> float:
    """One job on its own: a single run, or a sweep's job under another launcher than ours."""
    from jssp_exp.cli.experiment.launching import BEGAN
    from jssp_exp.cli.experiment.summary import print_summary
    from jssp_exp.configuration.settings import Settings, Surroundings
    from jssp_exp.runner.plan import plan_job
    from jssp_exp.runner.progress import Progress
    from jssp_exp.runner.sweep import mean_deviation, run_jobs

    own = HydraConfig.get()
    try:
        jobs = [plan_job(Settings.of(config, Surroundings.of(own), own.overrides.task))]
    except UnfitError as error:
        if own.mode == RunMode.RUN:
            raise
        notice(f"Skipping this job: {error}")
        return math.inf
    results = run_jobs(jobs, Progress(), BEGAN)
    print_summary(jobs, results)
    return mean_deviation(results[0])


def run_tuning(arguments: list[str], config: DictConfig) -> None:
    from jssp_exp.cli.experiment.cyclic_tuning import tune

    tune(config, arguments)


def _check_sweep(config: DictConfig, loader: Any) -> None:
    if config.hydra.sweeper._target_.endswith(".OptunaSweeper"):
        from jssp_exp.cli.experiment.optuna_study import check_study

        check_study(config, loader)


def run_under_hydra(task: Callable[[DictConfig], Any], config_name: str) -> None:
    # Hydra then raises its errors, for `shortened` to report, instead of printing them.
    os.environ["HYDRA_FULL_ERROR"] = "1"
    # No search multiplies matrices, and idle BLAS threads spin on the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and Hydra make many objects that live on; collecting among them is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    def reporting_task(config: DictConfig) -> Any:
        if HydraConfig.get().mode != RunMode.RUN:
            # The sweeper lists the failures of all jobs, and the launcher owns the signals.
            with notes_on_stderr(), shortened():
                return task(config)
        # Hydra would put a line of its own before the error.
        with command(_INTERRUPTED), shortened():
            return task(config)

    def start(arguments: list[str]) -> None:
        sys.argv[1:] = arguments
        hydra.main(str(CONF), config_name, version_base="1.3")(reporting_task)()

    with command(_INTERRUPTED), shortened(), before_a_sweep(_check_sweep):
        arguments = for_hydra(sys.argv[1:], config_name)
        try:
            start(arguments)
        except ConfigCompositionException as error:
            # Hydra checks a fixed parameter against the default option, even if no job has that.
            second_try = with_parameters_for_jobs_only(arguments, str(error), config_name)
            if second_try is None:
                raise
            start(second_try)
