"""The pattern of a network: which arcs it has, whatever their lengths."""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.jit import loop
from dlu.model.network import Network


def adjacency(network: Network) -> sparse.csr_array:
    """The network's arcs as a boolean matrix."""
    heads = network.heads.astype(np.int32)
    offsets = network.offsets.astype(np.int32)
    return sparse.csr_array((np.ones(network.m, np.bool_), heads, offsets), shape=(network.n, network.n))


def undirected(network: Network) -> sparse.csr_array:
    """The arcs and their reverses."""
    matrix = adjacency(network)
    return matrix if is_two_way(network.offsets, network.heads) else matrix + matrix.T


def distinct_pairs(tails: Array, heads: Array) -> tuple[Array, Array]:
    """These pairs of nodes without repeats, sorted by tail and then head."""
    keys = (tails.astype(np.int64) << 32) | heads
    return np.divmod(np.unique(keys), 1 << 32)


def is_two_way(offsets: Array, heads: Array) -> bool:
    """Whether every arc has its reverse."""
    return _has_every_reverse(offsets, heads, offsets[:-1].copy())


@loop
def _has_every_reverse(offsets: Array, heads: Array, awaited: Array) -> bool:
    """Arcs are sorted, so the reverses turn up in the order of each list. `awaited` is each list's next arc."""
    for tail in range(len(awaited)):
        for head in heads[offsets[tail] : offsets[tail + 1]]:
            if awaited[head] == offsets[head + 1] or heads[awaited[head]] != tail:
                return False
            awaited[head] += 1
    return True
