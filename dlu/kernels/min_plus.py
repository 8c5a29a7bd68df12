"""Pieces that the sparse and the dense solver share."""

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, kernel, signed, unsigned
from dlu.kernels.vectors import least, least_lane, load


@kernel
def aligned(size: int) -> Array:
    """An empty float64 array that starts on a cache line, so that no vector straddles two."""
    padded = np.empty(size + 8)
    skip = (-signed(padded.ctypes.data) & 63) >> 3
    return padded[skip : skip + size]


@inline
def least_sum(a: Array, i: int, b: Array, j: int, size: int) -> float:
    """The least a[i + k] + b[j + k] for k below `size`."""
    if size < 8:
        best = np.inf
        for k in range(size):
            best = min(best, a[unsigned(i + k)] + b[unsigned(j + k)])
        return best
    lanes = load(a, i, 8) + load(b, j, 8)  # it overlaps the next vector, which does a minimum no harm
    for k in range(size & 7, size, 8):
        lanes = least(lanes, load(a, i + k, 8) + load(b, j + k, 8))
    return least_lane(lanes)
