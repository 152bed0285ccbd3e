"""Two-way simulated annealing, which docs/explanation/large-shops.md explains."""

import math
from dataclasses import dataclass

import numpy as np

from jssp_exp import checks
from jssp_exp.elements.neighborhood.anneal.passes import DRAWS, STATE, State, make_passes
from jssp_exp.elements.neighborhood.anneal.slots import listing_of, slots_of
from jssp_exp.kernels.compiling import bind
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution

TEMPERATURE_STEPS = 100  # at least
STEP_WORK = 1_000_000  # operations scheduled between two checks of the clock
# Decoding a new best costs about as much as a pass, so it is not done after every pass.
PASSES_BETWEEN_DECODES = 100
# With this many machines for each job, most machine successors are far away in time.
SPARSE_MACHINES_PER_JOB = 4
# Tolerances are stretched around twice the temperature, so `hot` and `cold` suit any spread.
SPREAD_CENTRE, NO_SPREAD = 2, 1


@built_in
@dataclass(frozen=True)
class Anneal:
    """Annealing as a local search on each child. One pass over the schedule is one evaluation.

    The solver of the same name, in `jssp_exp.solvers.anneal`, anneals once over the whole budget.

    Args:
        hot: The first temperature, as a multiple of the mean duration.
        cold: The last temperature. It is approached linearly.
        max_evaluations: The passes for one solution. None takes the rest of the budget.
    """

    hot: float
    cold: float
    max_evaluations: int | None
    uses_distance = False

    def __post_init__(self) -> None:
        check_temperatures("neighborhood", self.hot, self.cold)
        checks.optional_whole("neighborhood.max_evaluations", self.max_evaluations, 1)

    def improve(self, solution: Solution, search: Search) -> Solution:
        passes = min(search.evaluations_left, self.max_evaluations or search.evaluations_left)
        annealer = search.workspace(Annealer, NO_SPREAD)
        return annealer.cool(solution, self.hot, self.cold, passes, search.seconds_left)


def check_temperatures(group: str, hot: float, cold: float) -> None:
    checks.between(f"{group}.hot", hot, 0, 1000)
    checks.between(f"{group}.cold", cold, 0, hot)


def is_sparse(shop: Shop) -> bool:
    return shop.machines >= SPARSE_MACHINES_PER_JOB * shop.jobs


class Annealer:
    """Runs the cooling schedule in steps, each of several passes at one temperature."""

    def __init__(self, search: Search, spread: float = NO_SPREAD) -> None:
        shop = search.shop
        self._search = search
        # The quantiles of the exponential distribution, rounded to be the same on any machine.
        quantiles = [round(-math.log((k + 0.5) / (2 * DRAWS)), 4) for k in range(2 * DRAWS)]
        mean_duration = int(shop.duration.sum(dtype=np.int64)) / shop.operations
        draws = np.array(quantiles)[search.permutation(2 * DRAWS)]
        self.noise = mean_duration * (draws + (spread - 1) * (draws - SPREAD_CENTRE))
        self.is_sparse = is_sparse(shop)

    def passes_per_step(self) -> int:
        return STEP_WORK // self._search.shop.operations

    def temperature(self, hot: float, cold: float, progress: float) -> float:
        return hot + (cold - hot) * progress

    def load(self, genes: Ints) -> None:
        shop, stream = self._search.shop, self._search.stream
        no_margins = np.zeros(shop.jobs + shop.machines, np.int32)
        self.memory = slots_of(listing_of(shop, genes), shop.jobs, no_margins, no_margins)
        self.best_genes = self.memory.best_genes
        like = [shop.duration, np.zeros(1, STATE)]
        self._make_passes = bind(make_passes, self.memory, stream, self.is_sparse, like=like)

    def make_passes(self, tolerances: Ints, states: State) -> None:
        self._make_passes(tolerances, states)

    def cool(
        self, solution: Solution, hot: float, cold: float, passes: int, seconds: float
    ) -> Solution:
        """Anneal until the passes or the seconds are used up, and return the best solution."""
        search, began = self._search, self._search.seconds
        step = max(1, min(self.passes_per_step(), passes // TEMPERATURE_STEPS))
        # The makespan sizes the kernel's buckets, and a user's code may have changed the solution.
        start = search.decode(solution.genes)
        horizon = max(start.makespan, solution.makespan)
        states = np.array([(0, horizon, solution.makespan, 0, 0, search.target)], STATE)
        self.load(start.genes)
        done = decoded_at = 0
        progress = 0.0
        while progress < 1 and passes and not search.stop_reason:
            temperature = self.temperature(hot, cold, progress)
            states["pause_at"] = min(passes, done + step)
            tolerances = np.ceil(self.noise * temperature).clip(-(2**31), 2**31 - 1)
            self.make_passes(tolerances.astype(np.int32), states)
            made, _, best, last_improvement = states.item()[:4]
            search.spend(made - done)
            done = made
            progress = max(done / passes, (search.seconds - began) / max(seconds, 1e-9))
            is_over = progress >= 1 or best <= search.target or search.stop_reason
            is_due = best < search.best_makespan and done >= decoded_at + PASSES_BETWEEN_DECODES
            if best < solution.makespan and (is_over or is_due):
                solution = search.adopt(self.best_genes, done - last_improvement)
                decoded_at = done
        return solution
