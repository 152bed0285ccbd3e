"""A decoded chromosome."""

from collections.abc import Sequence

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

    def descend_from(self, parents: Sequence["Solution"]) -> None:
        generations: list[tuple[object, ...]] = [()] * REMEMBERED_GENERATIONS
        for parent in parents:
            for age, marks in enumerate(parent.lineage[:REMEMBERED_GENERATIONS]):
                generations[age] += marks
        self.lineage = (self.lineage[0], *generations)

    def __repr__(self) -> str:
        return f"<Solution: makespan {self.makespan}>"
