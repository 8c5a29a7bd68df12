"""Successors from whole columns of distances, found only for the nodes that paths visit."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.tuned.dense.tiles import B
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import Counter
from dlu.kernels.jit import NONE, loop
from dlu.kernels.paths import look_up

_SLACK = 1e-9  # a pruned arc must be beaten by more than rounding


class Columns(NamedTuple):
    """`distances[row[t], rank[s]]` is the distance from s to t. `offsets` gives each node's `useful` arcs."""

    distances: Array
    succ: Array
    row: Array
    rank: Array
    arcs: Arcs
    offsets: Array
    useful: Array


@loop
def list_useful_arcs(transposed: Array, arcs: Arcs, rank: Array, offsets: Array, useful: Array) -> None:
    """An arc that G_LU has beaten lies on no shortest path. In a dense graph that is nearly all of them."""
    size = 0
    for u in range(len(rank)):
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            s, t, length = rank[u], rank[arcs.heads[arc]], arcs.lengths[arc]
            if length < np.inf and transposed[t // B, s // B, t % B, s % B] >= length - _SLACK * abs(length):
                useful[size] = arc
                size += 1
        offsets[u + 1] = size


@look_up.of(Columns)
def _look_up(table: Columns, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    column, succ = table.distances[table.row[t]], table.succ[table.row[t]]
    if succ[s] == NONE:
        best = np.inf
        for arc in table.useful[table.offsets[s] : table.offsets[s + 1]]:
            total = table.arcs.lengths[arc] + column[table.rank[table.arcs.heads[arc]]]
            if total < best:
                best, succ[s] = total, arc
    return column[table.rank[s]], succ[s]
