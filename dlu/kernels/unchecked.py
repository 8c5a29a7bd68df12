"""Steps of hot loops that Numba lacks, or would give branches. All of them also run as plain Python."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dlu.base.arrays import Array
from dlu.kernels.jit import COMPILING

COPIED = 16  # the items that `copy_block` moves


def _compiled_as(definition: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    return lambda plain: intrinsic(definition) if COMPILING else plain


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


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
        address = builder.bitcast(_address(context, builder, items, *arguments), cgutils.voidptr_t)
        flag = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type)
        to_read, keep_close, as_data = flag(0), flag(3), flag(1)
        builder.call(function, [address, to_read, keep_close, as_data])

    return types.void(items, types.intp), emit


@_compiled_as(_prefetch)
def prefetch(items: Array, index: int) -> None:
    """Start to bring an item of the array's flat data into the cache. An index past the end does no harm."""


def _copy(_: Any, target: Any, to: Any, source: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(context.get_data_type(source.dtype), COPIED).as_pointer()
        into = builder.bitcast(_address(context, builder, target, *arguments[:2]), block)
        out_of = builder.bitcast(_address(context, builder, source, *arguments[2:]), block)
        builder.store(builder.load(out_of, align=1), into, align=1)

    return types.void(target, types.intp, source, types.intp), emit


@_compiled_as(_copy)
def copy_block(target: Array, to: int, source: Array, start: int) -> None:
    """Copy COPIED items from source[start] on to target[to] on. All are read before any is written."""
    target[to : to + COPIED] = source[start : start + COPIED]
