"""A local search in progress, which a kernel advances in slices so that time budgets hold."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from jssp_exp.kernels.compiling import bind, helper
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution

WALK = np.dtype(
    [
        ("makespan", np.int64),  # the best so far
        ("evaluations", np.int64),
        ("last_gain", np.int64),  # the evaluation that brought that makespan
        ("pause_at", np.int64),
        ("allowance", np.int64),
        ("patience", np.int64),
        ("target", np.int64),
    ]
)
Walk: TypeAlias = Any  # one record of WALK; kernels receive it as an array of one

# Operations that a slice may decode at worst: some tens of milliseconds.
CHUNK_WORK = 5_000_000


@helper
def goes_on(walk: Walk) -> bool:
    stop = min(walk.pause_at, walk.allowance, walk.last_gain + walk.patience)
    return walk.evaluations < stop and walk.makespan > walk.target


@helper
def count(walk: Walk, makespan: int) -> bool:
    """Count one evaluation, and tell whether it is at least as good as the best."""
    walk.evaluations += 1
    if makespan < walk.makespan:
        walk.makespan = makespan
        walk.last_gain = walk.evaluations
    return makespan == walk.makespan


class Walker(NamedTuple):
    """A local search's kernels, bound to the memory that they use throughout a run."""

    load: Callable[[Ints], None]
    advance: Callable[[Walk], None]
    walks: Walk
    job: Ints  # of each entry that `best_order` can hold
    best_order: Ints

    def walk(
        self, solution: Solution, search: Search, patience: int, max_evaluations: int | None
    ) -> Solution:
        """Improve a solution until patience, `max_evaluations` or the run's budget ends."""
        left = search.evaluations_left
        allowance = min(left, max_evaluations or left)
        step = max(1, CHUNK_WORK // search.shop.operations)
        walks = self.walks
        walks[0] = solution.makespan, 0, 0, step, allowance, patience, search.target
        self.load(solution.genes)
        counted = 0
        while True:
            self.advance(walks)
            makespan, evaluations, last_gain, pause_at = walks.item()[:4]
            search.spend(evaluations - counted)
            counted = evaluations
            ended = evaluations < pause_at or search.stop_reason is not None
            if ended or makespan < search.best_makespan:
                solution = search.adopt(self.job.take(self.best_order), evaluations - last_gain)
            if ended:
                return solution
            walks["pause_at"] = evaluations + step


def bind_walk(
    search: Search, load: Any, advance: Any, *memory: Any
) -> tuple[Callable[[Ints], None], Callable[[Walk], None], Walk]:
    """Bind the kernels `load(*memory, genes)` and `advance(*memory, stream, walks)`."""
    walks = np.zeros(1, WALK)
    return (
        bind(load, *memory, like=[search.instance.job]),
        bind(advance, *memory, search.stream, like=[walks]),
        walks,
    )
