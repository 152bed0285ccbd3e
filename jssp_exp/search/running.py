"""A solver's way from a new search to a checked outcome."""

import math
from contextlib import suppress

from jssp_exp.errors import JsspError
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.search.context import BudgetSpent, Search, blaming
from jssp_exp.search.outcome import Outcome
from jssp_exp.search.protocols import Solver


def run_solver(solver: Solver, search: Search) -> Outcome:
    with suppress(BudgetSpent), blaming("solver", solver):
        solver.solve(search)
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
    outcome.stop_reason = outcome.stop_reason or search.stop_reason or "finished"
    return outcome
