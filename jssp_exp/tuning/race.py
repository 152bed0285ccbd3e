"""Iterated racing, after López-Ibáñez et al. (2016).

Configurations run side by side on one block after the other, and a block is an instance with a
seed. Those that a test shows to be worse drop out. The next race sets new configurations from near
the survivors against them.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from jssp_exp.errors import JsspError
from jssp_exp.tuning.space import TRIES, Candidate, Point, Space

Trial = tuple[Candidate, int]  # on a block
Scorer = Callable[[Sequence[Trial]], Sequence[float]]  # less is better

FIRST_TEST = 4  # blocks
LEVEL = 0.05
BLOCKS_FOR_EACH = 6  # what a race expects to spend on a configuration
DRAWS_FOR_EACH = 24  # of which the most promising one enters
BATCH_SIZE = 8


def least_runs(space: Space) -> int:
    """For one race."""
    return BLOCKS_FOR_EACH * (_survivors(space) + 1)


def _survivors(space: Space) -> int:
    """At which a race ends. As in irace, this is also the number of races."""
    return int(2 + math.log2(max(1, space.dimensions)))


class Tuner:
    """Its course follows from the seed and the scores alone."""

    def __init__(
        self,
        space: Space,
        score: Scorer,
        max_runs: int,
        seed: int,
        batch_size: int = BATCH_SIZE,
        tell: Callable[[str], None] = lambda news: None,
        most_blocks: int | None = None,  # if there are no further seeds to be had
    ) -> None:
        self._space, self._score, self._batch_size, self._tell = space, score, batch_size, tell
        self._rng = np.random.default_rng(seed)
        self._max_runs, self._most_blocks = max_runs, most_blocks or max_runs
        self._blocks = 0  # in use so far
        self.scores: dict[Trial, float] = {}

    @property
    def _runs_left(self) -> int:
        return self._max_runs - len(self.scores)

    def winner(self, first: Sequence[Candidate] = ()) -> Candidate:
        """`first` take part from the start."""
        space, survivors = self._space, list(first)
        races = min(_survivors(space), self._max_runs // least_runs(space))
        number = 0
        while self._runs_left >= least_runs(space):
            runs = self._runs_left // max(1, races - number)
            count = runs // (BLOCKS_FOR_EACH + min(number, 4))
            reach = max(0.2, 1 - 0.5 * number / max(1, races - 1))
            newcomers = self._newcomers(survivors if number else [], count, reach)
            if not newcomers:
                break
            number += 1
            entrants = list(dict.fromkeys([*survivors, *newcomers]))[: runs // FIRST_TEST]
            survivors = self._race(entrants, runs, _survivors(space))[: _survivors(space)]
            self._tell(f"Race {number}: {len(survivors)} of {len(entrants)} configurations go on.")
        return self._race(survivors, self._runs_left, 1)[0]

    def _race(self, alive: list[Candidate], runs: int, enough: int) -> list[Candidate]:
        """The survivors, best first."""
        # A new block comes first, so that luck on the old ones carries nobody through all races.
        old = self._rng.permutation(self._blocks).tolist()
        order = [self._blocks, *old] if enough > 1 and self._blocks < self._most_blocks else old
        # Earlier survivors stay until the others have caught up with them.
        proven = {
            one: max(FIRST_TEST, sum((one, block) in self.scores for block in old)) for one in alive
        }
        order.sort(key=lambda block: block in old and (alive[0], block) not in self.scores)
        done, limit = 0, len(self.scores) + runs
        while len(alive) > 1 and (len(alive) > enough or done < max(proven[one] for one in alive)):
            step = max(FIRST_TEST - done, math.ceil(self._batch_size / len(alive)))
            step = min(step, self._most_blocks - done)
            order.extend(range(len(order), done + step))
            affordable = limit - len(self.scores)
            while step and len(self._lacking(alive, order[: done + step])) > affordable:
                step -= 1
            if not step:
                break
            done += step
            trials = self._lacking(alive, order[:done])
            self.scores.update(zip(trials, self._score(trials) if trials else (), strict=True))
            self._blocks = max(self._blocks, max(order[:done]) + 1)
            table = np.array([[self.scores[one, block] for block in order[:done]] for one in alive])
            is_worse = _are_worse(table)
            kept = [
                place
                for place in np.argsort(table.mean(axis=1), kind="stable")
                if not is_worse[place] or done < proven[alive[place]]
            ]
            alive = [alive[place] for place in kept]
        return alive

    def _lacking(self, alive: list[Candidate], blocks: list[int]) -> list[Trial]:
        return [
            (one, block) for block in blocks for one in alive if (one, block) not in self.scores
        ]

    def _newcomers(self, parents: list[Candidate], count: int, reach: float) -> list[Candidate]:
        space, rng = self._space, self._rng
        known = {candidate for candidate, _ in self.scores}
        chances = np.arange(len(parents), 0, -1) / max(1, sum(range(len(parents) + 1)))
        promise = _Promise(space, self.scores) if parents else None
        found: list[Candidate] = []
        tried: set[tuple[float, ...]] = set()  # since building a candidate takes milliseconds
        misses = 0
        while len(found) < count and misses < TRIES:
            if promise:
                # Where the survivors' surroundings are used up, the search widens.
                wider = reach + (1 - reach) * misses / TRIES
                picks = rng.choice(len(parents), DRAWS_FOR_EACH, p=chances)
                points = [space.near(parents[pick].point, wider, rng) for pick in picks]
                points.sort(key=promise.guess(rng))
            else:
                points = [space.draw(rng) for _ in range(DRAWS_FOR_EACH)]
                points.sort(key=_likeness(space, found))
            misses += 1
            for point in points:
                if (key := tuple(space.features(point))) in tried:
                    continue
                tried.add(key)
                with suppress(JsspError):
                    if (candidate := space.candidate_at(point)) not in known:
                        known.add(candidate)
                        found.append(candidate)
                        misses = 0
                        break
        return found


def _likeness(space: Space, others: list[Candidate]) -> Callable[[Point], float]:
    """How much of a point the others already cover. Rare values so get their turn early."""
    covered = np.sum([space.features(one.point) for one in others], axis=0)
    return lambda point: round(float(np.sum(covered * np.array(space.features(point)))), 6)


def _are_worse(table: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which rows a paired t-test sets behind the row with the least mean."""
    behind, blocks = table - table[table.mean(axis=1).argmin()], table.shape[1]
    if blocks < 2:
        return np.zeros(len(table), bool)
    error = behind.std(axis=1, ddof=1) / math.sqrt(blocks)
    return behind.mean(axis=1) > stats.t.ppf(1 - LEVEL / 2, blocks - 1) * error + 1e-12


class _Promise:
    """What all runs so far say of each value, if values add up: ridge regression in blocks."""

    def __init__(self, space: Space, scores: dict[Trial, float]) -> None:
        self._space = space
        features = {one: space.features(one.point) for one in {one for one, _ in scores}}
        rows = np.array([features[one] for one, _ in scores])
        blocks, values = np.array([block for _, block in scores]), np.array([*scores.values()])
        for own in (blocks == block for block in np.unique(blocks)):
            values[own] -= values[own].min()
        # How bad the worst are says little about the best.
        values = np.log(values + np.median(values) + 1e-9)
        for own in (blocks == block for block in np.unique(blocks)):
            values[own] -= values[own].mean()
            rows[own] -= rows[own].mean(axis=0)
        precision = rows.T @ rows + np.eye(rows.shape[1])
        self._mean = np.linalg.solve(precision, rows.T @ values)
        noise = (values - rows @ self._mean).std()
        self._spread = noise * np.linalg.cholesky(np.linalg.inv(precision))

    def guess(self, rng: np.random.Generator) -> Callable[[Point], float]:
        """One of the fits that the runs allow, so that values with few runs get their chance."""
        weights = self._mean + self._spread @ rng.normal(size=len(self._mean))
        # Rounded, so that the last digits of another machine's arithmetic decide nothing.
        return lambda point: round(float(weights @ self._space.features(point)), 6)
