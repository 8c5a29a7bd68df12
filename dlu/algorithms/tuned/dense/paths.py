"""Successors from whole columns of distances, found only for the nodes that paths visit."""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.dense.tiles import B
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import Counter
from dlu.kernels.jit import NONE, loop
from dlu.kernels.paths import look_up

_SLACK = 1e-9  # a pruned arc must be beaten by more than rounding


class DistanceColumns(NamedTuple):
    """The distances from all nodes to each target, and the arcs among which to look for successors."""

    distances: Array  # that from s to t is at [column_of[t], rank[s]]
    column_of: Array
    rank: Array
    arcs: Arcs
    useful_offsets: Array  # per node, its range in `useful_arcs`
    useful_arcs: Array


@loop
def list_useful_arcs(transposed: Array, arcs: Arcs, deepest: float, rank: Array, offsets: Array, useful: Array) -> None:
    """List by tail the open arcs that G_LU has not beaten.

    No other arc lies on a shortest path, and in a dense graph that rules out nearly all of them. `deepest` is the
    size of the most negative length, or 0. A way round a cycle with that arc can beat another by rounding alone.
    """
    size = 0
    for u in range(len(rank)):
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            s, t = rank[u], rank[arcs.heads[arc]]
            length = arcs.lengths[arc]
            slack = _SLACK * (abs(length) + deepest)
            if length < np.inf and transposed[t // B, s // B, t % B, s % B] >= length - slack:
                useful[size] = arc
                size += 1
        offsets[u + 1] = size


@look_up.of(DistanceColumns)
def _look_up(table: DistanceColumns, succ: Array, s: int, t: int, counter: Counter) -> tuple[float, int]:
    """The first arc from s to t is at `succ[column_of[t], s]`, which is NONE until it is asked for."""
    distances = table.distances[table.column_of[t]]
    successors = succ[table.column_of[t]]
    if successors[s] == NONE:
        best = np.inf
        for arc in table.useful_arcs[table.useful_offsets[s] : table.useful_offsets[s + 1]]:
            total = table.arcs.lengths[arc] + distances[table.rank[table.arcs.heads[arc]]]
            if total < best:
                best = total
                successors[s] = arc
    return distances[table.rank[s]], successors[s]
