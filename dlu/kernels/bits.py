"""Sets as the bits of a word, and seeded random bits. Each step also runs as plain Python."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic, overload

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, signed, unsigned


def lowest_bit(word: Any) -> int:
    return (int(word) & -int(word)).bit_length() - 1


@overload(lowest_bit, strict=False, inline="always")
def _lowest_bit(word: Any) -> Any:
    return lambda word: signed(trailing_zeros(word))


def count_bits(word: Any) -> int:
    return int(word).bit_count()


@intrinsic
def _population(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@overload(count_bits, strict=False, inline="always")
def _count_bits(word: Any) -> Any:
    return lambda word: signed(_population(word))


@inline
def bit(place: int) -> Any:
    """The word with just that bit, counted modulo 64."""
    return unsigned(1) << (unsigned(place) & unsigned(63))


def random_state(*seed: int) -> Array:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inline
def random_share(state: Array) -> float:
    """Uniform in (0, 1), by Marsaglia's xorshift: the same on every machine and in every version of Numba."""
    x = state[0] ^ (state[0] << unsigned(13))
    x ^= x >> unsigned(7)
    state[0] = x = x ^ (x << unsigned(17))
    return (signed(x >> unsigned(12)) + 0.5) / 2.0**52
