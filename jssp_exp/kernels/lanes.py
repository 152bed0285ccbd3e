"""SIMD arithmetic for kernels. A row is a pointer to LANES integers that form one vector.

Each numba intrinsic here returns its type signature and a function that generates its LLVM code.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

LANES = 16
_CACHE_LINE = 64


def aligned_zeros(count: int, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Return zeros whose rows of LANES numbers never straddle two cache lines."""
    padded = np.zeros(count + _CACHE_LINE, dtype)
    skip = -padded.ctypes.data % _CACHE_LINE // padded.itemsize
    return padded[skip : skip + count]


def _as_vector(builder: Any, row: Any, item_type: Any) -> Any:
    vector = ir.VectorType(ir.IntType(item_type.bitwidth), LANES)
    return builder.bitcast(row, vector.as_pointer())


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    signature = ir.FunctionType(result, [vector.type for vector in vectors])
    full_name = f"llvm.{name}.v{LANES}{vectors[0].type.element}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, full_name), vectors
    )


@intrinsic
def max_of_sums(typing_context: Any, one: Any, other: Any) -> Any:
    """Return `max(one + other)` of two rows."""

    def generate(context: Any, builder: Any, signature: Any, rows: Any) -> Any:
        first, second = (builder.load(_as_vector(builder, r, one.dtype), align=1) for r in rows)
        return _call(builder, "vector.reduce.smax", first.type.element, builder.add(first, second))

    return one.dtype(one, one), generate


@intrinsic
def extend_paths(typing_context: Any, target: Any, one: Any, other: Any, amounts: Any) -> Any:
    """Set the row `target` to `maximum(maximum(one, other) + amounts, other)`.

    The addition saturates at the largest number of the rows' type.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result, *sources = (_as_vector(builder, row, target.dtype) for row in arguments)
        first, second, added = (builder.load(source, align=1) for source in sources)
        longer = _call(builder, "smax", first.type, first, second)
        extended = _call(builder, "sadd.sat", first.type, longer, added)
        builder.store(_call(builder, "smax", first.type, extended, second), result, align=1)
        return context.get_dummy_value()

    return types.none(target, target, target, target), generate


@intrinsic
def subtract_in_range(typing_context: Any, row: Any, low: Any, high: Any, amount: Any) -> Any:
    """Subtract an amount from those numbers of a row that lie from `low` to `high`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _as_vector(builder, arguments[0], row.dtype)
        numbers = builder.load(address, align=1)
        lows, highs, step = (_broadcast(builder, one, numbers.type) for one in arguments[1:])
        inside = builder.icmp_unsigned("<=", builder.sub(numbers, lows), builder.sub(highs, lows))
        builder.store(builder.select(inside, builder.sub(numbers, step), numbers), address, align=1)
        return context.get_dummy_value()

    return types.none(row, row.dtype, row.dtype, row.dtype), generate


def _broadcast(builder: Any, number: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(None), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))
