"""Steps of hot loops that Numba lacks, or would give branches. All of them also run as plain Python."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dlu.base.arrays import Array
from dlu.kernels.jit import COMPILING


def _compiled_as(definition: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    return lambda plain: intrinsic(definition) if COMPILING else plain


def _select(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    number = types.unliteral(if_true)
    return number(types.boolean, number, number), emit


@_compiled_as(_select)
def either(condition: bool, if_true: Any, if_false: Any) -> Any:
    """One of two numbers, for a condition that the processor cannot foresee. The result has the type of the first."""
    return if_true if condition else if_false


def _offset(_: Any, items: Any, first: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole, start, length = arguments
        array = context.make_array(items)(context, builder, whole)
        array.data = builder.gep(array.data, [start])
        array.nitems = length
        array.shape = builder.insert_value(array.shape, length, 0)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()

    return items(items, types.intp, types.intp), emit


@_compiled_as(_offset)
def part(items: Array, first: int, size: int) -> Array:
    """`items[first : first + size]`, which must lie within a flat array. It has no claim on the array's memory."""
    return items[first : first + size]


def _prefetch(_: Any, items: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(items)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type)
        to_read, keep_close, as_data = flag(0), flag(3), flag(1)
        builder.call(function, [address, to_read, keep_close, as_data])

    return types.void(items, types.intp), emit


@_compiled_as(_prefetch)
def prefetch(items: Array, index: int) -> None:
    """Start to bring an item of the array's flat data into the cache. An index past the end does no harm."""
