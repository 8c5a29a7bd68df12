"""Short vectors of float64, float32 or uint32 for kernels.

They are LLVM's own vector types, which it maps onto whatever registers the CPU has. A width must be
a compile-time constant. Indices are into a contiguous array's flat data, and are not checked.

Each operation is a Numba intrinsic. Numba calls it while compiling, with a typing context and the *types* of the
kernel's arguments. It returns its signature and a function that emits its code, or None to refuse those types.
A signature is written result_type(argument_types), so `a(a, a)` takes two vectors of a's type and gives a third.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, models, overload, register_model

from dlu.kernels.jit import INLINED

TILE = 8  # the side of the square that `copy_transposed` moves; a power of two

_INT32 = ir.IntType(32)
_ELEMENTS = {types.float64: ir.DoubleType(), types.float32: ir.FloatType(), types.uint32: _INT32}
_ALIGNMENT = 4  # in bytes: a vector may start at any item of an array

_Values = Sequence[ir.Value]
_Definition = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, _Values], ir.Value | None]]


class Vector(types.Type):
    """Numba's type for a vector of `width` lanes."""

    def __init__(self, width: int, element: types.Number) -> None:
        self.width = width
        self.dtype = element
        self.element = _ELEMENTS[element]
        super().__init__(name=f"Vector({width}, {element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(vector.element, vector.width))


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values, width: int
) -> ir.Value:
    """A pointer to the vector at array[index], which are the first two arguments."""
    array_type, index_type = signature.args[:2]
    array, index = arguments[:2]
    data = context.make_array(array_type)(context, builder, array).data
    item = builder.gep(data, [context.cast(builder, index, index_type, types.intp)])
    return builder.bitcast(item, ir.VectorType(_ELEMENTS[array_type.dtype], width).as_pointer())


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, lanes: list[int]) -> ir.Value:
    """A vector made of these lanes of another."""
    return builder.shuffle_vector(vector, vector, _lane_numbers(lanes))


def _lane_numbers(lanes: list[int]) -> ir.Constant:
    return ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes)


def _least(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    # With NaN ruled out this is one instruction. Compare-and-select would turn into a slow masked store.
    bits = 64 if isinstance(a.type.element, ir.DoubleType) else 32
    signature = ir.FunctionType(a.type, [a.type, a.type])
    minimum = cgutils.get_or_insert_function(builder.module, signature, f"llvm.minnum.v{a.type.count}f{bits}")
    return builder.call(minimum, [a, b], fastmath=("nnan", "nsz"))


def _holds_vectors(array: types.Array) -> bool:
    return array.layout == "C" and array.dtype in _ELEMENTS


@intrinsic(prefer_literal=True)
def items_in(_: Context, array: types.Array, size: types.IntegerLiteral) -> _Definition:
    """How many items of the array fill `size` bytes. The result is a constant, and so can serve as a width."""
    items = size.literal_value * 8 // array.dtype.bitwidth

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return context.get_constant(types.intp, items)

    return types.literal(items)(array, size), emit


@intrinsic(prefer_literal=True)
def load(_: Context, array: types.Array, index: types.Integer, width: types.IntegerLiteral) -> _Definition | None:
    """The `width` items from array[index] on."""
    if not _holds_vectors(array):
        return None

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return builder.load(_address(context, builder, signature, arguments, width.literal_value), align=_ALIGNMENT)

    result = Vector(width.literal_value, array.dtype)
    return result(array, index, width), emit


@intrinsic
def store(_: Context, array: types.Array, index: types.Integer, vector: Vector) -> _Definition | None:
    """Write the vector from array[index] on."""
    if not _holds_vectors(array):
        return None

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> None:
        _array, _index, value = arguments
        builder.store(value, _address(context, builder, signature, arguments, vector.width), align=_ALIGNMENT)

    return types.void(array, index, vector), emit


@intrinsic(prefer_literal=True)
def splat(_: Context, value: types.Number, width: types.IntegerLiteral) -> _Definition:
    """The value in every lane."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        scalar, _width = arguments
        one_lane = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, 1), None), scalar, _INT32(0))
        return _shuffle(builder, one_lane, [0] * width.literal_value)

    result = Vector(width.literal_value, value)
    return result(value, width), emit


@intrinsic(prefer_literal=True)
def swapped(_: Context, pair: Vector, width: types.IntegerLiteral) -> _Definition:
    """The vector (a, b) as (b, a, b, a, ...)."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        two_lanes, _width = arguments
        return _shuffle(builder, two_lanes, [1, 0] * (width.literal_value // 2))

    result = Vector(width.literal_value, pair.dtype)
    return result(pair, width), emit


@intrinsic
def least(_: Context, a: Vector, b: Vector) -> _Definition:
    """The minimum, lane by lane."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return _least(builder, *arguments)

    return a(a, a), emit


@intrinsic
def if_less(_: Context, a: Vector, b: Vector, then: Vector, otherwise: Vector) -> _Definition:
    """Lane by lane, `then` where a < b, and `otherwise` elsewhere. Those two hold uint32."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        left, right, if_true, if_false = arguments
        return _fenced(builder, builder.select(builder.fcmp_ordered("<", left, right), if_true, if_false))

    return then(a, a, then, then), emit


def _fenced(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    """The same vector, hidden from the optimizer.

    LLVM would turn a choice that is stored back into a masked store, which is slow on AMD's CPUs without AVX-512.
    """
    floats = ir.VectorType(ir.FloatType(), vector.type.count)  # The fence takes no integers.
    name = f"llvm.arithmetic.fence.v{floats.count}f32"
    fence = cgutils.get_or_insert_function(builder.module, ir.FunctionType(floats, [floats]), name)
    return builder.bitcast(builder.call(fence, [builder.bitcast(vector, floats)]), vector.type)


def _compare(comparison: str, vector: Vector) -> _Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        compare = builder.icmp_unsigned if vector.dtype == types.uint32 else builder.fcmp_ordered
        bits = builder.bitcast(compare(comparison, *arguments), ir.IntType(vector.width))
        return builder.zext(bits, ir.IntType(64))

    return types.uint64(vector, vector), emit


@intrinsic
def lanes_at_most(_: Context, a: Vector, b: Vector) -> _Definition:
    """A word that has bit i set if a <= b in lane i."""
    return _compare("<=", a)


@intrinsic
def lanes_unequal(_: Context, a: Vector, b: Vector) -> _Definition:
    """A word that has bit i set if a != b in lane i."""
    return _compare("!=", a)


@intrinsic
def zeroed(_: Context, vector: Vector, word: types.Integer) -> _Definition:
    """The vector with 0 in each lane whose bit is set in the word."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        value, bits = arguments
        chosen = builder.bitcast(
            builder.trunc(bits, ir.IntType(vector.width)), ir.VectorType(ir.IntType(1), vector.width)
        )
        return builder.select(chosen, ir.Constant(value.type, None), value)

    return vector(vector, types.uint64), emit


@intrinsic
def times(_: Context, a: Vector, b: Vector) -> _Definition:
    """The product, lane by lane."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return builder.fmul(*arguments)

    return a(a, a), emit


@intrinsic
def copy_transposed(
    _: Context,
    target: types.Array,
    to: types.Integer,
    source: types.Array,
    start: types.Integer,
    row_lengths: types.UniTuple,
) -> _Definition:
    """Copy the square from source[start] on to target[to] on, with its rows as columns.

    `row_lengths` are those of the target and of the source.
    """

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> None:
        def rows_of(array_type: types.Array, array: ir.Value, first: ir.Value, length: ir.Value) -> list[ir.Value]:
            starts = [builder.add(first, builder.mul(length, length.type(row))) for row in range(TILE)]
            indexing = types.void(array_type, types.intp)
            return [_address(context, builder, indexing, [array, index], TILE) for index in starts]

        target_array, target_index, source_array, source_index, lengths = arguments
        target_length, source_length = cgutils.unpack_tuple(builder, lengths)
        out_of = rows_of(source, source_array, source_index, source_length)
        into = rows_of(target, target_array, target_index, target_length)
        rows = [builder.load(address, align=_ALIGNMENT) for address in out_of]
        for column, address in zip(_transposed(builder, rows), into, strict=True):
            builder.store(column, address, align=_ALIGNMENT)

    return types.void(target, types.intp, source, types.intp, types.UniTuple(types.intp, 2)), emit


def _transposed(builder: ir.IRBuilder, rows: list[ir.Value]) -> list[ir.Value]:
    """For each bit of an index in turn, exchange the items whose row and lane differ in that bit."""
    rows = rows.copy()
    for bit in (1 << i for i in range(TILE.bit_length() - 1)):
        # In a shuffle, the lanes of the second vector are numbered from TILE on.
        for_upper = [TILE + lane - bit if lane & bit else lane for lane in range(TILE)]
        for_lower = [lane + bit for lane in for_upper]
        for upper in range(TILE):
            if not upper & bit:
                both = rows[upper], rows[upper + bit]
                rows[upper] = builder.shuffle_vector(*both, _lane_numbers(for_upper))
                rows[upper + bit] = builder.shuffle_vector(*both, _lane_numbers(for_lower))
    return rows


def _reduce(combine: Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value], vector: Vector) -> _Definition:
    """Combine the halves of a vector, whose width is a power of two, until one lane is left."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        (value,) = arguments
        width = vector.width
        while width > 1:
            width //= 2
            low_half = _shuffle(builder, value, list(range(width)))
            high_half = _shuffle(builder, value, list(range(width, 2 * width)))
            value = combine(builder, low_half, high_half)
        return builder.extract_element(value, _INT32(0))

    return vector.dtype(vector), emit


@intrinsic
def least_lane(_: Context, vector: Vector) -> _Definition:
    return _reduce(_least, vector)


@intrinsic
def highest_lane(_: Context, vector: Vector) -> _Definition:
    """Of a vector of uint32."""
    return _reduce(lambda builder, a, b: builder.select(builder.icmp_unsigned(">", a, b), a, b), vector)


@intrinsic
def lane_sum(_: Context, vector: Vector) -> _Definition:
    return _reduce(ir.IRBuilder.fadd, vector)


@intrinsic
def _add(_: Context, a: Vector, b: Vector) -> _Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: _Values) -> ir.Value:
        return builder.fadd(*arguments)

    return a(a, a), emit


@overload(operator.add, strict=False, jit_options=INLINED)
def _plus(a: types.Type, b: types.Type) -> Callable[[Vector, Vector], Vector] | None:
    """Let `+` add two vectors of one type, lane by lane."""
    if isinstance(a, Vector) and a == b:
        return lambda a, b: _add(a, b)
    return None
