"""A Hydra job after planning. It is a unit of a sweep, and not one of an instance's jobs."""

from dataclasses import dataclass, replace
from pathlib import Path

from jssp_exp.configuration.configuration import Configuration
from jssp_exp.configuration.settings import Settings
from jssp_exp.problem.instance import Instance
from jssp_exp.search.budget import Budget


@dataclass(frozen=True)
class Job:
    """One configuration, to be run on each of its instances with each of its seeds."""

    configuration: Configuration
    instances: tuple[Instance, ...]
    budget: Budget
    seeds: range
    runs_dir: Path
    cores: int
    redo: bool
    settings: Settings  # from which it was planned

    def single_run(self, instance: Instance, seed: int) -> "Job":
        """Return the job that has only this one run."""
        return replace(self, instances=(instance,), seeds=range(seed, seed + 1))
