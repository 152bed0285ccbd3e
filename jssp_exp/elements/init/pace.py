"""The initial solution for annealing, which is slow to correct a job far ahead or behind."""

from dataclasses import dataclass

import numpy as np

from jssp_exp.elements.dispatch import DEFAULT_DISPATCH, progress_and_stage
from jssp_exp.elements.init.rules import work_remaining
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search

# The fraction of the variance of an operation's position in its job that its machine explains is
# near 0 for random routings, 0.75 for two stages, and 1 for a flow shop.
STAGED_THRESHOLD = 0.4


@built_in
@dataclass(frozen=True)
class EvenPace:
    """Sorts operations by the fraction of their job's work that is done at their midpoint.

    For further members of a population, each job gets a random lead of up to one operation. On an
    instance with stages, an even pace would leave the late machines idle, so `Dispatch` is used.
    """

    adapts_to_budget = False
    uses_distance = False

    def create(self, index: int, search: Search) -> Ints:
        instance = search.instance
        progress, stage = progress_and_stage(instance)
        if stage.var() > STAGED_THRESHOLD * progress.var():
            return DEFAULT_DISPATCH.create(index, search)
        left = work_remaining(instance) - instance.duration / 2
        work = np.bincount(instance.job, instance.duration)[instance.job]
        fraction_done = (work - left) / (work + 1)
        if index:
            leads = search.permutation(instance.jobs) / instance.operations
            fraction_done -= leads[instance.job]
        return instance.job.take(np.argsort(fraction_done, kind="stable"))
