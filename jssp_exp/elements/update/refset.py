"""The scatter search's update: one set of good solutions and one of diverse ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp import checks
from jssp_exp.elements.distance import VectorDistance, measure_gaps
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.built_in import built_in, needs_checks
from jssp_exp.search.context import Search
from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


class _Yardstick:
    """Measures a solution's distances to the members of one set."""

    def __init__(self, members: Sequence[Solution], search: Search) -> None:
        self._members, self._search = list(members), search
        self._distance: Any = search.elements.distance
        self._rows = None
        if isinstance(self._distance, VectorDistance) and not needs_checks(self._distance):
            self._rows = np.array([self._distance.vector(member) for member in members])

    def __setitem__(self, place: int, member: Solution) -> None:
        self._members[place] = member
        if self._rows is not None:
            self._rows[place] = self._distance.vector(member)

    def gaps(self, one: Solution, too_near: float = -math.inf) -> NDArray[np.float64] | None:
        """None as soon as one of them is too near."""
        gaps = np.empty(len(self._members))
        if self._rows is not None:
            is_apart = measure_gaps(self._distance.vector(one), self._rows, too_near, gaps)
            return gaps if is_apart else None
        for place, member in enumerate(self._members):
            gaps[place] = gap = self._distance.between(one, member, self._search)
            if gap <= too_near:
                return None
        return gaps


class ReferenceSets(Population):
    gaps: NDArray[np.float64]  # from each member of RefSet2 to each of RefSet1
    to_good: _Yardstick
    to_diverse: _Yardstick
    worst: int  # the place of RefSet1's worst member
    nearest: int  # the row in `gaps` of RefSet2's least diverse member
    least_gap: float
    entered = False

    def begin(self, gaps: NDArray[np.float64], search: Search) -> None:
        members = list(self)
        self.gaps, self.to_good = gaps, _Yardstick(members[: self.split], search)
        self.to_diverse = _Yardstick(members[self.split :], search)
        self.find_weakest()

    def find_weakest(self) -> None:
        self.worst = int(self.makespans[: self.split].argmax())
        least = int(self.gaps.argmin())
        self.nearest, self.least_gap = least // self.gaps.shape[1], self.gaps.item(least)


@built_in
@dataclass(frozen=True)
class ReferenceSet:
    """Admits each child at once, for quality or else for diversity; reseeds when none gets in."""

    pool_size: int
    refset1_size: int
    refset2_size: int
    dual = True
    uses_distance = True
    adapts_to_budget = False

    def __post_init__(self) -> None:
        checks.whole("update.refset1_size", self.refset1_size, 2)
        checks.whole("update.refset2_size", self.refset2_size, 2)
        checks.whole("update.pool_size", self.pool_size, self.refset1_size + self.refset2_size)

    def populate(self, search: Search) -> ReferenceSets:
        members, gaps = self._seed([], search)
        sets = ReferenceSets(members, split=self.refset1_size)
        sets.begin(gaps, search)
        return sets

    def _seed(
        self, kept: list[Solution], search: Search
    ) -> tuple[list[Solution], NDArray[np.float64]]:
        fresh = [search.evaluate(search.create(i)) for i in range(self.pool_size - len(kept))]
        pool = sorted(kept + fresh, key=lambda solution: solution.makespan)
        good, others = pool[: self.refset1_size], pool[self.refset1_size :]
        rows, to_good = [], _Yardstick(good, search)
        for other in others:
            search.stop_if_spent()
            rows.append(to_good.gaps(other))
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
        gaps = population.to_good.gaps(child, 0.0 if is_good else population.least_gap)
        if gaps is None:
            return
        if is_good:
            population[population.worst] = population.to_good[population.worst] = child
            population.gaps[:, population.worst] = population.to_diverse.gaps(child)
        else:
            population[self.refset1_size + population.nearest] = child
            population.to_diverse[population.nearest] = child
            population.gaps[population.nearest] = gaps
        population.entered = True
        population.find_weakest()

    def close(self, population: ReferenceSets, search: Search) -> None:
        if not population.entered:
            best = population[int(population.makespans.argmin())]
            members, gaps = self._seed([best], search)
            population.replace_all(members)
            population.begin(gaps, search)
        population.entered = False
