"""The contracts of a solver and of each config group. Any class with these methods will do."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


class Solver(Protocol):
    """A whole algorithm.

    `uses` names the groups whose elements it calls; without it, init, distance and neighborhood.
    `threads` is the number of cores that one run takes. A built-in solver may also have
    `fit_budget(budget)`, which returns the limits that it can honour, or refuses them.
    """

    def solve(self, search: Search) -> None:
        """Evaluate or submit schedules, until the budget ends the run or all is done."""


class Init(Protocol):
    def create(self, index: int, search: Search) -> ArrayLike:
        """A chromosome for place `index` of a new population."""


class Distance(Protocol):
    def between(self, one: Solution, other: Solution, search: Search) -> float:
        """How far apart two solutions are: symmetric, and 0 from a solution to itself."""


class Selection(Protocol):
    """Set `dual = True` on a selection that needs two reference sets."""

    def select(self, population: Population, search: Search) -> Iterable[Sequence[Solution]]:
        """The parents of each child of one generation. A generator sees every replacement."""


class Crossover(Protocol):
    """An optional attribute `rate` is the chance that a child is crossed and not copied."""

    def cross(self, parents: Sequence[Solution], search: Search) -> ArrayLike:
        """A chromosome from two or more parents."""


class Neighborhood(Protocol):
    def improve(self, solution: Solution, search: Search) -> Solution:
        """A solution that is no worse."""


class Update(Protocol):
    """Set `dual = True` on an update that keeps two reference sets."""

    def populate(self, search: Search) -> Population:
        """The first population; the other methods receive this very object."""

    def mutate(self, genes: Ints, population: Any, search: Search) -> ArrayLike:
        """The chromosome to improve in place of a newly crossed one."""

    def offer(
        self, child: Solution, parents: Sequence[Solution], population: Any, search: Search
    ) -> None:
        """Take in or pass over an improved child."""

    def close(self, population: Any, search: Search) -> None:
        """End a generation."""


PROTOCOLS: dict[str, type] = {
    "solver": Solver,
    "init": Init,
    "distance": Distance,
    "selection": Selection,
    "crossover": Crossover,
    "neighborhood": Neighborhood,
    "update": Update,
}
