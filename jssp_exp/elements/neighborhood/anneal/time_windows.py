"""Cutting a schedule into slices of time, and annealing each as a small shop of its own.

Every arc between slices runs forward, so no order within a slice can close a cycle. Slices share
nothing that they write, so threads can take them in any order.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.elements.neighborhood.anneal.passes import COURSE, make_passes
from jssp_exp.elements.neighborhood.anneal.slots import (
    DURATION,
    ENTRY,
    JOB,
    LISTED_DURATION,
    LISTED_JOB,
    LISTED_MACHINE,
    NOTE,
    NOTED_SLOT,
    NOTED_START,
    SLOT,
    Slots,
    slots_of,
)
from jssp_exp.kernels.compiling import helper, kernel, nogil_kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.memory import Pointer, offset, raw
from jssp_exp.kernels.stream import Stream, below, random_bits
from jssp_exp.problem.instance import MAX_TOTAL_DURATION

BUCKETS = 4096  # a border falls between two of these stretches of time
# All slices would spend the same slack at once, so each must leave this much of the others' share.
DAMPING_TENTHS = 6


class Whole(NamedTuple):
    jobs: int
    resources: int
    size: int
    slices: int
    most_damping: int  # so that a path with two damped margins still fits 32 bits
    listing: Ints
    heads: Ints  # of each entry, without its own duration
    tails: Ints
    free: Ints  # of each resource, during a sweep
    slice_of: Ints  # each bucket
    cut: Ints  # the listing, slice by slice
    firsts: Ints  # where each slice begins there, and the last ends
    # By slice and resource: the longest path through its operations there, from time 0 to the end
    # of the last, and from the start of the first to the makespan. 0 if it has none.
    reach_ahead: Ints
    reach_back: Ints
    seeds: Stream


def new_whole(shop: Shop, slices: int) -> Whole:
    size, resources = shop.operations, shop.jobs + shop.machines
    spare = (MAX_TOTAL_DURATION - int(shop.duration.sum(dtype=np.int64))) // 2
    lengths = [ENTRY * size, size, size, resources, BUCKETS, ENTRY * size, slices + 1]
    arrays = [np.zeros(length, np.int32) for length in lengths + 2 * [slices * resources]]
    seeds = np.zeros(slices, np.uint64)
    return Whole._make([shop.jobs, resources, size, slices, spare, *arrays, seeds])


@kernel
def renew_heads(whole: Whole) -> int:
    """Returns the makespan."""
    return _sweep(raw(whole), raw(whole.heads), 0, 1)


@helper
def _sweep(whole: Whole, paths: Pointer, position: int, step: int) -> int:
    for resource in range(whole.resources):
        whole.free[resource] = 0
    longest = 0
    for _ in range(whole.size):
        entry = offset(whole.listing, ENTRY * position)
        job, machine = entry[LISTED_JOB], entry[LISTED_MACHINE]
        paths[position] = start = max(whole.free[job], whole.free[machine])
        whole.free[job] = whole.free[machine] = end = start + entry[LISTED_DURATION]
        longest = max(longest, end)
        position += step
    return longest


@kernel
def cut_anew(whole: Whole, stream: Stream, makespan: int) -> None:
    """By head less tail, which never falls along an arc. The heads must be fresh."""
    whole, stream = raw(whole), raw(stream)
    _sweep(whole, whole.tails, whole.size - 1, -1)
    scale = ((BUCKETS - 1) << 32) // max(2 * makespan, 1)
    _place_borders(whole, makespan, scale, below(stream, whole.size) - whole.size // 2)
    for cell in range(whole.slices * whole.resources):
        whole.reach_ahead[cell] = whole.reach_back[cell] = 0
    for position in range(whole.size - 1, -1, -1):
        number = whole.slice_of[_bucket(whole, position, makespan, scale)]
        whole.firsts[number] -= 1
        entry = offset(whole.listing, ENTRY * position)
        for field in range(ENTRY):
            whole.cut[ENTRY * whole.firsts[number] + field] = entry[field]
        ahead = whole.heads[position] + entry[LISTED_DURATION]
        back = whole.tails[position] + entry[LISTED_DURATION]
        for resource in (entry[LISTED_JOB], entry[LISTED_MACHINE]):
            cell = number * whole.resources + resource
            whole.reach_ahead[cell] = max(whole.reach_ahead[cell], ahead)
            whole.reach_back[cell] = back
    for number in range(whole.slices):
        whole.seeds[number] = random_bits(stream)


@helper
def _bucket(whole: Whole, position: int, makespan: int, scale: int) -> int:
    return (makespan + whole.heads[position] - whole.tails[position]) * scale >> 32


@helper
def _place_borders(whole: Whole, makespan: int, scale: int, shift: int) -> None:
    """Leaves in `firsts` where each slice ends. A shift of `size` would be a whole slice."""
    for bucket in range(BUCKETS):
        whole.slice_of[bucket] = 0
    for position in range(whole.size):
        whole.slice_of[_bucket(whole, position, makespan, scale)] += 1
    before = number = 0
    for bucket in range(BUCKETS):
        while number < min((before * whole.slices + shift) // whole.size, whole.slices - 1):
            whole.firsts[number], number = before, number + 1
        before += whole.slice_of[bucket]
        whole.slice_of[bucket] = number
    for later in range(number, whole.slices + 1):
        whole.firsts[later] = whole.size


@nogil_kernel
def anneal_slice(
    whole: Whole, few_are_ready: bool, number: int, makespan: int, passes: int, tolerances: Ints
) -> None:
    """Its new order goes into the whole's listing."""
    first, stop = ENTRY * whole.firsts[number], ENTRY * whole.firsts[number + 1]
    if first == stop:
        return
    # The first and last slice vary in size, and still get the same work, so that no thread waits.
    smallness = min(ENTRY * whole.size / (whole.slices * (stop - first)), 2)
    passes = max(1, round(passes * smallness))
    heads = _margins(raw(whole), number, makespan, -1)
    tails = _margins(raw(whole), number, makespan, 1)
    memory = slots_of(whole.cut[first:stop], whole.jobs, heads, tails)
    courses = np.zeros(1, COURSE)  # with 0 as the best, no pass keeps its order
    courses[0].pause_at, courses[0].target = passes, -1
    machine_at = np.empty(len(memory.slots) // SLOT, np.int32)
    for placed in range(memory.size):
        note = NOTE * placed
        entry = stop - ENTRY * (placed + 1)
        machine_at[memory.notes[note + NOTED_SLOT] // SLOT] = whole.cut[entry + LISTED_MACHINE]
        courses[0].makespan = max(courses[0].makespan, memory.notes[note + NOTED_START])
    stream = whole.seeds[number : number + 1].copy()  # apart from other threads' in memory
    make_passes(memory, stream, few_are_ready, tolerances, courses)
    _list(memory, machine_at, passes % 2 == 1, whole.listing[first:stop])


@helper
def _margins(whole: Whole, number: int, makespan: int, side: int) -> Ints:
    """For each resource, the frozen path before the slice (side -1) or behind it (side 1)."""
    outward, inward = whole.reach_ahead, whole.reach_back
    if side > 0:
        outward, inward = inward, outward
    margins = np.zeros(whole.resources, np.int32)
    least_of_jobs = least_of_machines = MAX_TOTAL_DURATION
    for resource in range(whole.resources):
        inner, outer, other = inward[number * whole.resources + resource], 0, number + side
        while 0 <= other < whole.slices and not outer:
            outer, other = outward[other * whole.resources + resource], other + side
        share = (makespan - outer - inner) * outer // max(outer + inner, 1)
        margins[resource] = outer + min(share * DAMPING_TENTHS // 10, whole.most_damping)
        if inner and resource < whole.jobs:
            least_of_jobs = min(least_of_jobs, margins[resource])
        elif inner:
            least_of_machines = min(least_of_machines, margins[resource])
    # No operation starts sooner, and a pass sorts best if the times begin at 0.
    earliest = max(least_of_jobs, least_of_machines)
    for resource in range(whole.resources):
        margins[resource] = max(margins[resource] - earliest, 0)
    return margins


@helper
def _list(memory: Slots, machine_at: Ints, went_forward: bool, listing: Ints) -> None:
    for placed in range(memory.size):
        at = np.uint32(memory.notes[NOTE * placed + NOTED_SLOT])
        entry = np.uint32(ENTRY * (placed if went_forward else memory.size - 1 - placed))
        listing[entry + LISTED_JOB] = memory.slots[at + JOB]
        listing[entry + LISTED_MACHINE] = machine_at[at // SLOT]
        listing[entry + LISTED_DURATION] = memory.slots[at + DURATION]
