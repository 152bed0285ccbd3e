"""Initial solutions from a randomized dispatching rule, for instances that resemble a flow shop.

In such instances, some machines come early in most routings and others late. A machine's stage is
the mean relative position, from 0 to 1, of its operations in their jobs. A job has a high slope
index if most of its work is at late stages, and such jobs should start first.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jssp_exp import checks
from jssp_exp.elements.non_delay import non_delay_schedule
from jssp_exp.kernels.decoding import Ints
from jssp_exp.kernels.stream import skip
from jssp_exp.problem.instance import Instance
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search


@built_in
@dataclass(frozen=True)
class Dispatch:
    """Builds a non-delay schedule that favours jobs with a high slope index (Palmer 1965).

    Args:
        noise: The random perturbation of the slope index, in standard deviations.
        progress_weight: The priority given to jobs with few completed operations, so that no job is
            left to run alone at the end.
    """

    noise: float
    progress_weight: float
    adapts_to_budget = False

    def __post_init__(self) -> None:
        checks.between("init.noise", self.noise, 0, 100)
        checks.between("init.progress_weight", self.progress_weight, 0, 100)

    def create(self, index: int, search: Search) -> Ints:
        instance = search.instance
        slope, progress = search.workspace(_slope_and_progress)
        perturbation = (search.permutation(instance.jobs) / instance.jobs - 0.5) * math.sqrt(12)
        job_rank = _ranks(self.noise * perturbation - slope) / instance.jobs
        priorities = _ranks(job_rank[instance.job] + self.progress_weight * progress)
        skip(search.stream, instance.operations)  # Stored results depend on skipping these draws.
        return non_delay_schedule(search, priorities)


def _ranks(values: NDArray[np.float64]) -> Ints:
    ranks = np.empty(len(values), np.int32)
    ranks[np.argsort(values, kind="stable")] = np.arange(len(values))
    return ranks


def _slope_and_progress(search: Search) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return each job's standardized slope index and each operation's relative position."""
    instance = search.instance
    progress, stage = progress_and_stage(instance)
    slope = np.bincount(instance.job, instance.duration * (stage - 0.5))
    return slope / (slope.std() or 1), progress


def progress_and_stage(instance: Instance) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return each operation's relative position in its job, and the stage of its machine."""
    step = np.arange(instance.operations) - instance.first_operation[instance.job]
    progress = (step + 0.5) / np.diff(instance.first_operation)[instance.job]
    stage = np.bincount(instance.machine, progress) / np.bincount(instance.machine).clip(min=1)
    return progress, stage[instance.machine]


DEFAULT_DISPATCH = Dispatch(noise=0.3, progress_weight=0.7)
