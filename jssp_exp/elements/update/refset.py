"""The scatter search's update: one set of good solutions and one of diverse ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from jssp_exp import checks
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


class ReferenceSets(Population):
    gaps: NDArray[np.float64]  # from each member of RefSet2 to each of RefSet1
    worst: int  # the place of RefSet1's worst member
    nearest: int  # the row in `gaps` of RefSet2's least diverse member
    least_gap: float
    entered = False

    def find_weakest(self) -> None:
        self.worst = int(self.makespans[: self.split].argmax())
        self.nearest = int(self.gaps.argmin()) // self.gaps.shape[1]
        self.least_gap = float(self.gaps[self.nearest].min())


@dataclass(frozen=True)
class ReferenceSet:
    """Admits each child at once, for quality or else for diversity; reseeds when none gets in."""

    pool_size: int
    refset1_size: int
    refset2_size: int
    dual: ClassVar[bool] = True
    uses_distance: ClassVar[bool] = True

    def __post_init__(self) -> None:
        checks.whole("update.refset1_size", self.refset1_size, 2)
        checks.whole("update.refset2_size", self.refset2_size, 2)
        checks.whole("update.pool_size", self.pool_size, self.refset1_size + self.refset2_size)

    def populate(self, search: Search) -> ReferenceSets:
        members, gaps = self._seed([], search)
        sets = ReferenceSets(members, split=self.refset1_size)
        sets.gaps = gaps
        sets.find_weakest()
        return sets

    def _seed(
        self, kept: list[Solution], search: Search
    ) -> tuple[list[Solution], NDArray[np.float64]]:
        fresh = [search.evaluate(search.create(i)) for i in range(self.pool_size - len(kept))]
        pool = sorted(kept + fresh, key=lambda solution: solution.makespan)
        good, others = pool[: self.refset1_size], pool[self.refset1_size :]
        rows = []
        for other in others:
            search.stop_if_spent()
            rows.append([search.distance(other, member) for member in good])
        gaps = np.array(rows, float)
        farthest = np.argsort(-gaps.min(axis=1), kind="stable")[: self.refset2_size]
        return good + [others[place] for place in farthest], gaps[farthest]

    def mutate(self, genes: Ints, population: ReferenceSets, search: Search) -> Ints:
        return genes

    def offer(
        self,
        child: Solution,
        parents: Sequence[Solution],
        population: ReferenceSets,
        search: Search,
    ) -> None:
        is_good = child.makespan < population[population.worst].makespan
        too_near = 0 if is_good else population.least_gap
        between = search.elements.distance.between
        gaps = []
        for member in islice(population, self.refset1_size):
            gaps.append(between(child, member, search))
            if gaps[-1] <= too_near:
                return
        if is_good:
            population[population.worst] = child
            diverse = islice(population, self.refset1_size, None)
            population.gaps[:, population.worst] = [between(one, child, search) for one in diverse]
        else:
            population[self.refset1_size + population.nearest] = child
            population.gaps[population.nearest] = gaps
        population.entered = True
        population.find_weakest()

    def close(self, population: ReferenceSets, search: Search) -> None:
        if not population.entered:
            best = population[int(population.makespans.argmin())]
            members, population.gaps = self._seed([best], search)
            population.replace_all(members)
            population.find_weakest()
        population.entered = False
