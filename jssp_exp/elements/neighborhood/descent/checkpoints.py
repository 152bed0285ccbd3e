"""Evaluates a change to a segment of genes exactly, without decoding the other genes.

A checkpoint lies at every `2**stride_bits` genes. For each job and machine, it stores the time at
which that is free (heads), and the longest path that still follows (tails). A changed order is
written into `candidate`, decoded from the checkpoint before the change to the one after, and
combined with the tails there. Accepting it invalidates the later heads and the earlier tails, which
are recomputed on demand.

Loops run over whole blocks of genes, which makes branches predictable and copies fast.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.kernels.compiling import inline_kernel, kernel
from jssp_exp.kernels.decoding import Ints, Shop, operations_of
from jssp_exp.kernels.lanes import LANES, aligned_zeros, max_of_sums
from jssp_exp.kernels.memory import Pointer, as_pointer, copy, offset

BLOCK = 8
HEADS_UP_TO, TAILS_FROM = 0, 1


class Checkpoints(NamedTuple):
    jobs: int
    operations: int
    stride_bits: int
    width: int  # A checkpoint has this many entries: jobs, machines, one dummy, and padding.
    first_operation: Ints
    # These have an entry for each operation, and for a dummy one that pads the order.
    job: Ints
    machine: Ints  # Machines are numbered after the jobs.
    duration: Ints
    position: Ints
    order: Ints  # This is the operation of each gene in the current solution.
    candidate: Ints
    heads: Ints
    tails: Ints
    free: Ints  # This is scratch space for one checkpoint.
    valid: Ints  # Heads are valid up to checkpoint `valid[0]`, and tails from `valid[1]` on.


def new_checkpoints(shop: Shop, job: Ints) -> Checkpoints:
    dummy = shop.jobs + shop.machines
    width = (dummy // LANES + 1) * LANES
    # Wider checkpoints lie farther apart, which keeps memory linear in the operations.
    stride_bits = (max(BLOCK, width // 6) - 1).bit_length()
    checkpoints = (shop.operations >> stride_bits) + 2
    order = np.full((checkpoints << stride_bits) + LANES, shop.operations, np.int32)
    return Checkpoints(
        shop.jobs,
        shop.operations,
        stride_bits,
        width,
        shop.first_operation,
        job=np.append(job, dummy).astype(np.int32),
        machine=np.append(shop.machine + shop.jobs, dummy).astype(np.int32),
        duration=np.append(shop.duration, 0).astype(np.int32),
        position=np.zeros(shop.operations + 1, np.int32),
        order=order,
        candidate=aligned_zeros(len(order)),
        heads=aligned_zeros(checkpoints * width),
        tails=aligned_zeros(checkpoints * width),
        free=aligned_zeros(width),
        valid=np.zeros(2, np.int32),
    )


@kernel
def load_checkpoints(state: Checkpoints, genes: Ints) -> None:
    for position, operation in enumerate(operations_of(state, genes)):
        state.order[position] = operation
        state.position[operation] = position
    state.valid[HEADS_UP_TO] = 0
    state.valid[TAILS_FROM] = _checkpoints_around(as_pointer(state), 0, state.operations - 1)[1]


@inline_kernel
def _checkpoints_around(state: Checkpoints, low: int, high: int) -> tuple[int, int]:
    return low >> state.stride_bits, (high >> state.stride_bits) + 1


@inline_kernel
def copy_in_lanes(target: Pointer, source: Pointer, count: int) -> None:
    """Copy at least `count` items, and fewer than LANES more."""
    done = 0
    while True:
        copy(offset(target, done), offset(source, done), LANES)
        done += LANES
        if done >= count:
            break


@inline_kernel
def _append(state: Checkpoints, free: Pointer, operation: int) -> None:
    job, machine = state.job[operation], state.machine[operation]
    free[job] = free[machine] = max(free[job], free[machine]) + state.duration[operation]


@inline_kernel
def _decode(state: Checkpoints, order: Pointer, first: int, last: int, free: Pointer) -> None:
    for block in range(first << state.stride_bits, last << state.stride_bits, BLOCK):
        for step in range(BLOCK):
            _append(state, free, order[block + step])


@inline_kernel
def _update_heads(state: Checkpoints, first: int, last: int) -> None:
    """Recompute the heads after checkpoint `first`, up to `last`."""
    for checkpoint in range(first, last):
        heads = offset(state.heads, (checkpoint + 1) * state.width)
        copy_in_lanes(heads, offset(heads, -state.width), state.width)
        _decode(state, state.order, checkpoint, checkpoint + 1, heads)


@inline_kernel
def _update_tails(state: Checkpoints, first: int, last: int) -> None:
    """Recompute the tails before checkpoint `last`, back to `first`."""
    for checkpoint in range(last, first, -1):
        tails = offset(state.tails, (checkpoint - 1) * state.width)
        copy_in_lanes(tails, offset(tails, state.width), state.width)
        end = checkpoint << state.stride_bits
        for block in range(end, end - (1 << state.stride_bits), -BLOCK):
            for step in range(BLOCK):
                _append(state, tails, state.order[block - 1 - step])


@inline_kernel
def reset_candidate(state: Checkpoints, low: int, high: int) -> None:
    """Copy the current order into the candidate, between the checkpoints around a segment."""
    first, last = _checkpoints_around(state, low, high)
    begin, end = first << state.stride_bits, last << state.stride_bits
    copy_in_lanes(offset(state.candidate, begin), offset(state.order, begin), end - begin)


@inline_kernel
def evaluate(state: Checkpoints, low: int, high: int) -> int:
    """Return the makespan of the candidate, which is changed only from `low` to `high`."""
    first, last = _checkpoints_around(state, low, high)
    _update_heads(state, state.valid[HEADS_UP_TO], first)
    _update_tails(state, last, state.valid[TAILS_FROM])
    state.valid[HEADS_UP_TO] = max(state.valid[HEADS_UP_TO], first)
    state.valid[TAILS_FROM] = min(state.valid[TAILS_FROM], last)
    copy_in_lanes(state.free, offset(state.heads, first * state.width), state.width)
    _decode(state, state.candidate, first, last, state.free)
    tails = offset(state.tails, last * state.width)
    makespan = 0
    for lane in range(0, state.width, LANES):
        makespan = max(makespan, max_of_sums(offset(state.free, lane), offset(tails, lane)))
    return makespan


@inline_kernel
def accept(state: Checkpoints, low: int, high: int, same_schedule: bool) -> None:
    """Accept the candidate. `same_schedule` says that no machine order has changed."""
    for position in range(low, high + 1):
        state.order[position] = state.candidate[position]
        state.position[state.candidate[position]] = position
    first, last = _checkpoints_around(state, low, high)
    if same_schedule:
        # Only the checkpoints inside the segment have other operations on their two sides.
        _update_heads(state, first, min(last - 1, state.valid[HEADS_UP_TO]))
        _update_tails(state, max(first + 1, state.valid[TAILS_FROM]), last)
    else:
        state.valid[HEADS_UP_TO] = min(state.valid[HEADS_UP_TO], first)
        state.valid[TAILS_FROM] = max(state.valid[TAILS_FROM], last)
