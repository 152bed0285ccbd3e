"""The probe, a backtracking search for a non-delay schedule that reaches the lower bound.

It applies if the busiest machine's total work equals the bound. Operations are dispatched in time
order until some machine has been idle too long to finish by the bound. A repair then backtracks to
a decision that delayed a job on its way to that machine, and gives that job priority. Local search
rarely finds such schedules, since very similar ones are far worse.
"""

import math

import numpy as np

from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.decoding import Shop
from jssp_exp.kernels.memory import as_pointer
from jssp_exp.kernels.queues import key_and_index
from jssp_exp.kernels.stream import Stream, uniform
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution
from jssp_exp.solvers.probe.dispatcher import (
    COUNTERS,
    NONE,
    Counters,
    Dispatcher,
    has_successor,
    new_dispatcher,
    release_jobs,
    schedule_next,
    unschedule_last,
)

# The depth is the number of scheduled operations. A layer is one operation for each machine.
LOOK_BACK_LAYERS = 6  # A repair looks this far back for a decision to change.
MAX_BACKTRACK_LAYERS = 60  # Decisions this far before the maximum depth are final.
PATIENCE = 100  # The search ends after PATIENCE * max_depth repairs without a new maximum.
REPAIRS_BEFORE_RESTART = 30
ACCEPT_PROBABILITY = 0.5  # A repair takes each candidate with this probability, latest first.
# A repair sometimes changes an unrelated decision, since a job can also be delayed indirectly.
ANY_DECISION_PROBABILITY = 0.02
# This many steps per operation take about as long as an annealing pass.
WORK_PER_EVALUATION = 4
CHUNK_WORK = 2_000_000


def probe_bound(search: Search, share: float) -> Solution | None:
    """Return a solution at the lower bound, or None if `share` of the budget finds none."""
    instance, shop = search.instance, search.shop
    if np.bincount(instance.machine, instance.duration).max() < instance.plain_bound:
        return None  # Every machine has slack.
    state, counters = new_dispatcher(instance, shop), np.zeros(1, COUNTERS)
    work_per_evaluation = WORK_PER_EVALUATION * shop.operations
    work = spent = 0
    should_continue = True
    while should_continue and search.progress < share and not search.stop_reason:
        # One call spends at most a hundredth of an evaluation budget.
        allowed = (spent + max(1, search.evaluations_left // 100)) * work_per_evaluation
        pause_at = min(work + CHUNK_WORK, allowed)
        should_continue = _advance(shop, state, search.stream, counters, pause_at)
        scheduled, work = counters.item()[:2]
        evaluations = min(search.evaluations_left, math.ceil(work / work_per_evaluation) - spent)
        search.spend(evaluations)
        spent += evaluations
        if scheduled == shop.operations:
            return search.adopt(instance.job.take(state.order))
    return None


@kernel
def _advance(
    shop: Shop, state: Dispatcher, stream: Stream, records: Counters, pause_at: int
) -> bool:
    """Search until `pause_at` work is done. Return False if the search has stagnated."""
    shop, state, stream = as_pointer(shop), as_pointer(state), as_pointer(stream)
    counters = records[0]
    if counters.work == 0:
        release_jobs(shop, state, counters)
    while counters.scheduled < shop.operations and counters.work < pause_at:
        now, machine = key_and_index(state.events[1])
        if now <= state.latest_start[machine]:
            schedule_next(shop, state, counters, machine, now, stream)
            if counters.scheduled > counters.peak_depth:
                counters.peak_depth, counters.peak_at = (counters.scheduled, counters.repairs)
            if counters.scheduled > counters.max_depth:
                counters.max_depth, counters.max_depth_at = counters.scheduled, counters.repairs
        elif counters.repairs - counters.max_depth_at >= PATIENCE * counters.max_depth:
            return False
        else:
            position = _repair(shop, state, counters, machine, stream)
            while counters.scheduled > position:
                unschedule_last(shop, state, counters)
    return True


@inline_kernel
def _repair(
    shop: Shop, state: Dispatcher, counters: Counters, late_machine: int, stream: Stream
) -> int:
    """Give priority to a job that was skipped, and return the position to backtrack to."""
    counters.repairs += 1
    counters.work += 1
    fixed = max(0, counters.max_depth - MAX_BACKTRACK_LAYERS * shop.machines)
    if counters.repairs - counters.peak_at > REPAIRS_BEFORE_RESTART:
        # Wrong priorities accumulate, so reset them and go back one to ten layers.
        layers = 1 / (uniform(stream) + 0.1)
        counters.peak_depth = max(fixed, counters.scheduled - int(layers * shop.machines))
        counters.restart_at = counters.peak_at = counters.repairs
        return counters.peak_depth
    first = max(fixed, counters.scheduled - LOOK_BACK_LAYERS * shop.machines)
    last = counters.scheduled - 1
    takes_any = uniform(stream) < ANY_DECISION_PROBABILITY
    if takes_any:
        last -= int(uniform(stream) ** 2 * max(0, last - first))
    chosen = NONE
    for decision in range(last, first - 1, -1):
        counters.work += 1
        had_alternative = state.skipped[decision] != NONE
        if had_alternative and (
            takes_any or _could_reach(shop, state, counters, decision, late_machine)
        ):
            chosen = decision
            if uniform(stream) < ACCEPT_PROBABILITY:
                break
    if chosen == NONE:
        return counters.scheduled
    state.priority[state.skipped[chosen]] = counters.repairs
    return chosen


@inline_kernel
def _could_reach(
    shop: Shop, state: Dispatcher, counters: Counters, decision: int, late_machine: int
) -> bool:
    """Return whether the job that a decision skipped could have reached the machine in time."""
    operation, arrival = np.int64(state.skipped[decision]), state.start[decision]
    while has_successor(shop, state, operation):
        arrival += shop.duration[operation]
        operation += 1
        counters.work += 1
        if arrival > state.latest_start[late_machine]:
            break
        if shop.machine[operation] == late_machine and not state.is_scheduled[operation]:
            return True
    return False
