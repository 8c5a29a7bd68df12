"""Aligned arrays, and the inner product over (min, +)."""

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, kernel, signed, unsigned
from dlu.kernels.vectors import least, least_lane, load

_LINE_BYTES = 64  # of a cache line
_FLOAT_BYTES = 8
_WIDTH = 8  # of the vectors in `least_sum`; a power of two


@kernel
def aligned(size: int) -> Array:
    """An empty float64 array that starts on a cache line, so that no vector straddles two."""
    padded = np.empty(size + _LINE_BYTES // _FLOAT_BYTES)
    bytes_to_next_line = -signed(padded.ctypes.data) % _LINE_BYTES
    skip = bytes_to_next_line // _FLOAT_BYTES
    return padded[skip : skip + size]


@inline
def least_sum(a: Array, i: int, b: Array, j: int, size: int) -> float:
    """The least a[i + k] + b[j + k] for k below `size`."""
    if size < _WIDTH:
        best = np.inf
        for k in range(size):
            best = min(best, a[unsigned(i + k)] + b[unsigned(j + k)])
        return best
    # The first vector covers what whole vectors leave over. It overlaps the next, which does a minimum no harm.
    lanes = load(a, i, _WIDTH) + load(b, j, _WIDTH)
    left_over = size & (_WIDTH - 1)
    for k in range(left_over, size, _WIDTH):
        lanes = least(lanes, load(a, i + k, _WIDTH) + load(b, j + k, _WIDTH))
    return least_lane(lanes)
