"""The ordering `flow-dissection`: centroids, thin nodes, the pieces that the separators leave, and then those."""

import itertools
from typing import Annotated

import numpy as np
from annotated_types import Ge
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dlu.base.arrays import Array, present
from dlu.kernels.bits import random_state
from dlu.model.request import Request
from dlu.orderings.amd import approximate_minimum_degree
from dlu.orderings.dissection import early_centroids, eliminated
from dlu.orderings.flows.cutter import Cutter
from dlu.orderings.hold import Hold
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected

_MOST_THIN_NEIGHBOURS = 3  # Eliminating such a node adds no more edges than it removes.
_LEAST_THIN_SHARE = 0.01  # A round that would remove less is not worth its pass over the graph.
_LARGEST_PIECE = 32

# A node beside a separator weighs more than the others, which weigh 1. A cut then halves the part's boundary too,
# and that boundary is in the lists of all the part's later separators.
_BOUNDARY_WEIGHT = 5


@ORDERINGS.register("flow-dissection", label="flow dissection", mark=("wine", "D"))
def flow_dissection(request: Request, *, seed: Annotated[int, Ge(0)] = 1) -> Array:
    """Small separators last, recursively, by maximum flows. It suits roads, and is slower than METIS."""
    network = request.network
    pattern = undirected(network)
    rng = np.random.default_rng(seed)
    left = np.arange(network.n)
    stages = []
    goes = early_centroids(network, pattern)
    while True:
        stages.append(left[goes])
        left = left[~goes]
        pattern = eliminated(pattern, goes)
        goes = _thin_nodes(pattern, rng)
        if goes.sum() <= _LEAST_THIN_SHARE * len(left):
            break
    if len(left):
        stages.append(left[_dissected(pattern, random_state(seed))])
    return network.collapse(np.concatenate(stages))


def _thin_nodes(pattern: sparse.csr_array, rng: np.random.Generator) -> Array:
    """Per node, whether it goes in this round. No two neighbours do, so a chain or a tree shrinks evenly."""
    degree = np.diff(pattern.indptr)
    turn = degree + rng.random(len(degree))
    tails = np.repeat(np.arange(len(degree)), degree)
    waits = present(tails[turn[pattern.indices] <= turn[tails]], len(degree))
    return (degree <= _MOST_THIN_NEIGHBOURS) & ~waits


def _dissected(pattern: sparse.csr_array, random: Array) -> Array:
    """An order of a pattern. AMD orders the pieces, as it takes the separators around them into account."""
    n = pattern.shape[0]
    separators = _separators(pattern, random)
    in_pieces = n - len(separators)
    by_degree = approximate_minimum_degree(pattern, Hold(present(separators, n), release=in_pieces))
    return np.concatenate([by_degree[:in_pieces], separators])


def _separators(whole: sparse.csr_array, random: Array) -> Array:
    """The nodes of all the separators, from the deepest level to the top. A part without one stays in one piece."""
    degree = np.diff(whole.indptr)
    left = np.arange(len(degree))
    found = [np.empty(0, np.int64)]
    while len(left):
        left, bounds = _large_parts(whole, left)
        pattern = whole[left][:, left]
        pattern.sort_indices()
        is_on_boundary = np.diff(pattern.indptr) < degree[left]
        cutter = Cutter(pattern, np.where(is_on_boundary, _BOUNDARY_WEIGHT, 1), random)
        stays = np.zeros(len(left), np.bool_)
        for start, stop in itertools.pairwise(bounds):
            separator = cutter.separator(start, stop)
            stays[start:stop] = len(separator) > 0
            stays[separator] = False
            found.append(left[separator])
        left = left[stays]
    return np.concatenate(found[::-1])


def _large_parts(whole: sparse.csr_array, nodes: Array) -> tuple[Array, list[int]]:
    """Those of the nodes that are in large connected parts, part by part; and where each part starts and stops."""
    _, part = connected_components(whole[nodes][:, nodes], directed=False)
    sizes = np.bincount(part)
    is_large = sizes > _LARGEST_PIECE
    by_part = np.argsort(part, kind="stable")
    return nodes[by_part[is_large[part[by_part]]]], [0, *np.cumsum(sizes[is_large]).tolist()]
