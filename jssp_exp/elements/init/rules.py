"""The classic dispatching rules, which papers use as baselines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jssp_exp.elements.non_delay import non_delay_schedule
from jssp_exp.kernels.decoding import Ints
from jssp_exp.problem.instance import Instance
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search


@dataclass(frozen=True)
class _Rule:
    """Builds a non-delay schedule. Ties go to the first job, or after member 0 to a random job."""

    first_come = False
    adapts_to_budget = False

    def create(self, index: int, search: Search) -> Ints:
        ranks = search.permutation(search.shop.jobs) if index else None
        return non_delay_schedule(search, self.priorities(search.instance), ranks, self.first_come)

    def priorities(self, instance: Instance) -> NDArray[np.integer]:
        """Return a value for each operation. The smallest is dispatched first."""
        return instance.duration


@built_in
class ShortestProcessingTime(_Rule):
    """SPT dispatches the shortest operation."""


@built_in
class FirstCome(_Rule):
    """FIFO dispatches the job that has waited longest at the machine."""

    first_come = True


@built_in
class MostWorkRemaining(_Rule):
    """MWKR dispatches the job with the most remaining work, the waiting operation included."""

    def priorities(self, instance: Instance) -> NDArray[np.integer]:
        return -work_remaining(instance)


@built_in
class MostOperationsRemaining(_Rule):
    """MOPNR dispatches the job with the most remaining operations."""

    def priorities(self, instance: Instance) -> NDArray[np.integer]:
        return np.arange(instance.operations) - instance.first_operation[1:][instance.job]


def work_remaining(instance: Instance) -> NDArray[np.int64]:
    """Return, for each operation, the work of its job from that operation on."""
    done = np.cumsum(instance.duration, dtype=np.int64)
    return done[instance.first_operation[1:] - 1][instance.job] - done + instance.duration
