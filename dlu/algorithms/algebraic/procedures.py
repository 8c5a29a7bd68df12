"""The procedures of DLU1 and DLU2, under the names that the thesis gives them.

H(S) is the subgraph induced by the nodes S. On a symmetric matrix each procedure works in the
upper triangle alone, and di is uo.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.algebraic.matrix import Lists, Matrix, cell, reroute, row
from dlu.kernels.jit import (
    ACYCLIC_L,
    ACYCLIC_U,
    FILL_INS,
    G_LU,
    MIN_ADD,
    REVERSE_LU,
    Array,
    Counter,
    inline,
    kernel,
    loop,
    signed,
    tally,
    unsigned,
)
from dlu.kernels.tracing import Arcs, Demand, look_up


@loop
def g_lu(x: Matrix, di: Lists, uo: Lists, down: Array, succ: Array | None, counter: Counter) -> bool:
    """Make x[s,t] the distance in H([0, min(s,t)] + max(s,t)), and list the arcs (Theorem 4.1).

    `down[t, s]` marks the arcs (s, t) with s > t. Returns False on a negative cycle (Theorem 4.4).
    The printed loop stops one node early and would miss a cycle through the two highest nodes.
    """
    n = len(x.start)
    for k in range(n):
        _list_arcs(x, di, uo, down, k)
        for a in range(di.offsets[k], di.offsets[k + 1]):
            s, x_sk = di.nodes[a], di.lengths[a]
            x_s = row(x, s)
            for b in range(unsigned(a + 1) if x.symmetric else uo.offsets[k], uo.offsets[k + 1]):
                t, through_k = uo.nodes[b], x_sk + uo.lengths[b]
                tally(counter, G_LU, s != t)
                if x_s[t] > through_k:
                    if s == t:
                        return False
                    if x_s[t] == np.inf:
                        tally(counter, FILL_INS, 2 if x.symmetric else 1)
                        if s > t:
                            down[t, s] = True
                    x_s[t] = through_k
                    reroute(succ, s, k, t, x.symmetric)
    return True


@inline
def _list_arcs(x: Matrix, di: Lists, uo: Lists, down: Array, k: int) -> None:
    """Freeze uo(k) and di(k): once the lower nodes are eliminated they cannot change."""
    n, x_k = len(x.start), row(x, k)
    end = signed(uo.offsets[k])
    for t in range(k + 1, n):
        if x_k[t] < np.inf:
            uo.nodes[end], uo.lengths[end] = t, x_k[t]
            end += 1
    uo.offsets[k + 1] = end
    if not x.symmetric:
        end = signed(di.offsets[k])
        for s in range(k + 1, n):
            if down[k, s]:
                di.nodes[end], di.lengths[end] = s, x.cells[cell(x, s, k)]
                end += 1
        di.offsets[k + 1] = end


@loop
def mark_down_arcs(arcs: Arcs, rank: Array, down: Array) -> None:
    for arc in range(len(arcs.heads)):
        s, t = rank[arcs.tails[arc]], rank[arcs.heads[arc]]
        if s > t and arcs.lengths[arc] < np.inf:
            down[t, s] = True


@loop
def get_d_l(t: int, column: Array, di: Lists, succ: Array | None, counter: Counter) -> None:
    """Make column[s] the distance from s to t in H([0, s]), for every s > t (Theorem 4.2a).

    LIST is the set of nodes with a finite label, and the ascending scan takes its lowest.
    """
    column[t + 1 :] = np.inf
    for a in range(di.offsets[t], di.offsets[t + 1]):
        column[di.nodes[a]] = di.lengths[a]
    for k in range(t + 1, len(column)):
        x_kt = column[k]
        if x_kt < np.inf:
            for a in range(di.offsets[k], di.offsets[k + 1]):
                s, through_k = di.nodes[a], di.lengths[a] + x_kt
                tally(counter, ACYCLIC_L, 1)
                if column[s] > through_k:
                    column[s] = through_k
                    reroute(succ, s, k, t, False)


@loop
def get_d_u(s: int, x: Matrix, uo: Lists, succ: Array | None, counter: Counter) -> None:
    """Make x[s,t] the distance in H([0, t]), for every t > s (Theorem 4.2b)."""
    x_s = row(x, s)
    for k in range(s + 1, len(x_s)):
        x_sk = x_s[k]
        if x_sk < np.inf:
            for b in range(uo.offsets[k], uo.offsets[k + 1]):
                t, through_k = uo.nodes[b], x_sk + uo.lengths[b]
                tally(counter, ACYCLIC_U, 1)
                if x_s[t] > through_k:
                    x_s[t] = through_k
                    reroute(succ, s, k, t, x.symmetric)


@kernel
def acyclic_l(j0: int, x: Matrix, di: Lists, succ: Array | None, counter: Counter) -> None:
    """Get_D_L for every column from j0 on (Corollary 4.2a)."""
    n = len(x.start)
    column = np.empty(n)
    for t in range(j0, n - 2):
        get_d_l(t, column, di, succ, counter)
        for s in range(t + 1, n):
            x.cells[cell(x, s, t)] = column[s]


@loop
def acyclic_u(i0: int, x: Matrix, uo: Lists, succ: Array | None, counter: Counter) -> None:
    """Get_D_U for every row from i0 on (Corollary 4.2b)."""
    for s in range(i0, len(x.start) - 2):
        get_d_u(s, x, uo, succ, counter)


@loop
def reverse_lu(corner: tuple[int, int, int], x: Matrix, do: Lists, succ: Array | None, counter: Counter) -> None:
    """Make x[s,t] final wherever s >= i0, t >= j0 and max(s,t) >= k0 (Theorem 4.3).

    `do` is scratch space for the finite entries of row k.
    """
    i0, j0, k0 = corner
    for k in range(len(x.start) - 1, k0, -1):
        size = 0
        for t in range(j0, k):
            if x.cells[cell(x, k, t)] < np.inf:
                do.nodes[size], do.lengths[size] = t, x.cells[cell(x, k, t)]
                size += 1
        first = 0
        for s in range(i0, k):
            x_s = row(x, s)
            x_sk = x_s[k]
            if x_sk == np.inf:
                continue
            if x.symmetric:
                first += 1
            for b in range(unsigned(first), unsigned(size)):
                t, through_k = do.nodes[b], x_sk + do.lengths[b]
                tally(counter, REVERSE_LU, s != t)
                if x_s[t] > through_k and s != t:
                    x_s[t] = through_k
                    reroute(succ, s, k, t, x.symmetric)


class Dlu2(NamedTuple):
    """DLU2's state after G_LU. Column t of the lower triangle is kept in `columns[column_of[t]]`."""

    x: Matrix
    di: Lists
    uo: Lists
    columns: Array
    column_of: Array
    subrow: Array
    opt: Array


class Dlu2Table(NamedTuple):
    """The table that Get_P reads: each look-up is a Get_D."""

    state: Dlu2
    succ: Array
    rank: Array


@loop
def get_d_l_each(targets: Array, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    """The Get_D_L that Get_D runs once per distinct target."""
    for t in targets:
        get_d_l(signed(t), state.columns[state.column_of[t]], state.di, succ, counter)


@loop
def get_d_u_each(sources: Array, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    """The Get_D_U that Get_D runs once per distinct source."""
    for s in sources:
        _get_d_u_once(signed(s), state, succ, counter)


@inline
def _get_d_u_once(s: int, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    if not state.subrow[s]:
        state.subrow[s] = True
        get_d_u(s, state.x, state.uo, succ, counter)


@loop
def min_add_each(ranked: Demand, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    for pair in range(len(ranked.slots)):
        min_add(signed(ranked.sources[pair]), signed(ranked.targets[pair]), state, succ, counter)


@inline
def min_add(s: int, t: int, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    """Make x[s,t] final, given Get_D_U(s) and Get_D_L(t), unless it already is (Theorem 4.5a)."""
    x = state.x
    at = cell(x, s, t)
    if state.opt[at]:
        return
    x_s = row(x, s)
    column = row(x, t) if x.symmetric else state.columns[state.column_of[t]]
    best = column[s] if s > t else x_s[t]
    above = max(s, t) + 1
    from_s, to_t = x_s[above:], column[above:]
    for i in range(len(from_s)):
        k = unsigned(len(from_s) - 1 - i)
        tally(counter, MIN_ADD, 1)
        if best > from_s[k] + to_t[k]:
            best = from_s[k] + to_t[k]
            reroute(succ, s, above + k, t, x.symmetric)
    x.cells[at] = best
    state.opt[at] = True


@look_up.of(Dlu2Table)
def _get_d(table: Dlu2Table, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    state, succ, rank = table
    s, t = signed(rank[s]), signed(rank[t])
    _get_d_u_once(s, state, succ, counter)
    min_add(s, t, state, succ, counter)
    return state.x.cells[cell(state.x, s, t)], succ[s, t]
