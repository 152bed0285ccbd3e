"""Annealing in rounds over slices, which use several cores and keep a large shop in the cache."""

from typing import Any

from jssp_exp.elements.neighborhood.anneal import Annealer
from jssp_exp.elements.neighborhood.anneal.passes import Course
from jssp_exp.elements.neighborhood.anneal.slices import (
    anneal_slice,
    cut_anew,
    new_whole,
    renew_heads,
)
from jssp_exp.elements.neighborhood.anneal.slots import ENTRY, LISTED_JOB, listing_of
from jssp_exp.elements.sizing import expected_iterations
from jssp_exp.kernels.compiling import bind
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.search.context import Search
from jssp_exp.search.crew import Crew

# A slice should fit the cache, be worth waking a thread, and have so many operations of each job
# and machine that not all lie at a border.
CACHED_OPERATIONS, LEAST_OPERATIONS, LEAST_DEPTH = 32_000, 1000, 8
FEWEST_PASSES_A_ROUND, MOST_PASSES_A_ROUND = 10, 100
ROUND_WORK = 20_000_000  # operations placed between two looks at the clock
LEAST_ROUNDS = 250


def slices_by_size(shop: Shop, threads: int) -> int:
    """The same number for each thread, as far as the shop allows."""
    most = int(min(shop.operations / LEAST_OPERATIONS, _depth(shop) / LEAST_DEPTH))
    for_each = max(1, min(round(shop.operations / CACHED_OPERATIONS / threads), most // threads))
    return max(1, min(for_each * threads, most))


def _depth(shop: Shop) -> float:
    return shop.operations / max(shop.jobs, shop.machines)


class SlicedAnnealer(Annealer):
    def __init__(self, search: Search, count: int, crew: Crew) -> None:
        super().__init__(search)
        self._crew, self._whole = crew, new_whole(search.shop, count)
        like = [0, 0, 0, search.shop.duration]
        self._anneal = bind(anneal_slice, self._whole, self.is_sparse, like=like)
        self._cut_anew = bind(cut_anew, self._whole, search.stream, like=[0])
        self._renew_heads = bind(renew_heads, self._whole, like=[])

    def passes_a_step(self) -> int:
        """Borders stand still for a round, which thin slices bear less well."""
        shop = self._search.shop
        wanted = min(2 * _depth(shop) / self._whole.borders, ROUND_WORK / shop.operations)
        usual = max(FEWEST_PASSES_A_ROUND, min(wanted, MOST_PASSES_A_ROUND))
        return max(1, int(min(usual, expected_iterations(self._search) / LEAST_ROUNDS)))

    def load(self, genes: Ints) -> None:
        self._whole.listing[:] = listing_of(self._search.shop, genes)
        self.best_genes = genes.copy()
        self._renew_heads()

    def make_passes(self, tolerances: Ints, courses: Course) -> None:
        whole = self._whole
        done, makespan, best, last_gain, pause_at, target = courses.item()
        task: Any = makespan, pause_at - done, tolerances

        def anneal(number: int, _: int) -> None:
            self._anneal(number, *task)
            if number == 0:  # the two short slices make one task
                self._anneal(whole.borders, *task)

        self._cut_anew(makespan)
        self._crew.share(whole.borders, anneal)
        if (makespan := self._renew_heads()) < best:
            best, last_gain = makespan, pause_at
            self.best_genes[:] = whole.listing[LISTED_JOB::ENTRY]
        courses[0] = pause_at, makespan, best, last_gain, pause_at, target
