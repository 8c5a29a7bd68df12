"""Sets as the bits of a word, and seeded random bits.

All but the intrinsics also run as plain Python: `lowest_bit` and `count_bits` have a second body for kernels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from dlu.base.arrays import Array
from dlu.kernels.jit import INLINED, inline, signed, unsigned

# LLVM's counts of zeros take a flag that would leave the result for a word of 0 undefined.
_ZERO_IS_UNDEFINED = ir.Constant(ir.IntType(1), 0)


@intrinsic
def leading_zeros(_: Any, word: Any) -> Any:
    """The number of zeros above the highest bit that is set. A 64-bit word of 0 has 64."""
    return word(word), lambda context, builder, _, arguments: builder.ctlz(arguments[0], _ZERO_IS_UNDEFINED)


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The number of zeros below the lowest bit that is set. A 64-bit word of 0 has 64."""
    return word(word), lambda context, builder, _, arguments: builder.cttz(arguments[0], _ZERO_IS_UNDEFINED)


@intrinsic
def _population_count(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, _, arguments: builder.ctpop(arguments[0])


def lowest_bit(word: Any) -> int:
    """The place of the lowest bit that is set, in a word that is not 0."""
    lowest_alone = int(word) & -int(word)
    return lowest_alone.bit_length() - 1


@overload(lowest_bit, strict=False, jit_options=INLINED)
def _compiled_lowest_bit(word: Any) -> Callable[[Any], int]:
    return lambda word: signed(trailing_zeros(word))


def count_bits(word: Any) -> int:
    return int(word).bit_count()


@overload(count_bits, strict=False, jit_options=INLINED)
def _compiled_count_bits(word: Any) -> Callable[[Any], int]:
    return lambda word: signed(_population_count(word))


@inline
def bit(place: int) -> Any:
    """The word with just that bit, counted modulo 64."""
    return unsigned(1) << (unsigned(place) & unsigned(63))


def new_sets(count: int, n: int) -> Array:
    """Room for so many sets of the numbers below n, a row of words each. Assign 0 to a row to empty it."""
    return np.empty((count, (n >> 6) + 1), np.uint64)


@inline
def holds(sets: Array, row: int, item: int) -> bool:
    return sets[unsigned(row), unsigned(item >> 6)] & bit(item) != 0


@inline
def toggle(sets: Array, row: int, item: int) -> None:
    """Add an item that the set lacks, or remove one that it holds."""
    sets[unsigned(row), unsigned(item >> 6)] ^= bit(item)


def random_state(*seed: int) -> Array:
    """The one word that `random_share` draws from. It is made odd, because xorshift never leaves a state of 0."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inline
def random_share(state: Array) -> float:
    """Uniform in (0, 1), by Marsaglia's xorshift: the same on every machine and in every version of Numba."""
    x = state[0]
    x ^= x << unsigned(13)
    x ^= x >> unsigned(7)
    x ^= x << unsigned(17)
    state[0] = x
    top_52_bits = signed(x >> unsigned(12))
    return (top_52_bits + 0.5) / 2.0**52
