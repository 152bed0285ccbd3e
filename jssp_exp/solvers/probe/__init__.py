"""A backtracking search for a non-delay schedule whose makespan equals the lower bound.

If machines have no slack, a wrong dispatching decision soon starves a machine. The probe then
backtracks to a decision that delayed a job on its way to that machine, and gives that job priority.
Local search rarely finds such schedules, since nearly equal ones are far worse.
"""

import math

import numpy as np

from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Shop
from jssp_exp.kernels.memory import raw
from jssp_exp.kernels.queues import key_and_index
from jssp_exp.kernels.stream import Stream, uniform
from jssp_exp.search.context import Search
from jssp_exp.search.solution import Solution
from jssp_exp.solvers.probe.dispatcher import (
    COUNTS,
    NONE,
    Counts,
    Dispatcher,
    has_successor,
    new_dispatcher,
    release_jobs,
    schedule_next,
    unschedule_last,
)

# Depths are measured in layers. A layer has as many operations as there are machines.
LOOK_BACK_LAYERS = 6  # how far back a repair looks for a decision to change
OPEN_LAYERS = 60  # decisions this far behind the furthest position are final
PATIENCE = 100  # repairs without getting further, for each operation of the best attempt
REPAIRS_BEFORE_RESTART = 30
ACCEPT_PROBABILITY = 0.5  # of each candidate decision, from the latest back
ANY_DECISION_PROBABILITY = 0.02  # a job can also be delayed by the order of other jobs
# This many steps per operation take about as long as an annealing pass.
WORK_PER_EVALUATION = 4
CHUNK_WORK = 2_000_000


def probe_bound(search: Search, share: float) -> Solution | None:
    """Return a solution at the lower bound, or None if `share` of the budget finds none."""
    instance, shop = search.instance, search.shop
    if np.bincount(instance.machine, instance.duration).max() < instance.plain_bound:
        return None  # every machine has slack
    state, counts = new_dispatcher(instance, shop), np.zeros(1, COUNTS)
    unit = WORK_PER_EVALUATION * shop.operations
    work = spent = 0
    should_continue = True
    while should_continue and search.progress < share and not search.stop_reason:
        # One call spends at most a hundredth of an evaluation budget.
        allowed = (spent + max(1, search.evaluations_left // 100)) * unit
        pause_at = min(work + CHUNK_WORK, allowed)
        should_continue = _advance(shop, state, search.stream, counts, pause_at)
        scheduled, work = counts.item()[:2]
        due = min(search.evaluations_left, math.ceil(work / unit) - spent)
        search.spend(due)
        spent += due
        if scheduled == shop.operations:
            return search.adopt(instance.job.take(state.order))
    return None


@kernel
def _advance(
    shop: Shop, state: Dispatcher, stream: Stream, all_counts: Counts, pause_at: int
) -> bool:
    """Search until `pause_at` work is done. Return False if the search has stagnated."""
    shop, state, stream, counts = raw(shop), raw(state), raw(stream), all_counts[0]
    if counts.work == 0:
        release_jobs(shop, state, counts)
    while counts.scheduled < shop.operations and counts.work < pause_at:
        now, machine = key_and_index(state.events[1])
        if now <= state.latest[machine]:
            schedule_next(shop, state, counts, machine, now, stream)
            if counts.scheduled > counts.peak:
                counts.peak, counts.peak_at = counts.scheduled, counts.repairs
            if counts.scheduled > counts.furthest:
                counts.furthest, counts.furthest_at = counts.scheduled, counts.repairs
        elif counts.repairs - counts.furthest_at >= PATIENCE * counts.furthest:
            return False
        else:
            position = _repair(shop, state, counts, machine, stream)
            while counts.scheduled > position:
                unschedule_last(shop, state, counts)
    return True


@helper
def _repair(shop: Shop, state: Dispatcher, counts: Counts, starved: int, stream: Stream) -> int:
    """Give priority to a job that was skipped, and return the position to backtrack to."""
    counts.repairs += 1
    counts.work += 1
    fixed = max(0, counts.furthest - OPEN_LAYERS * shop.machines)
    if counts.repairs - counts.peak_at > REPAIRS_BEFORE_RESTART:
        # Wrong priorities accumulate, so reset them and go back one to ten layers.
        layers = 1 / (uniform(stream) + 0.1)
        counts.peak = max(fixed, counts.scheduled - int(layers * shop.machines))
        counts.restart_at = counts.peak_at = counts.repairs
        return counts.peak
    first = max(fixed, counts.scheduled - LOOK_BACK_LAYERS * shop.machines)
    last = counts.scheduled - 1
    takes_any = uniform(stream) < ANY_DECISION_PROBABILITY
    if takes_any:
        last -= int(uniform(stream) ** 2 * max(0, last - first))
    chosen = NONE
    for decision in range(last, first - 1, -1):
        counts.work += 1
        had_alternative = state.skipped[decision] != NONE
        if had_alternative and (takes_any or _could_reach(shop, state, counts, decision, starved)):
            chosen = decision
            if uniform(stream) < ACCEPT_PROBABILITY:
                break
    if chosen == NONE:
        return counts.scheduled
    state.priority[state.skipped[chosen]] = counts.repairs
    return chosen


@helper
def _could_reach(
    shop: Shop, state: Dispatcher, counts: Counts, decision: int, starved: int
) -> bool:
    """Return whether the job that a decision skipped could have reached the starved machine."""
    operation, arrival = np.int64(state.skipped[decision]), state.start[decision]
    while has_successor(shop, state, operation):
        arrival += shop.duration[operation]
        operation += 1
        counts.work += 1
        if arrival > state.latest[starved]:
            break
        if shop.machine[operation] == starved and not state.is_scheduled[operation]:
            return True
    return False
