"""Partitions a schedule into time windows, and anneals each window as a subproblem.

The rest of the schedule enters a subproblem as a release time and a delivery time for each
resource, which is a job or a machine. Every arc between windows runs forward, so no order within a
window can create a cycle. Windows write to disjoint memory, so threads can take them in any order.

An operation's head and tail are the longest paths before and after it, without its own duration.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.anneal.passes import STATE, make_passes
from jssp_exp.elements.neighborhood.anneal.slots import (
    DURATION,
    ENTRY,
    ENTRY_DURATION,
    ENTRY_JOB,
    ENTRY_MACHINE,
    JOB,
    LOG_ENTRY,
    LOGGED_SLOT,
    LOGGED_START,
    SLOT,
    Slots,
    slots_of,
)
from jssp_exp.kernels.compiling import inline_kernel, kernel, nogil_kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import Pointer, as_pointer, offset
from jssp_exp.kernels.stream import Stream, random_bits, randrange
from jssp_exp.problem.instance import MAX_TOTAL_DURATION

BUCKETS = 4096  # Time is divided into this many intervals, and each belongs to one window.
# If every window used all of a path's slack, the makespan would grow. So the slack is split in
# proportion to the path's two parts at a border, and this much of the outer share is reserved.
RESERVED_SLACK_TENTHS = 6


class Partition(NamedTuple):
    """A schedule of `size` operations, and its division into time windows."""

    jobs: int
    resources: int
    size: int
    windows: int
    max_reserved_slack: int  # This keeps every path length within 32 bits.
    sequence: Ints  # It lists each operation's job, machine and duration, in topological order.
    heads: Ints  # Heads and tails are indexed by position in the sequence.
    tails: Ints
    free: Ints  # This is scratch space for the time at which each resource is free.
    window_of: Ints  # This maps each bucket to its window.
    grouped: Ints  # This is the sequence, sorted by window.
    offsets: Ints  # Window w lies from `offsets[w]` up to `offsets[w + 1]` in `grouped`.
    # For each window and resource, these are the longest paths from time 0 to the end of its last
    # operation there, and from the start of its first one to the end. Both are 0 if it has none.
    path_to_last: Ints
    path_from_first: Ints
    seeds: Stream


def new_partition(shop: Shop, windows: int) -> Partition:
    size, resources = shop.operations, shop.jobs + shop.machines
    max_reserved = (MAX_TOTAL_DURATION - int(shop.duration.sum(dtype=np.int64))) // 2
    lengths = [ENTRY * size, size, size, resources, BUCKETS, ENTRY * size, windows + 1]
    arrays = [np.zeros(length, np.int32) for length in lengths + 2 * [windows * resources]]
    seeds = np.zeros(windows, np.uint64)
    return Partition._make([shop.jobs, resources, size, windows, max_reserved, *arrays, seeds])


@kernel
def update_heads(partition: Partition) -> int:
    """Recompute the heads, and return the makespan."""
    return _longest_paths(as_pointer(partition), as_pointer(partition.heads), 0, 1)


@inline_kernel
def _longest_paths(partition: Partition, paths: Pointer, position: int, step: int) -> int:
    for resource in range(partition.resources):
        partition.free[resource] = 0
    longest = 0
    for _ in range(partition.size):
        entry = offset(partition.sequence, ENTRY * position)
        job, machine = entry[ENTRY_JOB], entry[ENTRY_MACHINE]
        paths[position] = start = max(partition.free[job], partition.free[machine])
        partition.free[job] = partition.free[machine] = end = start + entry[ENTRY_DURATION]
        longest = max(longest, end)
        position += step
    return longest


@kernel
def repartition(partition: Partition, stream: Stream, makespan: int) -> None:
    """Assign the operations to windows by head minus tail, which never decreases along an arc.

    The heads must be up to date.
    """
    partition, stream = as_pointer(partition), as_pointer(stream)
    _longest_paths(partition, partition.tails, partition.size - 1, -1)
    scale = ((BUCKETS - 1) << 32) // max(2 * makespan, 1)
    _place_borders(
        partition, makespan, scale, randrange(stream, partition.size) - partition.size // 2
    )
    for index in range(partition.windows * partition.resources):
        partition.path_to_last[index] = partition.path_from_first[index] = 0
    for position in range(partition.size - 1, -1, -1):
        window = partition.window_of[_bucket(partition, position, makespan, scale)]
        partition.offsets[window] -= 1
        entry = offset(partition.sequence, ENTRY * position)
        for field in range(ENTRY):
            partition.grouped[ENTRY * partition.offsets[window] + field] = entry[field]
        to_end = partition.heads[position] + entry[ENTRY_DURATION]
        from_start = partition.tails[position] + entry[ENTRY_DURATION]
        for resource in (entry[ENTRY_JOB], entry[ENTRY_MACHINE]):
            index = window * partition.resources + resource
            partition.path_to_last[index] = max(partition.path_to_last[index], to_end)
            partition.path_from_first[index] = from_start
    for window in range(partition.windows):
        partition.seeds[window] = random_bits(stream)


@inline_kernel
def _bucket(partition: Partition, position: int, makespan: int, scale: int) -> int:
    return (makespan + partition.heads[position] - partition.tails[position]) * scale >> 32


@inline_kernel
def _place_borders(partition: Partition, makespan: int, scale: int, shift: int) -> None:
    """Store each window's end in `offsets`. All borders move by `shift / size` windows."""
    for bucket in range(BUCKETS):
        partition.window_of[bucket] = 0
    for position in range(partition.size):
        partition.window_of[_bucket(partition, position, makespan, scale)] += 1
    before = window = 0
    for bucket in range(BUCKETS):
        due_window = (before * partition.windows + shift) // partition.size
        while window < min(due_window, partition.windows - 1):
            partition.offsets[window], window = before, window + 1
        before += partition.window_of[bucket]
        partition.window_of[bucket] = window
    for later in range(window, partition.windows + 1):
        partition.offsets[later] = partition.size


@nogil_kernel
def anneal_window(
    partition: Partition, is_sparse: bool, window: int, makespan: int, passes: int, thresholds: Ints
) -> None:
    """Anneal one window, and write its new order into the sequence."""
    first, stop = ENTRY * partition.offsets[window], ENTRY * partition.offsets[window + 1]
    if first == stop:
        return
    # The first and last window vary in size. Equal work for all keeps threads from waiting.
    size_factor = min(ENTRY * partition.size / (partition.windows * (stop - first)), 2)
    passes = max(1, round(passes * size_factor))
    release_times = _boundary_times(as_pointer(partition), window, makespan, -1)
    delivery_times = _boundary_times(as_pointer(partition), window, makespan, 1)
    memory = slots_of(partition.grouped[first:stop], partition.jobs, release_times, delivery_times)
    states = np.zeros(1, STATE)  # With 0 as the best makespan, no pass stores its genes.
    states[0].pause_at, states[0].target = passes, -1
    machine_at = np.empty(len(memory.slots) // SLOT, np.int32)
    for scheduled in range(memory.size):
        logged = LOG_ENTRY * scheduled
        machine = partition.grouped[stop - ENTRY * (scheduled + 1) + ENTRY_MACHINE]
        machine_at[memory.log[logged + LOGGED_SLOT] // SLOT] = machine
        states[0].makespan = max(states[0].makespan, memory.log[logged + LOGGED_START])
    stream = partition.seeds[window : window + 1].copy()  # The copy avoids false sharing.
    make_passes(memory, stream, is_sparse, thresholds, states)
    _write_sequence(memory, machine_at, passes % 2 == 1, partition.sequence[first:stop])


@inline_kernel
def _boundary_times(partition: Partition, window: int, makespan: int, side: int) -> Ints:
    """Return each resource's release time (side -1) or delivery time (side 1) for a window."""
    outward, inward = partition.path_to_last, partition.path_from_first
    if side > 0:
        outward, inward = inward, outward
    times = np.zeros(partition.resources, np.int32)
    min_of_jobs = min_of_machines = MAX_TOTAL_DURATION
    for resource in range(partition.resources):
        inner, outer, other = inward[window * partition.resources + resource], 0, window + side
        while 0 <= other < partition.windows and not outer:
            outer, other = outward[other * partition.resources + resource], other + side
        outer_slack = (makespan - outer - inner) * outer // max(outer + inner, 1)
        times[resource] = outer + min(
            outer_slack * RESERVED_SLACK_TENTHS // 10, partition.max_reserved_slack
        )
        if inner and resource < partition.jobs:
            min_of_jobs = min(min_of_jobs, times[resource])
        elif inner:
            min_of_machines = min(min_of_machines, times[resource])
    # Subtract the earliest possible start, since the counting sort works best if times begin at 0.
    earliest = max(min_of_jobs, min_of_machines)
    for resource in range(partition.resources):
        times[resource] = max(times[resource] - earliest, 0)
    return times


@inline_kernel
def _write_sequence(memory: Slots, machine_at: Ints, went_forward: bool, sequence: Ints) -> None:
    for scheduled in range(memory.size):
        at = np.uint32(memory.log[LOG_ENTRY * scheduled + LOGGED_SLOT])
        entry = np.uint32(ENTRY * (scheduled if went_forward else memory.size - 1 - scheduled))
        sequence[entry + ENTRY_JOB] = memory.slots[at + JOB]
        sequence[entry + ENTRY_MACHINE] = machine_at[at // SLOT]
        sequence[entry + ENTRY_DURATION] = memory.slots[at + DURATION]
