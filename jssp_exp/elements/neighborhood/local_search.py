"""Runs the compiled local searches in short chunks, and checks the budget after each chunk.

A kernel keeps its progress and its stopping criteria in a COUNTERS record. It returns when it has
made `pause_at` evaluations, and continues from there when it is called again.
"""

import threading
from typing import Any, TypeAlias

import numpy as np

from jssp_exp.kernels.compiling import bind, inline_kernel
from jssp_exp.kernels.decoding import Ints, as_genes
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution

COUNTERS = np.dtype(
    [
        ("makespan", np.int64),  # This is the best makespan so far.
        ("evaluations", np.int64),
        ("last_improvement", np.int64),  # This evaluation found it.
        ("pause_at", np.int64),
        ("max_evaluations", np.int64),
        ("patience", np.int64),
        ("target", np.int64),  # The search stops at this makespan.
    ]
)
Counters: TypeAlias = Any  # This is one COUNTERS record, which kernels receive in an array.

# One kernel call decodes at most this many operations, which takes some tens of milliseconds.
CHUNK_WORK = 5_000_000


@inline_kernel
def should_continue(counters: Counters) -> bool:
    stagnates_at = counters.last_improvement + counters.patience
    stop = min(counters.pause_at, counters.max_evaluations, stagnates_at)
    return counters.evaluations < stop and counters.makespan > counters.target


@inline_kernel
def count_evaluation(counters: Counters, makespan: int) -> bool:
    """Count one evaluation, and return whether its makespan is at least as good as the best."""
    counters.evaluations += 1
    if makespan < counters.makespan:
        counters.makespan = makespan
        counters.last_improvement = counters.evaluations
    return makespan == counters.makespan


class LocalSearch:
    """Binds the kernels `load(*memory, genes)` and `advance(*memory, stream, records)` to a run.

    The kernels leave their best solution in `best_order`, and `job` maps its entries to genes.
    """

    def __init__(
        self, search: Search, load: Any, advance: Any, *memory: Any, job: Ints, best_order: Ints
    ) -> None:
        self.records, self.job, self.best_order = np.zeros(1, COUNTERS), job, best_order
        self.load = bind(load, *memory, like=[search.instance.job])
        self.advance = bind(advance, *memory, search.stream, like=[self.records])
        self._lock = threading.Lock()

    def run(
        self, solution: Solution, search: Search, patience: int, max_evaluations: int | None
    ) -> Solution:
        """Improve a solution until `patience`, `max_evaluations` or the budget is used up."""
        with self._lock:  # A user's solver may call this from two threads, which share the arrays.
            return self._run(solution, search, patience, max_evaluations)

    def _run(
        self, solution: Solution, search: Search, patience: int, max_evaluations: int | None
    ) -> Solution:
        left = search.evaluations_left
        limit = min(left, max_evaluations or left)
        step = max(1, CHUNK_WORK // search.shop.operations)
        records = self.records
        records[0] = solution.makespan, 0, 0, step, limit, patience, search.target
        self.load(as_genes(search.shop, solution.genes))
        counted = 0
        while True:
            self.advance(records)
            makespan, evaluations, last_improvement, pause_at = records.item()[:4]
            search.spend(evaluations - counted)
            counted = evaluations
            ended = evaluations < pause_at or search.stop_reason is not None
            if ended or makespan < search.best_makespan:
                genes = self.job.take(self.best_order)
                solution = search.adopt(genes, evaluations - last_improvement)
            if ended:
                return solution
            records["pause_at"] = evaluations + step
