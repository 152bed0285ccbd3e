"""The rules behind the memetic algorithm's null defaults, which the method's page explains."""

import math

from jssp_exp.kernels.decoding import Shop
from jssp_exp.search.context import Search

# Nominal, not measured, so that one command means one setting on every machine.
OPERATIONS_A_SECOND = 250_000_000


def expected_iterations(search: Search) -> float:
    budget = search.budget
    seconds = (budget.seconds or math.inf) * search.threads
    timed = seconds * OPERATIONS_A_SECOND / search.shop.operations
    return min(budget.evaluations or math.inf, timed)


def default_patience(search: Search) -> int:
    return _within(4.5 * math.sqrt(expected_iterations(search)), 100, 100_000)


def default_population_size(search: Search) -> int:
    return _within(expected_iterations(search) ** 0.4 / 48, 3, 40)


def default_tenures(shop: Shop) -> tuple[int, int]:
    """Many jobs on few machines make long blocks, in which a search circles more easily."""
    longest = _within(4 + 4 * shop.jobs / shop.machines, 8, 14)
    return round(longest / 3), longest


def _within(value: float, least: int, most: int) -> int:
    return round(max(least, min(value, most)))
