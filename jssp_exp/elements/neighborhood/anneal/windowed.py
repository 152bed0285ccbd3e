"""Annealing in rounds over time windows, which can run in parallel and fit the CPU cache."""

import math

from jssp_exp.elements.neighborhood.anneal import Annealer
from jssp_exp.elements.neighborhood.anneal.passes import State
from jssp_exp.elements.neighborhood.anneal.slots import ENTRY, LISTED_JOB, listing_of
from jssp_exp.elements.neighborhood.anneal.time_windows import (
    anneal_window,
    new_partition,
    repartition,
    update_heads,
)
from jssp_exp.elements.sizing import expected_iterations
from jssp_exp.kernels.compiling import bind
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.search.context import Search
from jssp_exp.search.thread_pool import ThreadPool

# A window should fit the cache and be worth waking a thread. It needs enough operations of each job
# and machine that its fixed borders cost less than another thread gains.
CACHED_OPERATIONS, MIN_OPERATIONS, MIN_DEPTH = 200_000, 1000, 25
MAX_PASSES_PER_ROUND = 150
QUENCHING_SHARE = 0.05
ROUND_WORK = 30_000_000  # operations scheduled between two checks of the clock


def window_count_by_size(shop: Shop, threads: int) -> int:
    """Return a number of time windows that divides evenly among the threads, if possible."""
    depth = shop.operations // max(shop.jobs, shop.machines)
    most = min(shop.operations // MIN_OPERATIONS, depth // MIN_DEPTH)
    per_thread = max(1, min(round(shop.operations / CACHED_OPERATIONS / threads), most // threads))
    return max(1, min(per_thread * threads, most))


class WindowedAnnealer(Annealer):
    """An annealer whose step is a round: partition the schedule, then anneal each time window."""

    def __init__(self, search: Search, spread: float, count: int, pool: ThreadPool) -> None:
        super().__init__(search, spread)
        self._pool, self._partition = pool, new_partition(search.shop, count)
        like = [0, 0, 0, search.shop.duration]
        self._anneal = bind(anneal_window, self._partition, self.is_sparse, like=like)
        self._repartition = bind(repartition, self._partition, search.stream, like=[0])
        self._update_heads = bind(update_heads, self._partition, like=[])

    def passes_per_step(self) -> int:
        """Balance the cost of partitioning against keeping the borders fixed for long."""
        balanced = math.sqrt(expected_iterations(self._search)) / 2
        return int(min(balanced, MAX_PASSES_PER_ROUND, ROUND_WORK / self._search.shop.operations))

    def temperature(self, hot: float, cold: float, progress: float) -> float:
        """End at 0, since on a large instance tabu search cannot remove the noise of `cold`."""
        return super().temperature(hot, cold, progress) * min(1, (1 - progress) / QUENCHING_SHARE)

    def load(self, genes: Ints) -> None:
        self._partition.listing[:] = listing_of(self._search.shop, genes)
        self.best_genes = genes.copy()
        self._update_heads()

    def make_passes(self, tolerances: Ints, states: State) -> None:
        partition = self._partition
        done, makespan, best, last_improvement, pause_at, target = states.item()
        passes = pause_at - done
        self._repartition(makespan)
        self._pool.run(
            partition.windows, lambda one, _: self._anneal(one, makespan, passes, tolerances)
        )
        if (makespan := self._update_heads()) < best:
            best, last_improvement = makespan, pause_at
            self.best_genes[:] = partition.listing[LISTED_JOB::ENTRY]
        states[0] = pause_at, makespan, best, last_improvement, pause_at, target
