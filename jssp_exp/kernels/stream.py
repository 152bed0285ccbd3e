"""SplitMix64 (Steele, Lea and Flood 2014), the random generator of all built-in elements.

NumPy's generators are slow to pass to a kernel, and may change between its releases.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import inline_kernel, kernel

Stream: TypeAlias = NDArray[np.uint64]  # The generator's state is one 64-bit word in an array.
_STEP = 0x9E3779B97F4A7C15


def skip(stream: Stream, draws: int) -> None:
    """Advance the stream as if by this many draws."""
    stream[0] = (int(stream[0]) + draws * _STEP) % 2**64


@inline_kernel
def _next_word(stream: Stream) -> np.uint64:
    word = stream[0] + np.uint64(_STEP)
    stream[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline_kernel
def undo_draw(stream: Stream) -> None:
    """Undo the last draw."""
    stream[0] -= np.uint64(_STEP)


@inline_kernel
def _scaled(half_word: np.uint64, count: int) -> np.int64:
    return np.int64((half_word * np.uint64(count)) >> np.uint64(32))


@inline_kernel
def randrange(stream: Stream, count: int) -> np.int64:
    """Draw an integer from 0 to `count - 1`."""
    return _scaled(_next_word(stream) >> np.uint64(32), count)


@inline_kernel
def randrange_pair(stream: Stream, count: int) -> tuple[np.int64, np.int64]:
    """Draw two independent integers from 0 to `count - 1`, from one random word."""
    word = _next_word(stream)
    return _scaled(word >> np.uint64(32), count), _scaled(word & np.uint64(0xFFFFFFFF), count)


@inline_kernel
def uniform(stream: Stream) -> np.float64:
    return np.float64(_next_word(stream) >> np.uint64(11)) / 2.0**53


@inline_kernel
def shuffle(stream: Stream, items: NDArray[np.int32]) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = randrange(stream, last + 1)
        items[last], items[other] = items[other], items[last]


@kernel
def draw_uniform(stream: Stream) -> float:
    return uniform(stream)


@kernel
def draw_permutation(stream: Stream, count: int) -> NDArray[np.int32]:
    items = np.arange(count).astype(np.int32)
    shuffle(stream, items)
    return items


@inline_kernel
def random_bits(stream: Stream) -> np.int64:
    return np.int64(_next_word(stream))
