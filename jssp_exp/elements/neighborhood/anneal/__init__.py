"""Two-way annealing, for large shops. docs/explanation/large-shops.md explains it."""

import math
from dataclasses import dataclass

import numpy as np

from jssp_exp import checks
from jssp_exp.elements.neighborhood.anneal.passes import COURSE, DRAWS, Course, make_passes
from jssp_exp.elements.neighborhood.anneal.slots import listing_of, slots_of
from jssp_exp.kernels.compiling import bind
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution

TEMPERATURE_STEPS = 100  # at least
STEP_WORK = 1_000_000  # operations placed between two looks at the clock
# Decoding a new best costs about as much as a pass, so it is done this seldom.
PASSES_BETWEEN_ADOPTIONS = 100
# With this many machines for each job, most machine successors are far off in time.
SPARSE_MACHINES_A_JOB = 4
# Tolerances are spread around two temperatures, so that one `hot` and `cold` suit any spread.
SPREAD_AROUND, PLAIN_SPREAD = 2, 1


@built_in
@dataclass(frozen=True)
class Anneal:
    """Cools evenly from `hot` to `cold` mean durations. A pass is one evaluation."""

    hot: float
    cold: float
    max_evaluations: int | None
    uses_distance = False

    def __post_init__(self) -> None:
        check_temperatures("neighborhood", self.hot, self.cold)
        checks.optional_whole("neighborhood.max_evaluations", self.max_evaluations, 1)

    def improve(self, solution: Solution, search: Search) -> Solution:
        passes = min(search.evaluations_left, self.max_evaluations or search.evaluations_left)
        annealer = search.workspace(Annealer, PLAIN_SPREAD)
        return annealer.cool(solution, self.hot, self.cold, passes, search.seconds_left)


def check_temperatures(group: str, hot: float, cold: float) -> None:
    checks.between(f"{group}.hot", hot, 0, 1000)
    checks.between(f"{group}.cold", cold, 0, hot)


def is_sparse(shop: Shop) -> bool:
    return shop.machines >= SPARSE_MACHINES_A_JOB * shop.jobs


class Annealer:
    """Cools step by step. A step is some passes over the whole schedule, at one temperature."""

    def __init__(self, search: Search, spread: float = PLAIN_SPREAD) -> None:
        shop = search.shop
        self._search = search
        # The quantiles of the exponential distribution, rounded to be the same on any machine.
        quantiles = [round(-math.log((k + 0.5) / (2 * DRAWS)), 4) for k in range(2 * DRAWS)]
        mean_duration = int(shop.duration.sum(dtype=np.int64)) / shop.operations
        draws = np.array(quantiles)[search.permutation(2 * DRAWS)]
        self.noise = mean_duration * (draws + (spread - 1) * (draws - SPREAD_AROUND))
        self.is_sparse = is_sparse(shop)

    def passes_a_step(self) -> int:
        return STEP_WORK // self._search.shop.operations

    def temperature(self, hot: float, cold: float, progress: float) -> float:
        return hot + (cold - hot) * progress

    def load(self, genes: Ints) -> None:
        shop, stream = self._search.shop, self._search.stream
        no_margins = np.zeros(shop.jobs + shop.machines, np.int32)
        self.memory = slots_of(listing_of(shop, genes), shop.jobs, no_margins, no_margins)
        self.best_genes = self.memory.best_genes
        like = [shop.duration, np.zeros(1, COURSE)]
        self._make_passes = bind(make_passes, self.memory, stream, self.is_sparse, like=like)

    def make_passes(self, tolerances: Ints, courses: Course) -> None:
        self._make_passes(tolerances, courses)

    def cool(
        self, solution: Solution, hot: float, cold: float, passes: int, seconds: float
    ) -> Solution:
        """The best solution met in so many passes or seconds, whichever end first."""
        search, began = self._search, self._search.seconds
        step = max(1, min(self.passes_a_step(), passes // TEMPERATURE_STEPS))
        courses = np.array([(0, solution.makespan, solution.makespan, 0, 0, search.target)], COURSE)
        self.load(solution.genes)
        done = adopted_at = 0
        progress = 0.0
        while progress < 1 and passes and not search.stop_reason:
            temperature = self.temperature(hot, cold, progress)
            courses["pause_at"] = min(passes, done + step)
            tolerances = np.ceil(self.noise * temperature).clip(-(2**31), 2**31 - 1)
            self.make_passes(tolerances.astype(np.int32), courses)
            made, _, best, last_gain = courses.item()[:4]
            search.spend(made - done)
            done = made
            progress = max(done / passes, (search.seconds - began) / max(seconds, 1e-9))
            is_over = progress >= 1 or best <= search.target or search.stop_reason
            is_due = best < search.best_makespan and done >= adopted_at + PASSES_BETWEEN_ADOPTIONS
            if best < solution.makespan and (is_over or is_due):
                solution = search.adopt(self.best_genes, done - last_gain)
                adopted_at = done
        return solution
