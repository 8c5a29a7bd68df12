"""Holding chosen nodes back, so that they come late in an order."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array


class Hold(NamedTuple):
    """The nodes that are flagged in `held` wait until `release` nodes have been eliminated."""

    held: Array
    release: int


def hold_back(order: Array, hold: Hold) -> Array:
    """Apply a hold to a finished order, by moving the first `release` nodes that are not held to the front."""
    free = ~hold.held[order]
    early = free & (np.cumsum(free) <= hold.release)
    return np.concatenate([order[early], order[~early]])
