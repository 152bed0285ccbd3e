"""Two priority queues for kernels: a tournament tree and a binary heap.

An entry packs a key and the index of a job or machine into one integer, so ties go to the lower
index. The tournament tree has one leaf for each index, and each inner node holds the smaller child.
"""

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import inline_kernel
from jssp_exp.kernels.memory import Pointer

INDEX_BITS = 21  # This is enough for any job or machine.
INFINITE = 2**40


@inline_kernel
def entry(key: int, index: int) -> int:
    return np.int64(key) << INDEX_BITS | index  # type: ignore[return-value]


@inline_kernel
def key_and_index(value: int) -> tuple[int, int]:
    return value >> INDEX_BITS, value & ((1 << INDEX_BITS) - 1)


def new_tournament_tree(size: int) -> NDArray[np.int64]:
    """Return a tree over `size` keys, whose root at index 1 holds the smallest entry."""
    return np.full(2 * size, INFINITE << INDEX_BITS, np.int64)


@inline_kernel
def set_key(tree: Pointer, size: int, index: int, key: int) -> None:
    node, smallest = size + index, entry(key, index)
    tree[node] = smallest
    while node > 1:
        smallest = min(smallest, tree[node ^ 1])
        node >>= 1
        tree[node] = smallest


@inline_kernel
def push(heap: Pointer, size: int, value: int) -> None:
    """Add an entry to a binary heap that has `size` entries."""
    node = np.int64(size)
    while node > 0 and heap[(node - 1) >> 1] > value:
        heap[node] = heap[(node - 1) >> 1]
        node = (node - 1) >> 1
    heap[node] = value


@inline_kernel
def pop(heap: Pointer, size: int) -> int:
    """Remove and return the smallest entry of a binary heap that has `size` entries."""
    smallest, last, node = heap[0], heap[size - 1], 0
    while 2 * node + 2 < size:
        child = 2 * node + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[node] = heap[child]
        node = child
    heap[node] = last
    return smallest
