"""Two priority queues for dispatching. Each entry is one word: a key, and an index for ties."""

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import helper
from jssp_exp.kernels.memory import Pointer

INDEX_BITS = 21  # enough for any job or machine
NEVER = 2**40


@helper
def entry(key: int, index: int) -> int:
    return np.int64(key) << INDEX_BITS | index  # type: ignore[return-value]


@helper
def key_and_index(word: int) -> tuple[int, int]:
    return word >> INDEX_BITS, word & ((1 << INDEX_BITS) - 1)


def new_tournament(size: int) -> NDArray[np.int64]:
    """A tree over the keys of `size` indexes, whose root at place 1 holds the least entry."""
    return np.full(2 * size, NEVER << INDEX_BITS, np.int64)


@helper
def set_key(tournament: Pointer, size: int, index: int, key: int) -> None:
    place, least = size + index, entry(key, index)
    tournament[place] = least
    while place > 1:
        least = min(least, tournament[place ^ 1])
        place >>= 1
        tournament[place] = least


@helper
def push(heap: Pointer, size: int, word: int) -> None:
    """Onto a binary heap that had `size` entries."""
    place = np.int64(size)
    while place > 0 and heap[(place - 1) >> 1] > word:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = word


@helper
def pop(heap: Pointer, size: int) -> int:
    """The least entry of a binary heap that had `size` entries."""
    least, last, place = heap[0], heap[size - 1], 0
    while 2 * place + 2 < size:
        child = 2 * place + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return least
