"""Topological orders."""

import heapq

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import kernel, signed
from dlu.model.network import Network


def upward_order(network: Network) -> Array | None:
    """A topological order, or None if the network has a cycle."""
    in_degree = np.bincount(network.heads, minlength=network.n)
    found = lowest_ready_first(network.offsets, network.heads, in_degree)
    return found if len(found) == network.n else None


@kernel
def lowest_ready_first(offsets: Array, heads: Array, waiting_for: Array) -> Array:
    """Kahn's algorithm, always taking the lowest node that is ready. It leaves out whatever a cycle reaches.

    `waiting_for` starts as the in-degrees, and is counted down.
    """
    found = np.empty(len(waiting_for), np.int64)
    ready = list(np.flatnonzero(waiting_for == 0))
    size = 0
    while ready:
        u = heapq.heappop(ready)
        found[size] = u
        size += 1
        for v in heads[offsets[u] : offsets[u + 1]]:
            waiting_for[v] -= 1
            if waiting_for[v] == 0:
                heapq.heappush(ready, signed(v))
    return found[:size]
