"""OR-Tools' CP-SAT on the standard no-overlap model, as a baseline."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

from jssp_exp import checks
from jssp_exp.elements.init.known_schedules import KnownSchedules
from jssp_exp.errors import IncompatibleError, JsspError
from jssp_exp.io import SolverOptions
from jssp_exp.kernels.compiling import paused_clock
from jssp_exp.problem.instance import Instance
from jssp_exp.search.budget import Budget
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.schedules import genes_of_schedule

POLL_SECONDS = 0.1


@built_in
@dataclass(frozen=True)
class CpSat:
    """Solves an instance with CP-SAT, under a time budget.

    Args:
        threads: The number of CP-SAT's workers.
        start: A schedule file, a folder of such files, or a runs folder, to take a hint from.
        layout: The layout of such a file, if it is ambiguous.

    Example:
        >>> import jssp_exp
        >>> jssp_exp.solve("ft06", "cpsat", seconds=60).makespan
        55
    """

    threads: int
    start: str | None = None
    layout: str | None = None
    known: KnownSchedules | None = field(init=False, default=None, repr=False, compare=False)
    uses: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        checks.whole("solver.threads", self.threads, 1)
        if find_spec("ortools") is None:
            raise JsspError(
                "algorithm=cpsat needs OR-Tools, the extra cpsat: pip install 'ortools>=9.14'"
            )
        if self.start is not None:
            known = KnownSchedules("solver.start", self.start, SolverOptions(self.layout))
            object.__setattr__(self, "known", known)

    def inputs(self) -> Iterable[Path | bytes]:
        return self.known.inputs() if self.known else ()

    def precheck_instance(self, instance: Instance) -> None:
        if self.known:
            self.known.start_times(instance)

    def fit_budget(self, budget: Budget) -> Budget:
        if budget.seconds is None:
            raise IncompatibleError("algorithm=cpsat needs a time budget: add budget=time")
        return replace(budget, evaluations=None)

    def solve(self, search: Search) -> None:
        with paused_clock():
            from ortools.sat.python import cp_model

        instance, hint = search.instance, None
        if self.known:
            genes = genes_of_schedule(instance, self.known.start_times(instance))
            hint = search.record(search.decode(genes).start_times).tolist()
            search.stop_if_spent()
        model = cp_model.CpModel()
        horizon = min(int(instance.duration.sum()), search.best_makespan)
        starts, makespan = _add_job_shop(model, instance, horizon)
        if hint:
            for variable, value in zip([*starts, makespan], [*hint, horizon], strict=True):
                model.add_hint(variable, value)

        class Recorder(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                search.record([self.value(start) for start in starts])
                if search.stop_reason == "bound":
                    self.stop_search()

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self.threads
        solver.parameters.random_seed = search.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_time_in_seconds = search.seconds_left
        status = _solve_interruptibly(solver, model, Recorder())
        if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
            raise JsspError(f"CP-SAT answered {solver.status_name(status)}")
        outcome = search.outcome
        proven = math.ceil(solver.best_objective_bound - 1e-6)
        outcome.lower_bound = max(outcome.lower_bound, proven)
        if outcome.makespan is None:
            outcome.stop_reason = "no_schedule"
        elif status == cp_model.OPTIMAL:
            outcome.stop_reason = "optimal"
        else:
            outcome.stop_reason = search.stop_reason or "seconds"


def _solve_interruptibly(solver: Any, model: Any, callback: Any) -> Any:
    """Run CP-SAT on another thread, since Python handles no signal during a native call."""
    with ThreadPoolExecutor(1, "jssp_exp") as executor:
        solving = executor.submit(solver.solve, model, callback)
        try:
            while not solving.done():
                wait([solving], POLL_SECONDS)  # On Windows, an endless wait ignores Ctrl-C.
        finally:
            while not solving.done():  # A request to stop is lost if the search has not yet begun.
                solver.stop_search()
                wait([solving], POLL_SECONDS)
        return solving.result()


def _add_job_shop(model: Any, instance: Instance, horizon: int) -> tuple[list[Any], Any]:
    """Add the constraints, without any lower bound, and return the start and makespan variables."""
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = []
    machine_intervals: list[list[Any]] = [[] for _ in range(instance.machines)]
    for routing in instance.routings:
        ready = 0
        for machine, duration in routing:
            start = model.new_int_var(0, horizon - duration, "")
            model.add(start >= ready)
            machine_intervals[machine].append(
                model.new_fixed_size_interval_var(start, duration, "")
            )
            starts.append(start)
            ready = start + duration
        model.add(makespan >= ready)
    for intervals in machine_intervals:
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    return starts, makespan
