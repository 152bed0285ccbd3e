"""No local search, to measure what the other elements do alone."""

from dataclasses import dataclass

from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@built_in
@dataclass(frozen=True)
class Unchanged:
    """Returns every solution as it is."""

    adapts_to_budget = False

    def improve(self, solution: Solution, search: Search) -> Solution:
        return solution
