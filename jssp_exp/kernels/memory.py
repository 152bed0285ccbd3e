"""Raw pointers for hot loops.

Numba tests every array index for a negative sign and counts references to arrays that pass
between functions. A pointer is indexed like an array and costs neither. It keeps nothing alive,
so take pointers only to a kernel's arguments.
"""

from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Pointer: TypeAlias = Any


@intrinsic
def raw(typing_context: Any, value: Any) -> Any:
    """Return a pointer to an array, or a named tuple with pointers in place of its arrays."""

    def raw_type(kind: Any) -> Any:
        return types.CPointer(kind.dtype) if isinstance(kind, types.Array) else kind

    is_tuple = isinstance(value, types.BaseTuple)
    result = (
        types.BaseTuple.from_types([raw_type(kind) for kind in value], value.instance_class)
        if is_tuple
        else raw_type(value)
    )

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def raw_value(kind: Any, item: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, item).data
            return item

        if not is_tuple:
            return raw_value(value, arguments[0])
        items = map(raw_value, value, cgutils.unpack_tuple(builder, arguments[0]))
        return context.make_tuple(builder, result, list(items))

    return result(value), generate


@intrinsic
def offset(typing_context: Any, pointer: Any, count: Any) -> Any:
    """Return the pointer `count` items further on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, types.intp), generate


@intrinsic
def copy(typing_context: Any, target: Any, source: Any, count: Any) -> Any:
    """Copy `count` items. Source and target may overlap."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        to, origin, items = arguments
        cgutils.raw_memmove(builder, to, origin, items, target.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.none(target, target, types.intp), generate


@intrinsic
def prefetch(typing_context: Any, pointer: Any) -> Any:
    """Prefetch memory that will soon be written. Any address is allowed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, number = builder.bitcast(arguments[0], cgutils.voidptr_t), cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_writing, into_all_caches, as_data = number(1), number(3), number(1)
        builder.call(function, [address, for_writing, into_all_caches, as_data])
        return context.get_dummy_value()

    return types.none(pointer), generate


@intrinsic
def compiler_barrier(typing_context: Any) -> Any:
    """Make the compiler reload values from memory after this point. It costs no instruction.

    In a rare branch, this keeps that branch's values out of the registers of the common path.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.fence("seq_cst", "singlethread")
        return context.get_dummy_value()

    return types.none(), generate
