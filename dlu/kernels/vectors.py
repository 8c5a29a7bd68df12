"""Short vectors of float64 or float32 for kernels.

They are LLVM's own vector types, which it maps onto whatever registers the CPU has. A width must be
a compile-time constant. Indices are into a contiguous array's flat data, and are not checked.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_INT32 = ir.IntType(32)
_ELEMENTS = {types.float64: ir.DoubleType(), types.float32: ir.FloatType()}
COPIED = 16


class Vector(types.Type):
    def __init__(self, width: int, element: Any) -> None:
        self.width, self.element = width, _ELEMENTS[element]
        super().__init__(name=f"Vector({width}, {element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(vector.element, vector.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(
        builder.gep(array.data, [index]), ir.VectorType(_ELEMENTS[signature.args[0].dtype], width).as_pointer()
    )


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes))


def _least(builder: Any, a: Any, b: Any) -> Any:
    # With NaN ruled out this is one instruction. Compare-and-select would turn into a slow masked store.
    signature = ir.FunctionType(a.type, [a.type, a.type])
    name = f"llvm.minnum.v{a.type.count}f{64 if isinstance(a.type.element, ir.DoubleType) else 32}"
    minimum = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(minimum, [a, b], fastmath=("nnan", "nsz"))


def _is_flat(array: Any) -> bool:
    return array.layout == "C" and array.dtype in _ELEMENTS


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, width.literal_value), align=4)

    return (Vector(width.literal_value, array.dtype)(array, index, width), emit) if _is_flat(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, vector.width), align=4)

    return (types.void(array, index, vector), emit) if _is_flat(array) else None


@intrinsic(prefer_literal=True)
def splat(_: Any, value: Any, width: Any) -> Any:
    """The value in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = builder.insert_element(ir.Constant(ir.VectorType(arguments[0].type, 1), None), arguments[0], _INT32(0))
        return _shuffle(builder, single, [0] * width.literal_value)

    element = value if value in _ELEMENTS else types.float64
    return Vector(width.literal_value, element)(element, width), emit


@intrinsic(prefer_literal=True)
def swapped(_: Any, pair: Any, width: Any) -> Any:
    """(a, b) as (b, a, b, a, ...)."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffle(builder, arguments[0], [1, 0] * (width.literal_value // 2))

    return Vector(width.literal_value, types.float64)(pair, width), emit


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """The minimum, lane by lane."""
    return a(a, a), lambda context, builder, signature, arguments: _least(builder, *arguments)


@intrinsic
def if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then` where a < b."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return a(a, a, a, a), emit


@intrinsic
def copy_block(_: Any, target: Any, to: Any, source: Any, start: Any) -> Any:
    """Copy COPIED items between arrays of uint32, all read before any is written."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        block = ir.VectorType(_INT32, COPIED).as_pointer()
        arrays = (context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2))
        into, out_of = (
            builder.bitcast(builder.gep(a.data, [i]), block) for a, i in zip(arrays, arguments[1::2], strict=True)
        )
        builder.store(builder.load(out_of, align=4), into, align=4)

    return types.void(target, types.intp, source, types.intp), emit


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
