"""A small network as sets of bits, and the exact cost of eliminating one of its nodes, directions included.

What a node costs DLU2, Carré's algorithm or the fill depends only on the set of nodes that are already gone.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline
from dlu.model.network import Network
from dlu.orderings.search.objectives import SOURCES, TARGETS, Objective
from dlu.structure.counts import Census

OUT, IN = range(2)

# The objectives, as kernels know them.
DLU1, DLU2, CARRE, FILL = range(4)
_CODES = {"dlu1": DLU1, "dlu2": DLU2, "carre": CARRE, "fill": FILL}


class BitGraph(NamedTuple):
    """A set is a row of 64-bit words, with a bit per node of the network."""

    arcs: Array  # arcs[OUT, k] is the set of the heads of k's arcs, and arcs[IN, k] that of the tails of those into k
    ends: Array  # ends[SOURCES] is the set of the pairs' sources, and ends[TARGETS] that of their targets
    sources: Array  # per pair
    targets: Array
    departure: Array  # per node of the graph, its node in the network; only a centroid's `arrival` is another
    arrival: Array
    objective: int


class Pivot(NamedTuple):
    """What the cost of a node depends on, at the time when it is eliminated."""

    out_degree: int
    in_degree: int
    two_way: int  # the neighbours that count in both degrees
    source_sweeps: int  # the sweeps from lower sources that reach it
    target_sweeps: int  # the sweeps from lower targets that reach it
    other_targets: int  # the targets other than itself
    arcs_to_targets: int  # those of its `out_degree` arcs that end at a target


def bit_graph(census: Census, network: Network, objective: Objective) -> BitGraph:
    bits = 64 * (census.n // 64 + 1)
    arcs = np.zeros((2, census.n, bits), bool)
    arcs[OUT, census.tails, census.heads] = True
    arcs[IN, census.heads, census.tails] = True
    ends = np.zeros((2, bits), bool)
    ends[SOURCES, census.pairs.sources] = True
    ends[TARGETS, census.pairs.targets] = True
    return BitGraph(
        arcs=_packed(arcs),
        ends=_packed(ends),
        sources=census.pairs.sources,
        targets=census.pairs.targets,
        departure=network.departure,
        arrival=network.arrival,
        objective=_CODES[objective],
    )


def _packed(flags: Array) -> Array:
    return np.packbits(flags, axis=-1, bitorder="little").view("<u8")


@inline
def cost_of(objective: int, pivot: Pivot) -> int:
    """A node's share of the objective. The callers add DLU2's Min_add and DLU1's Reverse_LU."""
    if objective == FILL:
        return pivot.out_degree + pivot.in_degree
    g_lu = pivot.out_degree * pivot.in_degree - pivot.two_way
    acyclic_l = pivot.in_degree * pivot.target_sweeps
    if objective == CARRE:
        backward_passes = pivot.out_degree * pivot.other_targets - pivot.arcs_to_targets
        return g_lu + acyclic_l + backward_passes
    acyclic_u = pivot.out_degree * pivot.source_sweeps
    return g_lu + acyclic_l + acyclic_u
