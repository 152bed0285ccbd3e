"""The start for annealing, which is slow to mend a job that is far ahead or behind."""

from dataclasses import dataclass

import numpy as np

from jssp_exp.elements.dispatch import USUAL_DISPATCH, progress_and_stage
from jssp_exp.elements.init.rules import work_remaining
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search

# How much of an operation's place in its job its machine tells: near 0 for random routings, 0.75
# for two stages, and 1 for a flow shop.
STAGED_FROM = 0.4


@built_in
@dataclass(frozen=True)
class EvenPace:
    """Operations go by the share of their job's work that is done at their middle.

    For a population's further members, chance gives each job a lead of up to one operation. In a
    shop with stages one pace would leave the late machines idle, so there this is `dispatch`.
    """

    adapts_to_budget = False
    uses_distance = False

    def create(self, index: int, search: Search) -> Ints:
        instance = search.instance
        progress, stage = progress_and_stage(instance)
        if stage.var() > STAGED_FROM * progress.var():
            return USUAL_DISPATCH.create(index, search)
        left = work_remaining(instance) - instance.duration / 2
        work = np.bincount(instance.job, instance.duration)[instance.job]
        share_done = (work - left) / (work + 1)
        if index:
            leads = search.permutation(instance.jobs) / instance.operations
            share_done -= leads[instance.job]
        return instance.job.take(np.argsort(share_done, kind="stable"))
