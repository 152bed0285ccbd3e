"""Partitioning a schedule into time windows, and annealing each as a subproblem.

Every arc between windows runs forward, so no order within a window can close a cycle. Windows write
to disjoint memory, so threads can take them in any order.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.anneal.passes import STATE, make_passes
from jssp_exp.elements.neighborhood.anneal.slots import (
    DURATION,
    ENTRY,
    JOB,
    LISTED_DURATION,
    LISTED_JOB,
    LISTED_MACHINE,
    LOG_ENTRY,
    LOGGED_SLOT,
    LOGGED_START,
    SLOT,
    Slots,
    slots_of,
)
from jssp_exp.kernels.compiling import helper, kernel, nogil_kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import Pointer, offset, raw
from jssp_exp.kernels.stream import Stream, below, random_bits
from jssp_exp.problem.instance import MAX_TOTAL_DURATION

BUCKETS = 4096  # a border falls between two of these time intervals
# All windows would use the same slack at once, so each leaves this much of the others' share.
DAMPING_TENTHS = 6


class Partition(NamedTuple):
    jobs: int
    resources: int
    size: int
    windows: int
    max_damping: int  # so that a path with two damped margins still fits 32 bits
    listing: Ints
    heads: Ints  # of each entry, without its own duration
    tails: Ints
    free: Ints  # of each resource, while paths are computed
    window_of: Ints  # of each bucket
    grouped: Ints  # the listing, window by window
    firsts: Ints  # where each window begins there, and the last ends
    # By window and resource: the longest path through its operations there, from time 0 to the end
    # of the last, and from the start of the first to the makespan. 0 if it has none.
    reach_ahead: Ints
    reach_back: Ints
    seeds: Stream


def new_partition(shop: Shop, windows: int) -> Partition:
    size, resources = shop.operations, shop.jobs + shop.machines
    spare = (MAX_TOTAL_DURATION - int(shop.duration.sum(dtype=np.int64))) // 2
    lengths = [ENTRY * size, size, size, resources, BUCKETS, ENTRY * size, windows + 1]
    arrays = [np.zeros(length, np.int32) for length in lengths + 2 * [windows * resources]]
    seeds = np.zeros(windows, np.uint64)
    return Partition._make([shop.jobs, resources, size, windows, spare, *arrays, seeds])


@kernel
def update_heads(partition: Partition) -> int:
    """Recompute the heads, and return the makespan."""
    return _longest_paths(raw(partition), raw(partition.heads), 0, 1)


@helper
def _longest_paths(partition: Partition, paths: Pointer, position: int, step: int) -> int:
    for resource in range(partition.resources):
        partition.free[resource] = 0
    longest = 0
    for _ in range(partition.size):
        entry = offset(partition.listing, ENTRY * position)
        job, machine = entry[LISTED_JOB], entry[LISTED_MACHINE]
        paths[position] = start = max(partition.free[job], partition.free[machine])
        partition.free[job] = partition.free[machine] = end = start + entry[LISTED_DURATION]
        longest = max(longest, end)
        position += step
    return longest


@kernel
def repartition(partition: Partition, stream: Stream, makespan: int) -> None:
    """Assign the operations to windows by head minus tail, which never decreases along an arc.

    The heads must be up to date.
    """
    partition, stream = raw(partition), raw(stream)
    _longest_paths(partition, partition.tails, partition.size - 1, -1)
    scale = ((BUCKETS - 1) << 32) // max(2 * makespan, 1)
    _place_borders(partition, makespan, scale, below(stream, partition.size) - partition.size // 2)
    for index in range(partition.windows * partition.resources):
        partition.reach_ahead[index] = partition.reach_back[index] = 0
    for position in range(partition.size - 1, -1, -1):
        window = partition.window_of[_bucket(partition, position, makespan, scale)]
        partition.firsts[window] -= 1
        entry = offset(partition.listing, ENTRY * position)
        for field in range(ENTRY):
            partition.grouped[ENTRY * partition.firsts[window] + field] = entry[field]
        ahead = partition.heads[position] + entry[LISTED_DURATION]
        back = partition.tails[position] + entry[LISTED_DURATION]
        for resource in (entry[LISTED_JOB], entry[LISTED_MACHINE]):
            index = window * partition.resources + resource
            partition.reach_ahead[index] = max(partition.reach_ahead[index], ahead)
            partition.reach_back[index] = back
    for window in range(partition.windows):
        partition.seeds[window] = random_bits(stream)


@helper
def _bucket(partition: Partition, position: int, makespan: int, scale: int) -> int:
    return (makespan + partition.heads[position] - partition.tails[position]) * scale >> 32


@helper
def _place_borders(partition: Partition, makespan: int, scale: int, shift: int) -> None:
    """Store the end of each window in `firsts`. A shift of `size` would be one whole window."""
    for bucket in range(BUCKETS):
        partition.window_of[bucket] = 0
    for position in range(partition.size):
        partition.window_of[_bucket(partition, position, makespan, scale)] += 1
    before = window = 0
    for bucket in range(BUCKETS):
        due = (before * partition.windows + shift) // partition.size
        while window < min(due, partition.windows - 1):
            partition.firsts[window], window = before, window + 1
        before += partition.window_of[bucket]
        partition.window_of[bucket] = window
    for later in range(window, partition.windows + 1):
        partition.firsts[later] = partition.size


@nogil_kernel
def anneal_window(
    partition: Partition, is_sparse: bool, window: int, makespan: int, passes: int, tolerances: Ints
) -> None:
    """Anneal one window, and write its new order into the listing."""
    first, stop = ENTRY * partition.firsts[window], ENTRY * partition.firsts[window + 1]
    if first == stop:
        return
    # The first and last window vary in size. Equal work for all keeps threads from waiting.
    size_factor = min(ENTRY * partition.size / (partition.windows * (stop - first)), 2)
    passes = max(1, round(passes * size_factor))
    heads = _margins(raw(partition), window, makespan, -1)
    tails = _margins(raw(partition), window, makespan, 1)
    memory = slots_of(partition.grouped[first:stop], partition.jobs, heads, tails)
    states = np.zeros(1, STATE)  # with 0 as the best makespan, no pass stores its genes
    states[0].pause_at, states[0].target = passes, -1
    machine_at = np.empty(len(memory.slots) // SLOT, np.int32)
    for scheduled in range(memory.size):
        logged = LOG_ENTRY * scheduled
        machine = partition.grouped[stop - ENTRY * (scheduled + 1) + LISTED_MACHINE]
        machine_at[memory.log[logged + LOGGED_SLOT] // SLOT] = machine
        states[0].makespan = max(states[0].makespan, memory.log[logged + LOGGED_START])
    stream = partition.seeds[window : window + 1].copy()  # the copy avoids false sharing
    make_passes(memory, stream, is_sparse, tolerances, states)
    _write_listing(memory, machine_at, passes % 2 == 1, partition.listing[first:stop])


@helper
def _margins(partition: Partition, window: int, makespan: int, side: int) -> Ints:
    """Return each resource's fixed path before the window (side -1) or after it (side 1)."""
    outward, inward = partition.reach_ahead, partition.reach_back
    if side > 0:
        outward, inward = inward, outward
    margins = np.zeros(partition.resources, np.int32)
    min_of_jobs = min_of_machines = MAX_TOTAL_DURATION
    for resource in range(partition.resources):
        inner, outer, other = inward[window * partition.resources + resource], 0, window + side
        while 0 <= other < partition.windows and not outer:
            outer, other = outward[other * partition.resources + resource], other + side
        share = (makespan - outer - inner) * outer // max(outer + inner, 1)
        margins[resource] = outer + min(share * DAMPING_TENTHS // 10, partition.max_damping)
        if inner and resource < partition.jobs:
            min_of_jobs = min(min_of_jobs, margins[resource])
        elif inner:
            min_of_machines = min(min_of_machines, margins[resource])
    # No operation starts sooner, and a pass sorts best if the times begin at 0.
    earliest = max(min_of_jobs, min_of_machines)
    for resource in range(partition.resources):
        margins[resource] = max(margins[resource] - earliest, 0)
    return margins


@helper
def _write_listing(memory: Slots, machine_at: Ints, went_forward: bool, listing: Ints) -> None:
    for scheduled in range(memory.size):
        at = np.uint32(memory.log[LOG_ENTRY * scheduled + LOGGED_SLOT])
        entry = np.uint32(ENTRY * (scheduled if went_forward else memory.size - 1 - scheduled))
        listing[entry + LISTED_JOB] = memory.slots[at + JOB]
        listing[entry + LISTED_MACHINE] = machine_at[at // SLOT]
        listing[entry + LISTED_DURATION] = memory.slots[at + DURATION]
