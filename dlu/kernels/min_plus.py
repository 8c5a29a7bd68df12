"""Aligned arrays, and the inner product over (min, +)."""

import ctypes

import numpy as np
from numpy.typing import DTypeLike

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, unsigned
from dlu.kernels.vectors import least, least_lane, load

_LINE_BYTES = 64  # of a cache line
_MOST_ITEMS_PER_LINE = _LINE_BYTES // 4
_WIDTH = 8  # of the vectors in `least_sum`; a power of two


def aligned(size: int, dtype: DTypeLike = np.float64) -> Array:
    """An empty array, of items of four bytes or more, that starts on a cache line. So no vector straddles two."""
    padded = np.empty(size + _MOST_ITEMS_PER_LINE, dtype)
    address = ctypes.addressof(ctypes.c_char.from_buffer(padded.data))  # `padded.ctypes` takes three times as long
    skip = -address % _LINE_BYTES // padded.itemsize
    return padded[skip : skip + size]


@inline
def least_sum(a: Array, i: int, b: Array, j: int, size: int) -> float:
    """The least a[i + k] + b[j + k] for k below `size`."""
    if size < _WIDTH:
        best = np.inf
        for k in range(size):
            total = a[unsigned(i + k)] + b[unsigned(j + k)]
            best = total if total < best else best
        return best
    # The first vector covers what whole vectors leave over. It overlaps the next, which does a minimum no harm.
    lanes = load(a, i, _WIDTH) + load(b, j, _WIDTH)
    left_over = size & (_WIDTH - 1)
    for k in range(left_over, size, _WIDTH):
        lanes = least(lanes, load(a, i + k, _WIDTH) + load(b, j + k, _WIDTH))
    return least_lane(lanes)
