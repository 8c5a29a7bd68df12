"""The undirected pattern of a network."""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.jit import kernel
from dlu.model.network import Network


def adjacency(network: Network) -> sparse.csr_array:
    """The network's arcs as a boolean matrix."""
    entries = np.ones(network.m, np.bool_), network.heads.astype(np.int32), network.offsets.astype(np.int32)
    return sparse.csr_array(entries, shape=(network.n, network.n))


def undirected(network: Network) -> sparse.csr_array:
    """The arcs and their reverses."""
    matrix = adjacency(network)
    return matrix if is_two_way(network.offsets, network.heads) else matrix + matrix.T


@kernel
def is_two_way(offsets: Array, heads: Array) -> bool:
    """Whether every arc has its reverse. Arcs are sorted, so the reverses turn up in the order of each list."""
    awaited = offsets[:-1].copy()
    for tail in range(len(awaited)):
        for head in heads[offsets[tail] : offsets[tail + 1]]:
            if awaited[head] == offsets[head + 1] or heads[awaited[head]] != tail:
                return False
            awaited[head] += 1
    return True
