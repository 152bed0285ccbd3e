"""No local search, to measure what the other elements do alone."""

from dataclasses import dataclass

from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution


@dataclass(frozen=True)
class Unchanged:
    def improve(self, solution: Solution, search: Search) -> Solution:
        return solution
