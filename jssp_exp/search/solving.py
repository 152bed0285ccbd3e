"""A solver's way from a new search to a checked outcome."""

import math
from contextlib import suppress

from jssp_exp.errors import JsspError
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.search.context import BudgetSpent, Search, blaming
from jssp_exp.search.outcome import Outcome
from jssp_exp.search.protocols import Solver
from jssp_exp.search.solution import Solution


def run_solver(solver: Solver, search: Search) -> Outcome:
    with suppress(BudgetSpent), blaming("solver", solver):
        _check_returned(solver.solve(search), solver)  # type: ignore[func-returns-value]
    outcome = search.outcome
    outcome.seconds = search.seconds if search.budget.is_limited else math.nan  # made elsewhere
    outcome.evaluations = search.evaluations or None  # engines and programs count none
    if search.best_start_times is not None:
        check_schedule(search.instance, search.best_start_times, search.best_makespan)
        outcome.start_times = search.best_start_times.tolist()
    elif outcome.stop_reason != "no_schedule":
        raise JsspError(
            f"the solver {type(solver).__name__} ended without a schedule; "
            "hand one to search.evaluate or search.submit"
        )
    for element in filter(is_built_in, vars(search.elements).values()):
        if hasattr(element, "check_result"):
            element.check_result(search)
    outcome.stop_reason = outcome.stop_reason or search.stop_reason or "finished"
    return outcome


def _check_returned(returned: object, solver: Solver) -> None:
    if returned is not None and not isinstance(returned, Solution):
        raise JsspError(
            f"the solver {type(solver).__name__} returned a {type(returned).__name__}, which would "
            "be lost; hand schedules to search.evaluate or search.submit, and return nothing"
        )
