"""Iterated racing, after López-Ibáñez et al. (2016).

The candidates run on one block after the other, where a block is an instance with a seed. Those
that a paired t-test shows to be worse are eliminated. Each further race samples new candidates
near the survivors, who are called the elites.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from jssp_exp.errors import JsspError
from jssp_exp.tuning.space import MAX_DRAWS, Candidate, Point, Space

Trial = tuple[Candidate, int]  # a candidate on a block
Scorer = Callable[[Sequence[Trial]], Sequence[float]]  # less is better; NaN is a failed run

BLOCKS_BEFORE_TEST = 4
SIGNIFICANCE = 0.05
BLOCKS_PER_CANDIDATE = 6  # the runs that a race expects to spend on one
DRAWS_PER_CANDIDATE = 24  # of which the most promising one enters the race
BATCH_SIZE = 8


def min_runs(space: Space) -> int:
    """Return the fewest runs that one race needs."""
    return BLOCKS_PER_CANDIDATE * (_elite_count(space) + 1)


def _elite_count(space: Space) -> int:
    """Return how many survivors end a race. As in irace, this is also the number of races."""
    return int(2 + math.log2(max(1, space.dimensions)))


class Tuner:
    """Runs the races. Its decisions depend only on the seed and the scores.

    Args:
        space: Where candidates are sampled.
        score: Runs a batch of trials. A candidate with a failed run is dropped for good.
        max_runs: The most trials in all.
        seed: The seed of the sampling.
        batch_size: The fewest trials between two tests.
        log: Receives a line after each race.
        max_blocks: The number of blocks, if there is no unlimited supply of seeds.
    """

    def __init__(
        self,
        space: Space,
        score: Scorer,
        max_runs: int,
        seed: int,
        batch_size: int = BATCH_SIZE,
        log: Callable[[str], None] = lambda message: None,
        max_blocks: int | None = None,
    ) -> None:
        self._space, self._score, self._batch_size, self._log = space, score, batch_size, log
        self._rng = np.random.default_rng(seed)
        self._max_runs, self._max_blocks = max_runs, max_blocks or max_runs
        self._blocks = 0  # in use so far
        self.scores: dict[Trial, float] = {}
        self.failed: set[Candidate] = set()

    @property
    def _runs_left(self) -> int:
        return self._max_runs - len(self.scores)

    def winner(self, initial: Sequence[Candidate] = ()) -> Candidate:
        """Race until the runs are spent. The `initial` candidates take part in the first race."""
        space, elites = self._space, list(initial)
        races = min(_elite_count(space), self._max_runs // min_runs(space))
        finished = 0
        while self._runs_left >= min_runs(space):
            runs = self._runs_left // max(1, races - finished)
            count = runs // (BLOCKS_PER_CANDIDATE + min(finished, 4))
            radius = max(0.2, 1 - 0.5 * finished / max(1, races - 1))
            sampled = self._sample(elites if finished else [], count, radius)
            if not sampled:
                break
            finished += 1
            entrants = list(dict.fromkeys([*elites, *sampled]))[: runs // BLOCKS_BEFORE_TEST]
            elites = self._race(entrants, runs, _elite_count(space))[: _elite_count(space)]
            self._log(f"Race {finished}: {len(elites)} of {len(entrants)} configurations go on.")
        while not (elites := elites and self._race(elites, self._runs_left, 1)):
            # All elites have failed, so those that were eliminated last take their place.
            runs_of = Counter(one for one, _ in self.scores if one not in self.failed)
            elites = [one for one, _ in runs_of.most_common(_elite_count(space))]
            if not elites:
                raise JsspError("every configuration of the race has failed")
        return elites[0]

    def _race(self, alive: list[Candidate], runs: int, target: int) -> list[Candidate]:
        """Race until `target` candidates are left or `runs` are spent; return them, best first."""
        # A new block comes first, so that no candidate wins all races by luck on the old ones.
        old = self._rng.permutation(self._blocks).tolist()
        order = [self._blocks, *old] if target > 1 and self._blocks < self._max_blocks else old
        # An elite cannot be eliminated until the others have run on as many blocks.
        min_blocks = {
            one: max(BLOCKS_BEFORE_TEST, sum((one, block) in self.scores for block in old))
            for one in alive
        }
        # Old blocks that the best elite has not run on go last.
        order.sort(key=lambda block: block in old and (alive[0], block) not in self.scores)
        blocks_done, max_total_runs = 0, len(self.scores) + runs
        while self._is_undecided(
            alive, target, any(blocks_done < min_blocks[one] for one in alive)
        ):
            step = max(BLOCKS_BEFORE_TEST - blocks_done, math.ceil(self._batch_size / len(alive)))
            step = min(step, self._max_blocks - blocks_done)
            order.extend(range(len(order), blocks_done + step))
            affordable = max_total_runs - len(self.scores)
            while step and len(self._missing(alive, order[: blocks_done + step])) > affordable:
                step -= 1
            if not step:
                break
            blocks_done += step
            if not (alive := self._evaluate(alive, order[:blocks_done])):
                break
            table = np.array(
                [[self.scores[one, block] for block in order[:blocks_done]] for one in alive]
            )
            is_worse = _significantly_worse(table)
            ranking = np.argsort(table.mean(axis=1), kind="stable")
            alive = [
                alive[i] for i in ranking if not is_worse[i] or blocks_done < min_blocks[alive[i]]
            ]
        return alive

    def _is_undecided(self, alive: list[Candidate], target: int, is_any_protected: bool) -> bool:
        if len(alive) == 1:  # even a single candidate needs runs, which may fail
            return not any(one == alive[0] for one, _ in self.scores)
        return len(alive) > target or is_any_protected

    def _evaluate(self, alive: list[Candidate], blocks: list[int]) -> list[Candidate]:
        """Score the candidates on these blocks, and return those without a failed run."""
        trials = self._missing(alive, blocks)
        self.scores.update(zip(trials, self._score(trials) if trials else (), strict=True))
        self.failed.update(trial[0] for trial in trials if math.isnan(self.scores[trial]))
        self._blocks = max(self._blocks, max(blocks) + 1)
        return [one for one in alive if one not in self.failed]

    def _missing(self, alive: list[Candidate], blocks: list[int]) -> list[Trial]:
        return [
            (one, block) for block in blocks for one in alive if (one, block) not in self.scores
        ]

    def _sample(self, parents: list[Candidate], count: int, radius: float) -> list[Candidate]:
        """Return new candidates: near the parents, or spread over the space if there are none."""
        space, rng = self._space, self._rng
        known = {candidate for candidate, _ in self.scores}
        chances = np.arange(len(parents), 0, -1) / max(1, sum(range(len(parents) + 1)))
        scores = {trial: v for trial, v in self.scores.items() if trial[0] not in self.failed}
        surrogate = _Surrogate(space, scores) if parents else None
        found: list[Candidate] = []
        tried: set[tuple[float, ...]] = set()  # since building a configuration takes milliseconds
        misses = 0
        while len(found) < count and misses < MAX_DRAWS:
            if surrogate:
                # The radius grows when the parents' neighborhood has no new points.
                wider = radius + (1 - radius) * misses / MAX_DRAWS
                picks = rng.choice(len(parents), DRAWS_PER_CANDIDATE, p=chances)
                points = [space.near(parents[pick].point, wider, rng) for pick in picks]
                points.sort(key=surrogate.sample(rng))
            else:
                points = [space.draw(rng) for _ in range(DRAWS_PER_CANDIDATE)]
                points.sort(key=_similarity_to(space, found))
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


def _similarity_to(space: Space, others: list[Candidate]) -> Callable[[Point], float]:
    """Return a sort key that puts points first whose values the others do not yet cover."""
    covered = np.sum([space.features(one.point) for one in others], axis=0)
    return lambda point: round(float(np.sum(covered * np.array(space.features(point)))), 6)


def _significantly_worse(table: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell for each row whether a paired t-test finds it worse than the row with the least mean."""
    differences, blocks = table - table[table.mean(axis=1).argmin()], table.shape[1]
    if blocks < 2:
        return np.zeros(len(table), bool)
    error = differences.std(axis=1, ddof=1) / math.sqrt(blocks)
    return differences.mean(axis=1) > stats.t.ppf(1 - SIGNIFICANCE / 2, blocks - 1) * error + 1e-12


class _Surrogate:
    """A Bayesian ridge regression of the scores on the points' features, within each block."""

    def __init__(self, space: Space, scores: dict[Trial, float]) -> None:
        self._space = space
        features = {one: space.features(one.point) for one in {one for one, _ in scores}}
        rows = np.array([features[one] for one, _ in scores])
        blocks, values = np.array([block for _, block in scores]), np.array([*scores.values()])
        for in_block in (blocks == block for block in np.unique(blocks)):
            values[in_block] -= values[in_block].min()
        # The logarithm keeps the worst candidates from dominating the fit.
        values = np.log(values + np.median(values) + 1e-9)
        for in_block in (blocks == block for block in np.unique(blocks)):
            values[in_block] -= values[in_block].mean()
            rows[in_block] -= rows[in_block].mean(axis=0)
        precision = rows.T @ rows + np.eye(rows.shape[1])
        self._mean = np.linalg.solve(precision, rows.T @ values)
        noise = (values - rows @ self._mean).std()
        self._cholesky = noise * np.linalg.cholesky(np.linalg.inv(precision))

    def sample(self, rng: np.random.Generator) -> Callable[[Point], float]:
        """Draw one predictor from the posterior, as in Thompson sampling."""
        weights = self._mean + self._cholesky @ rng.normal(size=len(self._mean))
        # Rounded, so that floating-point differences between computers decide nothing.
        return lambda point: round(float(weights @ self._space.features(point)), 6)
