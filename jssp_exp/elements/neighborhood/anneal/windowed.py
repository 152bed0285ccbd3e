"""Annealing in rounds over slices, which use several cores and keep a large shop in the cache."""

import math

from jssp_exp.elements.neighborhood.anneal import Annealer
from jssp_exp.elements.neighborhood.anneal.passes import Course
from jssp_exp.elements.neighborhood.anneal.slots import ENTRY, LISTED_JOB, listing_of
from jssp_exp.elements.neighborhood.anneal.time_windows import (
    anneal_slice,
    cut_anew,
    new_whole,
    renew_heads,
)
from jssp_exp.elements.sizing import expected_iterations
from jssp_exp.kernels.compiling import bind
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.search.context import Search
from jssp_exp.search.thread_pool import ThreadPool

# A slice should fit the cache, be worth waking a thread, and have so many operations of each job
# and machine that its borders cost less than another thread gains.
CACHED_OPERATIONS, LEAST_OPERATIONS, LEAST_DEPTH = 200_000, 1000, 25
MOST_PASSES_A_ROUND = 150
QUENCHING_SHARE = 0.05
ROUND_WORK = 30_000_000  # operations placed between two looks at the clock


def window_count_by_size(shop: Shop, threads: int) -> int:
    """The same number for each thread, as far as the shop allows."""
    depth = shop.operations // max(shop.jobs, shop.machines)
    most = min(shop.operations // LEAST_OPERATIONS, depth // LEAST_DEPTH)
    for_each = max(1, min(round(shop.operations / CACHED_OPERATIONS / threads), most // threads))
    return max(1, min(for_each * threads, most))


class WindowedAnnealer(Annealer):
    def __init__(self, search: Search, spread: float, count: int, pool: ThreadPool) -> None:
        super().__init__(search, spread)
        self._pool, self._whole = pool, new_whole(search.shop, count)
        like = [0, 0, 0, search.shop.duration]
        self._anneal = bind(anneal_slice, self._whole, self.is_sparse, like=like)
        self._cut_anew = bind(cut_anew, self._whole, search.stream, like=[0])
        self._renew_heads = bind(renew_heads, self._whole, like=[])

    def passes_a_step(self) -> int:
        """Long rounds save cutting, and many rounds keep the borders moving."""
        balanced = math.sqrt(expected_iterations(self._search)) / 2
        return int(min(balanced, MOST_PASSES_A_ROUND, ROUND_WORK / self._search.shop.operations))

    def temperature(self, hot: float, cold: float, progress: float) -> float:
        """It ends at 0: in a large shop, tabu search cannot mend all that `cold` still stirs."""
        return super().temperature(hot, cold, progress) * min(1, (1 - progress) / QUENCHING_SHARE)

    def load(self, genes: Ints) -> None:
        self._whole.listing[:] = listing_of(self._search.shop, genes)
        self.best_genes = genes.copy()
        self._renew_heads()

    def make_passes(self, tolerances: Ints, courses: Course) -> None:
        whole = self._whole
        done, makespan, best, last_gain, pause_at, target = courses.item()
        passes = pause_at - done
        self._cut_anew(makespan)
        self._pool.run(whole.slices, lambda one, _: self._anneal(one, makespan, passes, tolerances))
        if (makespan := self._renew_heads()) < best:
            best, last_gain = makespan, pause_at
            self.best_genes[:] = whole.listing[LISTED_JOB::ENTRY]
        courses[0] = pause_at, makespan, best, last_gain, pause_at, target
