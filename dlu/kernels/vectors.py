"""Short vectors of float64 for kernels.

They are LLVM's own vector types, which it maps onto whatever registers the CPU has. A width must be
a compile-time constant. Indices are into a contiguous array's flat data, and are not checked.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_DOUBLE, _INT32 = ir.DoubleType(), ir.IntType(32)


class Vector(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Vector({width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_DOUBLE, vector.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [index]), ir.VectorType(_DOUBLE, width).as_pointer())


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes))


def _least(builder: Any, a: Any, b: Any) -> Any:
    # With NaN ruled out this is one instruction. Compare-and-select would turn into a slow masked store.
    signature = ir.FunctionType(a.type, [a.type, a.type])
    minimum = cgutils.get_or_insert_function(builder.module, signature, f"llvm.minnum.v{a.type.count}f64")
    return builder.call(minimum, [a, b], fastmath=("nnan", "nsz"))


def _is_flat(array: Any) -> bool:
    return array.layout == "C" and array.dtype == types.float64


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, width.literal_value), align=8)

    return (Vector(width.literal_value)(array, index, width), emit) if _is_flat(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, vector.width), align=8)

    return (types.void(array, index, vector), emit) if _is_flat(array) else None


@intrinsic(prefer_literal=True)
def splat(_: Any, value: Any, width: Any) -> Any:
    """The value in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(ir.Constant(ir.VectorType(_DOUBLE, 1), None), arguments[0], _INT32(0))
        return _shuffle(builder, single, [0] * width.literal_value)

    return Vector(width.literal_value)(types.float64, width), emit


@intrinsic(prefer_literal=True)
def swapped(_: Any, pair: Any, width: Any) -> Any:
    """(a, b) as (b, a, b, a, ...)."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffle(builder, arguments[0], [1, 0] * (width.literal_value // 2))

    return Vector(width.literal_value)(pair, width), emit


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """The minimum, lane by lane."""
    return a(a, a), lambda context, builder, signature, arguments: _least(builder, *arguments)


@intrinsic
def least_lane(_: Any, vector: Any) -> Any:
    """The minimum over the lanes, whose number is a power of two."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, width = arguments[0], vector.width
        while (width := width // 2) > 0:
            halves = (_shuffle(builder, value, list(range(start, start + width))) for start in (0, width))
            value = _least(builder, *halves)
        return builder.extract_element(value, _INT32(0))

    return types.float64(vector), emit


@intrinsic
def _add(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, arguments: builder.fadd(*arguments)


@overload(
    operator.add, strict=False, jit_options={"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
)
def _plus(a: Any, b: Any) -> Any:
    return (lambda a, b: _add(a, b)) if isinstance(a, Vector) and a == b else None
