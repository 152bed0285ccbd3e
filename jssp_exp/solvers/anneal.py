"""Annealing for large instances, and the automatic choice between it and the memetic algorithm.

The solver first tries `probe_bound`, a backtracking search for a schedule at the lower bound. It
then anneals, and spends the rest of the budget on the `neighborhood` element.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from jssp_exp import checks
from jssp_exp.elements.dispatch import DEFAULT_DISPATCH
from jssp_exp.elements.init.pace import EvenPace
from jssp_exp.elements.neighborhood.anneal import (
    NO_SPREAD,
    Annealer,
    check_temperatures,
    is_sparse,
)
from jssp_exp.elements.neighborhood.anneal.windowed import WindowedAnnealer, window_count_by_size
from jssp_exp.elements.sizing import expected_iterations
from jssp_exp.errors import unknown
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution
from jssp_exp.search.thread_pool import ThreadPool
from jssp_exp.solvers.evolution import Evolution
from jssp_exp.solvers.probe import probe_bound

# Annealing and the memetic algorithm do equally well with this budget at this instance size.
BREAK_EVEN_ITERATIONS, BREAK_EVEN_OPERATIONS = 1_000_000, 500
BY_SIZE, MAX_WINDOWS = "by_size", 256
BY_SHAPE, DEFAULT_SPREAD, SPARSE_SPREAD = "by_shape", 1.2, 1.5


@built_in
@dataclass(frozen=True)
class Anneal:
    """Anneals one initial solution over most of the budget, and then runs the neighborhood.

    Args:
        hot: The first temperature, as a multiple of the mean duration.
        cold: The last temperature.
        annealing_share: The fraction of the budget left by `probe_bound` that goes to annealing.
        probing_share: The largest fraction of the budget that `probe_bound` may use.
        threads: The number of time windows that are annealed in parallel. None means 1.
        slices: The number of time windows, or "by_size". None means "by_size" if there are several
            threads, and otherwise 1.
        spread: A factor of at least 1 on the deviation of the acceptance thresholds, or
            "by_shape" to choose it from the ratio of machines to jobs. None means 1.

    Example:
        >>> import jssp_exp
        >>> jssp_exp.solve("ft10", "anneal", evaluations=500).evaluations
        500
    """

    hot: float
    cold: float
    annealing_share: float
    probing_share: float
    threads: int | None = None
    slices: int | str | None = None
    spread: float | str | None = None
    uses: ClassVar[tuple[str, ...]] = ("init", "neighborhood")

    def __post_init__(self) -> None:
        check_temperatures("solver", self.hot, self.cold)
        checks.between("solver.annealing_share", self.annealing_share, 0, 1)
        checks.between("solver.probing_share", self.probing_share, 0, 1)
        checks.optional_whole("solver.threads", self.threads, 1)
        if isinstance(self.slices, str) and self.slices != BY_SIZE:
            raise unknown("solver.slices", self.slices, [BY_SIZE, "null", "a whole number"])
        if self.slices != BY_SIZE:
            checks.optional_whole("solver.slices", self.slices, 1, MAX_WINDOWS)
        if isinstance(self.spread, str) and self.spread != BY_SHAPE:
            raise unknown("solver.spread", self.spread, [BY_SHAPE, "null", "a number"])
        if self.spread not in (BY_SHAPE, None):
            checks.between("solver.spread", self.spread, NO_SPREAD, 10)

    def solve(self, search: Search) -> None:
        search.threads = self.threads or 1
        self.solve_from(search.evaluate(search.create(0)), search)

    def solve_from(self, start: Solution, search: Search) -> None:
        best = probe_bound(search, self.probing_share) or start
        passes = round(self.annealing_share * search.evaluations_left)
        seconds = self.annealing_share * search.seconds_left
        search.stop_if_spent()
        with ThreadPool(search.threads) as pool:
            best = self._annealer(search, pool).cool(best, self.hot, self.cold, passes, seconds)
        while True:
            best = search.improve(search.evaluate(best.genes))

    def _annealer(self, search: Search, pool: ThreadPool) -> Annealer:
        count = self.slices or (BY_SIZE if pool.size > 1 else 1)
        if isinstance(count, str):
            count = window_count_by_size(search.shop, pool.size)
        spread = self.spread or NO_SPREAD
        if isinstance(spread, str):
            spread = SPARSE_SPREAD if is_sparse(search.shop) else DEFAULT_SPREAD
        if count > 1:
            return WindowedAnnealer(search, spread, int(count), pool)
        return search.workspace(Annealer, spread)


@built_in
@dataclass(frozen=True)
class Auto(Anneal):
    """Runs `Evolution` on a small instance and `Anneal` on a large one.

    It takes the arguments of `Anneal`.
    """

    uses: ClassVar[tuple[str, ...]] = Evolution.uses

    def precheck_elements(self, elements: Mapping[str, Any]) -> None:
        Evolution(self.threads).precheck_elements(elements)

    def solve(self, search: Search) -> None:
        search.threads = self.threads or 1
        if not suits_annealing(search):
            Evolution(self.threads).solve(search)
        elif search.elements.init == DEFAULT_DISPATCH:  # The user has not chosen another init.
            self.solve_from(search.evaluate(EvenPace().create(0, search)), search)
        else:
            super().solve(search)


def suits_annealing(search: Search) -> bool:
    """Return whether annealing is expected to beat the memetic algorithm within the budget."""
    needed = BREAK_EVEN_ITERATIONS * (search.shop.operations / BREAK_EVEN_OPERATIONS) ** 4
    return expected_iterations(search) < needed
