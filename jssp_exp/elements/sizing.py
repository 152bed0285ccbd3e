"""Derives the default patience, population size and tabu tenures from the instance and budget.

The formulas are empirical. docs/explanation/method.md says on which instances they were fitted.
"""

import math

from jssp_exp.kernels.decoding import Shop
from jssp_exp.search.context import Search

# This speed is nominal, so that a command gives the same parameters on every computer.
OPERATIONS_PER_SECOND = 250_000_000


def expected_iterations(search: Search) -> float:
    """Estimate how many local search iterations the budget allows."""
    budget = search.budget
    seconds = (budget.seconds or math.inf) * search.threads
    timed = seconds * OPERATIONS_PER_SECOND / search.shop.operations
    return min(budget.evaluations or math.inf, timed)


def default_patience(search: Search) -> int:
    """Return the number of iterations without an improvement after which tabu search stops."""
    return _clamp(4.5 * math.sqrt(expected_iterations(search)), 100, 100_000)


def default_population_size(search: Search) -> int:
    return _clamp(expected_iterations(search) ** 0.4 / 48, 3, 40)


def default_tenures(shop: Shop) -> tuple[int, int]:
    """Return the range of tenures. Many jobs per machine mean long blocks and more cycling."""
    longest = _clamp(4 + 4 * shop.jobs / shop.machines, 8, 14)
    return round(longest / 3), longest


def _clamp(value: float, low: int, high: int) -> int:
    return round(max(low, min(value, high)))
