"""Arithmetic on a row of numbers at once. LLVM picks the processor's vector instructions."""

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
    """Zeros whose rows of LANES never straddle two cache lines."""
    padded = np.zeros(count + _CACHE_LINE, dtype)
    skip = -padded.ctypes.data % _CACHE_LINE // padded.itemsize
    return padded[skip : skip + count]


def _as_vector(builder: Any, row: Any, kind: Any) -> Any:
    vector = ir.VectorType(ir.IntType(kind.bitwidth), LANES)
    return builder.bitcast(row, vector.as_pointer())


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    signature = ir.FunctionType(result, [vector.type for vector in vectors])
    full_name = f"llvm.{name}.v{LANES}{vectors[0].type.element}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, full_name), vectors
    )


def _in_every_lane(builder: Any, vector: Any, number: Any) -> Any:
    index = ir.IntType(32)
    in_first = builder.insert_element(vector(ir.Undefined), number, index(0))
    return builder.shuffle_vector(in_first, in_first, ir.VectorType(index, LANES)([0] * LANES))


@intrinsic
def largest_sum(typing_context: Any, one: Any, other: Any) -> Any:
    """`max(one + other)` over two rows."""

    def generate(context: Any, builder: Any, signature: Any, rows: Any) -> Any:
        first, second = (builder.load(_as_vector(builder, r, one.dtype), align=1) for r in rows)
        return _call(builder, "vector.reduce.smax", first.type.element, builder.add(first, second))

    return one.dtype(one, one), generate


@intrinsic
def extend_longer(
    typing_context: Any, target: Any, one: Any, other: Any, amount: Any, skipped_lane: Any
) -> Any:
    """`target = maximum(one, other) + amount`, except that the skipped lane copies `other`.

    A sum that the rows cannot hold becomes their largest number.
    """
    kind = target.dtype

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result, *sources = (_as_vector(builder, row, kind) for row in arguments[:3])
        first, second = (builder.load(source, align=1) for source in sources)
        vector = first.type
        added, skipped = (_in_every_lane(builder, vector, number) for number in arguments[3:])
        longer = _call(builder, "smax", vector, first, second)
        extended = _call(builder, "sadd.sat", vector, longer, added)
        skips = builder.icmp_signed("==", skipped, vector(list(range(LANES))))
        builder.store(builder.select(skips, second, extended), result, align=1)
        return context.get_dummy_value()

    return types.none(target, target, target, kind, kind), generate
