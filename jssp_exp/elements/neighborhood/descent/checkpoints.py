"""Exact evaluation of any change to a stretch of genes, without decoding the rest.

Checkpoints cut the chromosome into equal strides. Each holds when every job and machine is free,
going forward, and the longest path that still follows, going backward. A candidate is written
into `trial`, decoded from the checkpoint before its change to the one behind, and joined to that
one. Accepting it outdates the checkpoints beyond, which are redone only once they are needed.

Loops go in whole blocks: their ends are then predictable, and copies are single instructions.
"""

from typing import NamedTuple

import numpy as np

from jssp_exp.kernels.compiling import helper, kernel
from jssp_exp.kernels.decoding import Ints, Shop
from jssp_exp.kernels.lanes import LANES, aligned_zeros, largest_sum
from jssp_exp.kernels.memory import Pointer, copy, offset, raw

BLOCK = 8
HEADS_UP_TO, TAILS_FROM = 0, 1


class Window(NamedTuple):
    size: int
    stride_bits: int
    width: int  # of a checkpoint: jobs, machines, one idle resource, and padding
    first_operation: Ints
    # Of each operation, and of a last idle one that pads the order to whole strides.
    job: Ints
    machine: Ints  # numbered after the jobs
    duration: Ints
    position: Ints
    order: Ints  # the operation that each gene stands for
    trial: Ints
    heads: Ints
    tails: Ints
    free: Ints  # scratch for one checkpoint
    fresh: Ints  # which checkpoints hold: [HEADS_UP_TO, TAILS_FROM]


def new_window(shop: Shop, job: Ints) -> Window:
    idle = shop.jobs + shop.machines
    width = (idle // LANES + 1) * LANES
    # Wider checkpoints lie farther apart, which keeps memory linear in the operations.
    stride_bits = (max(BLOCK, width // 6) - 1).bit_length()
    checkpoints = (shop.operations >> stride_bits) + 2
    order = np.full((checkpoints << stride_bits) + LANES, shop.operations, np.int32)
    return Window(
        shop.operations,
        stride_bits,
        width,
        shop.first_operation,
        job=np.append(job, idle).astype(np.int32),
        machine=np.append(shop.machine + shop.jobs, idle).astype(np.int32),
        duration=np.append(shop.duration, 0).astype(np.int32),
        position=np.zeros(shop.operations + 1, np.int32),
        order=order,
        trial=aligned_zeros(len(order)),
        heads=aligned_zeros(checkpoints * width),
        tails=aligned_zeros(checkpoints * width),
        free=aligned_zeros(width),
        fresh=np.zeros(2, np.int32),
    )


@kernel
def load_window(window: Window, genes: Ints) -> None:
    next_operation = window.first_operation.copy()
    for position, job in enumerate(genes):
        operation = next_operation[job]
        next_operation[job] += 1
        window.order[position] = operation
        window.position[operation] = position
    window.fresh[HEADS_UP_TO] = 0
    window.fresh[TAILS_FROM] = _checkpoints_around(raw(window), 0, window.size - 1)[1]


@helper
def _checkpoints_around(window: Window, low: int, high: int) -> tuple[int, int]:
    return low >> window.stride_bits, (high >> window.stride_bits) + 1


@helper
def copy_in_lanes(target: Pointer, source: Pointer, count: int) -> None:
    """Copy at least `count` items, and fewer than LANES more."""
    done = 0
    while True:
        copy(offset(target, done), offset(source, done), LANES)
        done += LANES
        if done >= count:
            break


@helper
def _append(window: Window, free: Pointer, operation: int) -> None:
    job, machine = window.job[operation], window.machine[operation]
    free[job] = free[machine] = max(free[job], free[machine]) + window.duration[operation]


@helper
def _decode(window: Window, order: Pointer, first: int, last: int, free: Pointer) -> None:
    for block in range(first << window.stride_bits, last << window.stride_bits, BLOCK):
        for step in range(BLOCK):
            _append(window, free, order[block + step])


@helper
def _renew_heads(window: Window, first: int, last: int) -> None:
    """Redo the heads after checkpoint `first`, up to `last`."""
    for checkpoint in range(first, last):
        heads = offset(window.heads, (checkpoint + 1) * window.width)
        copy_in_lanes(heads, offset(heads, -window.width), window.width)
        _decode(window, window.order, checkpoint, checkpoint + 1, heads)


@helper
def _renew_tails(window: Window, first: int, last: int) -> None:
    """Redo the tails before checkpoint `last`, back to `first`."""
    for checkpoint in range(last, first, -1):
        tails = offset(window.tails, (checkpoint - 1) * window.width)
        copy_in_lanes(tails, offset(tails, window.width), window.width)
        end = checkpoint << window.stride_bits
        for block in range(end, end - (1 << window.stride_bits), -BLOCK):
            for step in range(BLOCK):
                _append(window, tails, window.order[block - 1 - step])


@helper
def open_trial(window: Window, low: int, high: int) -> None:
    """Make the trial equal to the order between the checkpoints around a stretch."""
    first, last = _checkpoints_around(window, low, high)
    begin, end = first << window.stride_bits, last << window.stride_bits
    copy_in_lanes(offset(window.trial, begin), offset(window.order, begin), end - begin)


@helper
def evaluate(window: Window, low: int, high: int) -> int:
    """The makespan of the trial, which differs from the order from `low` to `high` only."""
    first, last = _checkpoints_around(window, low, high)
    _renew_heads(window, window.fresh[HEADS_UP_TO], first)
    _renew_tails(window, last, window.fresh[TAILS_FROM])
    window.fresh[HEADS_UP_TO] = max(window.fresh[HEADS_UP_TO], first)
    window.fresh[TAILS_FROM] = min(window.fresh[TAILS_FROM], last)
    copy_in_lanes(window.free, offset(window.heads, first * window.width), window.width)
    _decode(window, window.trial, first, last, window.free)
    tails = offset(window.tails, last * window.width)
    makespan = 0
    for lane in range(0, window.width, LANES):
        makespan = max(makespan, largest_sum(offset(window.free, lane), offset(tails, lane)))
    return makespan


@helper
def accept(window: Window, low: int, high: int, same_schedule: bool) -> None:
    """Take the trial as the order."""
    for position in range(low, high + 1):
        window.order[position] = window.trial[position]
        window.position[window.trial[position]] = position
    first, last = _checkpoints_around(window, low, high)
    if same_schedule:
        # Only the checkpoints inside the stretch have other operations on their two sides.
        _renew_heads(window, first, min(last - 1, window.fresh[HEADS_UP_TO]))
        _renew_tails(window, max(first + 1, window.fresh[TAILS_FROM]), last)
    else:
        window.fresh[HEADS_UP_TO] = min(window.fresh[HEADS_UP_TO], first)
        window.fresh[TAILS_FROM] = max(window.fresh[TAILS_FROM], last)
