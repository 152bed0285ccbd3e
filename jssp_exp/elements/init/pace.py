"""An initial solution in which all jobs advance at the same relative speed.

It suits annealing, which needs many passes to correct a job that starts far too early or too late.
"""

from dataclasses import dataclass

import numpy as np

from jssp_exp.elements.dispatch import DEFAULT_DISPATCH, progress_and_stage
from jssp_exp.elements.init.rules import work_remaining
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search

# An instance resembles a flow shop if an operation's machine explains more than this fraction of
# the variance of its position in its job. The fraction is near 0 for random routings, 0.75 for two
# stages, and 1 for a flow shop.
FLOW_SHOP_THRESHOLD = 0.4


@built_in
@dataclass(frozen=True)
class EvenPace:
    """Sorts operations by the fraction of their job's work that is done at their midpoint.

    For further members of a population, each job gets a random head start of up to one operation.
    If the instance resembles a flow shop, this would leave the late machines idle, so `Dispatch` is
    used instead.
    """

    adapts_to_budget = False

    def create(self, index: int, search: Search) -> Ints:
        instance = search.instance
        progress, stage = progress_and_stage(instance)
        if stage.var() > FLOW_SHOP_THRESHOLD * progress.var():
            return DEFAULT_DISPATCH.create(index, search)
        remaining = work_remaining(instance) - instance.duration / 2
        work = np.bincount(instance.job, instance.duration)[instance.job]
        fraction_done = (work - remaining) / (work + 1)
        if index:
            head_starts = search.permutation(instance.jobs) / instance.operations
            fraction_done -= head_starts[instance.job]
        return instance.job.take(np.argsort(fraction_done, kind="stable"))
