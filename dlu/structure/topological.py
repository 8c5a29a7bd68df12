"""Topological orders."""

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.ascending import Ascending, new_ascending, put, take_lowest
from dlu.kernels.jit import loop, signed
from dlu.model.network import Network


def upward_order(network: Network) -> Array | None:
    """A topological order, or None if the network has a cycle."""
    in_degree = np.bincount(network.heads, minlength=network.n)
    found = lowest_ready_first(network.offsets, network.heads, in_degree)
    return found if len(found) == network.n else None


def lowest_ready_first(offsets: Array, heads: Array, waiting_for: Array) -> Array:
    """Kahn's algorithm, always taking the lowest node that is ready. It leaves out whatever a cycle reaches.

    `waiting_for` starts as the in-degrees, and is counted down.
    """
    found = np.empty(len(waiting_for), np.int64)
    return found[: _take_in_order(offsets, heads, waiting_for, new_ascending(len(found)), found)]


@loop
def _take_in_order(offsets: Array, heads: Array, waiting_for: Array, ready: Ascending, found: Array) -> int:
    for v in range(len(found)):
        if waiting_for[v] == 0:
            put(ready, v)
    size = 0
    u = take_lowest(ready, signed(0))
    while u >= 0:
        found[size] = u
        size += 1
        lowest = u
        for arc in range(offsets[u], offsets[u + 1]):
            v = signed(heads[arc])
            waiting_for[v] -= 1
            if waiting_for[v] == 0:
                put(ready, v)
                lowest = v if v < lowest else lowest
        u = take_lowest(ready, lowest)
    return size
