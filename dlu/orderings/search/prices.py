"""An objective as a sum over the nodes of the elimination tree, with directions ignored.

A sweep starts at a node, its *root*, and compares along the column of each of that node's ancestors.

DLU1 sweeps from every node above its lowest source, and from every node above its lowest target. In the best order
for a tree, the ends on one side of the pairs (the *top ends*) and their ancestors come highest, and the other ends
and their ancestors come next. So one sweep starts at each ancestor of a top end, and one at each ancestor of any end.
Here a node counts as its own ancestor.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.jit import inline, signed
from dlu.orderings.search.objectives import SOURCES, Objective


class Prices(NamedTuple):
    """A node with a column of s nodes costs `square` * s(s - 1) + s * (`linear` + the sweeps that start below it)."""

    square: float
    linear: float
    sweeps: Array  # per node, the sweeps that start there whatever the tree
    is_top_end: Array  # per node, 1 or 0; all 0 unless the objective is DLU1
    is_end: Array  # likewise


def prices_of(objective: Objective, n: int, pairs: DistinctPairs, top_side: int) -> Prices:
    """`top_side` is the side of the pairs that has DLU1's top ends."""
    is_source = np.zeros(n, np.int64)
    is_source[pairs.sources] = 1
    is_target = np.zeros(n, np.int64)
    is_target[pairs.targets] = 1
    zeros = np.zeros(n, np.int64)
    g_lu = Prices(square=1.0, linear=0.0, sweeps=zeros, is_top_end=zeros, is_end=zeros)
    if objective == "dlu1":
        is_top_end = is_source if top_side == SOURCES else is_target
        return g_lu._replace(is_top_end=is_top_end, is_end=is_source | is_target)
    if objective == "dlu2":
        return g_lu._replace(sweeps=is_source + is_target)
    if objective == "carre":
        return g_lu._replace(sweeps=is_target, linear=float(is_target.sum()))  # a backward pass per target
    return g_lu._replace(square=0.0, linear=2.0)  # the fill: two arcs per entry of a column


@inline
def sweeps_from(prices: Prices, v: int, top_ends: int, ends: int) -> int:
    """How many sweeps start at v if its subtree holds so many top ends, and so many ends in all."""
    return prices.sweeps[v] + signed(top_ends > 0) + signed(ends > 0)


@inline
def node_cost(prices: Prices, column_size: int, sweeps_below: int) -> float:
    return column_size * (prices.square * (column_size - 1) + prices.linear + sweeps_below)


@inline
def reverse_lu_cost(over_top_ends: int, over_ends: int) -> float:
    """DLU1's Reverse_LU, if the top ends have so many ancestors, and all ends so many.

    It is the sum, over the ancestors of top ends, of (the sources below) x (the other targets below).
    """
    return over_top_ends * (over_top_ends - 1.0) * ((2 * over_top_ends - 1) / 6 + (over_ends - over_top_ends - 1) / 2)
