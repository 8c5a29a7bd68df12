"""The undirected pattern of a network."""

import numpy as np
from scipy import sparse

from dlu.network import Network


def adjacency(network: Network) -> sparse.csr_array:
    """The network's arcs as a boolean matrix."""
    entries = np.ones(network.m, np.bool_), network.heads.astype(np.int32), network.offsets.astype(np.int32)
    return sparse.csr_array(entries, shape=(network.n, network.n))


def undirected(network: Network) -> sparse.csr_array:
    """The arcs and their reverses."""
    matrix = adjacency(network)
    return matrix if network.symmetric else matrix + matrix.T
