"""The procedures of DLU1 and DLU2, under the names that the thesis gives them.

H(S) is the subgraph induced by the nodes S. What a procedure does to the rows above the diagonal along
uo (side UP), its twin does to the columns below it along di (side DOWN). On a symmetric matrix the two
are one, and only the first is done.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.printed.matrix import Matrix, cell, line
from dlu.algorithms.printed.triples import Run, Step, best_through, gapless_tail, highest_through, relax, reroute
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.ascending import Ascending, put, take_lowest
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, G_LU, INFINITE, MIN_ADD, REVERSE_LU, Counter, tally
from dlu.kernels.jit import inline, loop, signed, unsigned, view
from dlu.kernels.paths import look_up
from dlu.structure.fill import DOWN, UP, Fill


class Lists(NamedTuple):
    """uo(k) and di(k) after G_LU: those arcs of `fill` that have a finite length.

    `runs[i]` has the `first`, `last`, `gapless` and `shift` of list i.
    """

    fill: Fill
    runs: Array
    nodes: Array
    lengths: Array
    LIST: Ascending


@view
def arcs_at(lists: Lists, k: int, side: int) -> Run:
    """uo(k) or di(k)."""
    i, runs = unsigned(2 * k + side), lists.runs
    return Run(lists.nodes, lists.lengths, runs[i, 0], runs[i, 1], runs[i, 2], runs[i, 3])


@loop
def clear_augmented(x: Matrix, fill: Fill) -> None:
    """G_LU touches only the arcs of the augmented graph, so no other cell needs a value."""
    for i in range(len(x.start)):
        for at in range(fill.offsets[i], fill.offsets[i + 1]):
            x.cells[x.start[i] + fill.nodes[at]] = np.inf


@loop
def g_lu(x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> bool:
    """Make x[s,t] the distance in H([0, min(s,t)] + max(s,t)), and list the arcs (Theorem 4.1).

    Returns False on a negative cycle (Theorem 4.4). The printed loop stops one node early and would
    miss a cycle through the two highest nodes.
    """
    for k in range(len(x.start) // 2):
        _freeze(x, lists, 2 * k + UP)
        _freeze(x, lists, 2 * k + DOWN)
        if _through(signed(G_LU), k, arcs_at(lists, k, DOWN), arcs_at(lists, k, UP), x, succ, counter) < 0:
            return False
    return True


@inline
def _freeze(x: Matrix, lists: Lists, i: int) -> None:
    """Once the lower nodes are eliminated, a node's arcs cannot change."""
    fill, end = lists.fill, lists.runs[i, 0]
    for at in range(fill.offsets[i], fill.offsets[i + 1]):
        length = x.cells[x.start[i] + fill.nodes[at]]
        lists.nodes[end], lists.lengths[end] = fill.nodes[at], length
        end += length < np.inf
    lists.runs[i, 1] = end
    lists.runs[i, 2], lists.runs[i, 3] = gapless_tail(lists.nodes, lists.runs[i, 0], end)


@loop
def _through(phase: int, k: int, into: Run, out: Run, x: Matrix, succ: Array | None, counter: Counter) -> float:
    """Compare x[s,t] with the way through k, for every arc (s,k) `into` it and (k,t) `out` of it with s != t.

    Returns the length of the shortest cycle s, k, s, or 0.
    """
    cycle = 0.0
    for side in range(1 if x.symmetric else 2):
        roots, others = (into, out) if side == UP else (out, into)
        b = others.first
        for a in range(roots.first, roots.last):
            root, via = signed(roots.nodes[a]), roots.lengths[a]
            while b < others.last and others.nodes[b] <= root:
                if others.nodes[b] == root:
                    cycle = min(cycle, via + others.lengths[b])
                b += 1
            higher = Run(others.nodes, others.lengths, b, others.last, others.gapless, others.shift)
            relax(Step(phase, root, side, x.symmetric), line(x, root, side), k, via, higher, succ, counter)
    return cycle


@loop
def sweep(root: int, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Get_D_U (side UP): make x[root,t] the distance in H([0, t]), for every t > root (Theorem 4.2b).
    Get_D_L (side DOWN): make x[s,root] the distance in H([0, s]), for every s > root (Theorem 4.2a).
    """
    step, cells = Step(ACYCLIC_U if side == UP else ACYCLIC_L, root, side, x.symmetric), line(x, root, side)
    cells[root + 1 :] = np.inf
    own, fill, k = arcs_at(lists, root, side), lists.fill, root
    for a in range(own.first, own.last):
        cells[own.nodes[a]] = own.lengths[a]
    while k >= 0:
        if k != root and cells[k] < np.inf:
            relax(step, cells, k, cells[k], arcs_at(lists, k, side), succ, counter)
        for at in range(fill.offsets[2 * k + side], fill.pruned_end[2 * k + side]):
            put(lists.LIST, fill.nodes[at])
        k = take_lowest(lists.LIST, k)


@loop
def sweep_each(roots: Array, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Acyclic_U or Acyclic_L, if the roots are all nodes from i0 or j0 on (Corollary 4.2)."""
    for root in roots:
        sweep(signed(root), side, x, lists, succ, counter)


@loop
def reverse_lu(corner: tuple[int, int, int], x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Make x[s,t] final wherever s >= i0, t >= j0 and max(s,t) >= k0 (Theorem 4.3). It overwrites the lists."""
    (i0, j0, k0), n = corner, len(x.start) // 2
    for k in range(n - 1, k0, -1):
        do = _finite_below(x, k, DOWN, j0, lists, 0)
        if do.last > do.first:
            ui = _finite_below(x, k, UP, i0, lists, n)
            _through(signed(REVERSE_LU), k, ui, do, x, succ, counter)


@view
def _finite_below(x: Matrix, k: int, side: int, lowest: int, lists: Lists, first: int) -> Run:
    """ui(k) or do(k): the finite entries between k and the nodes from `lowest` up to it."""
    last = first
    for v in range(lowest, k):
        length = x.cells[x.start[2 * v + side] + k]
        lists.nodes[last], lists.lengths[last] = v, length
        last += length < np.inf
    gapless, shift = gapless_tail(lists.nodes, first, last)
    return Run(lists.nodes, lists.lengths, first, last, gapless, shift)


class Dlu2(NamedTuple):
    """DLU2's state after G_LU. `columns` has the targets' Get_D_L, and `subrow[s]` says if Get_D_U(s) has run.

    `opt` marks the cells that are final; `every` is 0..n-1.
    """

    x: Matrix
    lists: Lists
    columns: Matrix
    subrow: Array
    opt: Array
    every: Array


_FINAL, _FINAL_WITHOUT_LABEL = 1, 2  # the latter if Get_D_U had left the cell infinite


class Dlu2Table(NamedTuple):
    """The table that Get_P reads: each look-up is a Get_D."""

    state: Dlu2
    succ: Array
    rank: Array


@loop
def get_d_u_each(sources: Array, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    """The Get_D_U that Get_D runs once per distinct source."""
    for s in sources:
        _get_d_u_once(signed(s), state, succ, counter)


@inline
def _get_d_u_once(s: int, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    if not state.subrow[s]:
        state.subrow[s], state.opt[s] = True, 0
        sweep(s, signed(UP), state.x, state.lists, succ, counter)


@loop
def min_add_each(ranked: DistinctPairs, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    for pair in range(len(ranked.slots)):
        min_add(signed(ranked.sources[pair]), signed(ranked.targets[pair]), state, succ, counter)


@inline
def min_add(s: int, t: int, state: Dlu2, succ: Array | None, counter: Counter) -> None:
    """Make x[s,t] final, given Get_D_U(s) and Get_D_L(t), unless it already is (Theorem 4.5a)."""
    x, opt = state.x, state.opt
    at = (t, s) if x.symmetric and s > t else (s, t)
    if opt[at]:
        return
    row, column = line(x, s, UP), line(state.columns, t, DOWN)
    higher = Run(state.every, row, max(s, t) + 1, len(row), 0, 0)
    label = column[s] if s > t else row[t]
    through = best_through(Step(MIN_ADD, s, UP, x.symmetric), t, label, higher, column, counter)
    tally(counter, MIN_ADD, higher.last - higher.first)
    if counter is not None:
        for k in range(higher.first, higher.last):
            unlabelled = opt[s, k] == _FINAL_WITHOUT_LABEL or (x.symmetric and opt[t, k] == _FINAL_WITHOUT_LABEL)
            tally(counter, INFINITE, unlabelled or row[k] + column[k] == np.inf)
    if succ is not None and label > through:
        reroute(succ, s, highest_through(higher, column, through), t, x.symmetric)
    x.cells[cell(x, s, t)] = through
    opt[at] = _FINAL if label < np.inf else _FINAL_WITHOUT_LABEL


@look_up.of(Dlu2Table)
def _get_d(table: Dlu2Table, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    state, succ, rank = table
    s, t = signed(rank[s]), signed(rank[t])
    _get_d_u_once(s, state, succ, counter)
    min_add(s, t, state, succ, counter)
    return state.x.cells[cell(state.x, s, t)], succ[s, t]
