"""The Hydra application behind jssp-exp and jssp-tune. Heavy imports wait for a job."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from jssp_exp.cli.hydra_arguments import for_hydra
from jssp_exp.cli.hydra_errors import shortened
from jssp_exp.console import command
from jssp_exp.resources import CONF

_INTERRUPTED = "Interrupted. Finished runs are stored, and the same command goes on from them."


def run_job(config: DictConfig) -> float:
    """One job on its own: a single run, or a sweep's job under another launcher than ours."""
    from jssp_exp.cli.summary import print_summary
    from jssp_exp.runner.plan import Settings, plan_job
    from jssp_exp.runner.sweep import mean_deviation, run_jobs

    jobs = [plan_job(Settings.of(config, HydraConfig.get()))]
    results = run_jobs(jobs)
    print_summary(jobs, results)
    return mean_deviation(results[0])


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
            return task(config)  # the sweeper lists the failures of all jobs
        # Hydra would put a line of its own before the error.
        with command(_INTERRUPTED), shortened():
            return task(config)

    with command(_INTERRUPTED), shortened():
        sys.argv[1:] = for_hydra(sys.argv[1:])
        hydra.main(str(CONF), config_name, version_base="1.3")(reporting_task)()


def run_tuning(config: DictConfig) -> None:
    from jssp_exp.runner.tuning import tune

    tune(config)
