"""Looking for a non-delay schedule that ends at the lower bound.

Where machines have no time to spare, few choices are free, and a wrong one soon shows: some
machine runs dry. The probe then goes back to a choice that held up a job on its way there, and
lets that job go first. Local search hardly finds such schedules, since near misses are far worse.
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
    NOBODY,
    Counts,
    Floor,
    has_successor,
    new_floor,
    open_floor,
    place_next,
    take_back,
)

# A turn is as many operations as there are machines.
TURNS_LOOKED_BACK = 6  # for a choice to blame
TURNS_OPEN = 60  # before the furthest place; earlier choices are settled
PATIENCE = 100  # repairs without getting further, for each operation of the best attempt
REPAIRS_BEFORE_RETREAT = 30
LATEST_IS_BLAMED = 0.5  # the chance for each suspect, from the latest back
ANY_IS_SUSPECT = 0.02  # since a job can also be held up by the order of others
# So many steps, for each operation of the shop, take about as long as an annealing pass.
WORK_OF_AN_EVALUATION = 4
CHUNK_WORK = 2_000_000


def probe_bound(search: Search, share: float) -> Solution | None:
    """Give up once this share of the budget is spent, or on getting no further."""
    instance, shop = search.instance, search.shop
    if np.bincount(instance.machine, instance.duration).max() < instance.plain_bound:
        return None  # every machine has time to spare
    floor, counts = new_floor(instance, shop), np.zeros(1, COUNTS)
    unit = WORK_OF_AN_EVALUATION * shop.operations
    work = spent = 0
    is_hopeful = True
    while is_hopeful and search.progress < share and not search.stop_reason:
        # Never more than a hundredth of an evaluation budget at once.
        allowed = (spent + max(1, search.evaluations_left // 100)) * unit
        is_hopeful = _advance(shop, floor, search.stream, counts, min(work + CHUNK_WORK, allowed))
        placed, work = counts.item()[:2]
        due = min(search.evaluations_left, math.ceil(work / unit) - spent)
        search.spend(due)
        spent += due
        if placed == shop.operations:
            return search.adopt(instance.job.take(floor.order))
    return None


@kernel
def _advance(shop: Shop, floor: Floor, stream: Stream, all_counts: Counts, pause_at: int) -> bool:
    """False once it is out of patience."""
    shop, floor, stream, counts = raw(shop), raw(floor), raw(stream), all_counts[0]
    if counts.work == 0:
        open_floor(shop, floor, counts)
    while counts.placed < shop.operations and counts.work < pause_at:
        now, machine = key_and_index(floor.events[1])
        if now <= floor.latest[machine]:
            place_next(shop, floor, counts, machine, now, stream)
            if counts.placed > counts.summit:
                counts.summit, counts.summit_at = counts.placed, counts.repairs
            if counts.placed > counts.furthest:
                counts.furthest, counts.furthest_at = counts.placed, counts.repairs
        elif counts.repairs - counts.furthest_at >= PATIENCE * counts.furthest:
            return False
        else:
            place = _repair(shop, floor, counts, machine, stream)
            while counts.placed > place:
                take_back(shop, floor, counts)
    return True


@helper
def _repair(shop: Shop, floor: Floor, counts: Counts, dry: int, stream: Stream) -> int:
    """Favour a job that was passed over, and return the place to go on from."""
    counts.repairs += 1
    counts.work += 1
    settled = max(0, counts.furthest - TURNS_OPEN * shop.machines)
    if counts.repairs - counts.summit_at > REPAIRS_BEFORE_RETREAT:
        # Wrong favours pile up. Mostly a turn or two back will do, and now and then ten.
        turns = 1 / (uniform(stream) + 0.1)
        counts.summit = max(settled, counts.placed - int(turns * shop.machines))
        counts.retreat_at = counts.summit_at = counts.repairs
        return counts.summit
    first, last = max(settled, counts.placed - TURNS_LOOKED_BACK * shop.machines), counts.placed - 1
    suspects_any = uniform(stream) < ANY_IS_SUSPECT
    if suspects_any:
        last -= int(uniform(stream) ** 2 * max(0, last - first))
    blamed = NOBODY
    for choice in range(last, first - 1, -1):
        counts.work += 1
        is_choice = floor.passed_over[choice] != NOBODY
        if is_choice and (suspects_any or _could_feed(shop, floor, counts, choice, dry)):
            blamed = choice
            if uniform(stream) < LATEST_IS_BLAMED:
                break
    if blamed == NOBODY:
        return counts.placed
    floor.favour[floor.passed_over[blamed]] = counts.repairs
    return blamed


@helper
def _could_feed(shop: Shop, floor: Floor, counts: Counts, choice: int, dry: int) -> bool:
    """Whether the job passed over by a choice could have reached the dry machine in time."""
    operation, arrival = np.int64(floor.passed_over[choice]), floor.start[choice]
    while has_successor(shop, floor, operation):
        arrival += shop.duration[operation]
        operation += 1
        counts.work += 1
        if arrival > floor.latest[dry]:
            break
        if shop.machine[operation] == dry and not floor.is_placed[operation]:
            return True
    return False
