"""A decoded chromosome."""

from collections.abc import Sequence
from itertools import pairwise

from jssp_exp.kernels import critical
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.machine_order import machine_turns

REMEMBERED_GENERATIONS = 3


class Solution:
    """Made by `Search.evaluate`. Its arrays are read-only, so solutions can be shared."""

    __slots__ = ("_shop", "_turns", "genes", "lineage", "makespan", "start_times")

    def __init__(self, shop: Shop, genes: Ints, start_times: Ints, makespan: int) -> None:
        self.genes = genes
        self.start_times = start_times
        self.makespan = makespan
        # A mark of this solution, then those of its parents, of its grandparents, and so on.
        self.lineage: tuple[tuple[object, ...], ...] = ((object(),),)
        self._shop = shop
        self._turns: Ints | None = None

    @property
    def turns(self) -> Ints:
        if self._turns is None:
            self._turns = machine_turns(self._shop, self.genes)
            self._turns.setflags(write=False)
        return self._turns

    def machine_orders(self) -> list[Ints]:
        """For each machine, a new array of its operations in order."""
        by_turn = critical.operations_by_turn(self.turns)
        return [by_turn[first:last] for first, last in pairwise(self._shop.first_turn.tolist())]

    def critical_path(self) -> Ints:
        """Operations that follow each other without a gap, from time 0 to the makespan."""
        return critical.critical_path(self._shop, self.turns, self.start_times)

    def blocks(self) -> list[Ints]:
        """The critical path, cut wherever it changes its machine."""
        path = self.critical_path()
        machines = self._shop.machine.take(path).tolist()
        cuts = [place for place in range(1, len(path)) if machines[place] != machines[place - 1]]
        return [path[first:last] for first, last in pairwise([0, *cuts, len(path)])]

    def descend_from(self, parents: Sequence["Solution"]) -> None:
        generations: list[tuple[object, ...]] = [()] * REMEMBERED_GENERATIONS
        for parent in parents:
            for age, marks in enumerate(parent.lineage[:REMEMBERED_GENERATIONS]):
                generations[age] += marks
        self.lineage = (self.lineage[0], *generations)

    def __repr__(self) -> str:
        return f"<Solution: makespan {self.makespan}>"
