"""The procedures of DLU1, which DLU2 and Carré's algorithm share, under the names that the thesis gives them.

H(S) is the subgraph induced by the nodes S. What a procedure does to the rows above the diagonal along
uo (side UP), its twin does to the columns below it along di (side DOWN), so one kernel serves both. Each
procedure charges its time to the phase of its name.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.algorithms.printed.lists import Lists, arcs_at, finite_below, freeze, listed_arcs, new_lists
from dlu.algorithms.printed.matrix import Matrix, line, load_arcs, require_matrix, require_room, size_of, triangles
from dlu.algorithms.printed.triples import Run, Step, relax
from dlu.base.arrays import Array
from dlu.kernels.ascending import put, take_lowest
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, FILL_INS, G_LU, REVERSE_LU, Counter
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import loop, signed
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP, Fill, symbolic_lu

_BYTES_PER_LISTED_ARC = 12


class Factor(NamedTuple):
    """The memory that G_LU works in."""

    x: Matrix
    lists: Lists


class State(NamedTuple):
    """One solve in progress."""

    x: Matrix
    lists: Lists
    succ: Array | None
    job: Job


def analyse(problem: Problem, name: str, symmetric: bool = False) -> Fill:
    """Which arcs di and uo can hold, whatever the lengths. It refuses an instance that would not fit."""
    require_matrix(problem, name, symmetric)
    network, rank = problem.network, problem.rank
    fill: Fill = problem.once("fill", lambda: symbolic_lu(network.n, rank[network.tails], rank[network.heads]))
    bytes_of_x = (4.0 if symmetric else 8.0) * network.n**2
    require_room(network.n, name, bytes_of_x + _BYTES_PER_LISTED_ARC * len(fill.nodes))
    return fill


def new_factor(fill: Fill, symmetric: bool = False) -> Factor:
    lists = new_lists(fill)
    return Factor(triangles(len(lists.runs) // 2, symmetric), lists)


def initialize(problem: Problem, job: Job, factor: Factor, succ: Array | None) -> State:
    """Put the arcs' lengths into x."""
    _clear_augmented(factor.x, factor.lists.fill)
    load_arcs(factor.x, succ, arcs_of(problem.network, job.lengths), problem.rank)
    job.lap("initialize")
    return State(factor.x, factor.lists, succ, job)


def g_lu(state: State) -> None:
    """Make x[s,t] the distance in H([0, min(s,t)] + max(s,t)), and list the arcs (Theorem 4.1).

    It meets any negative cycle (Theorem 4.4).
    """
    x, lists, succ, job = state
    if not _eliminate(x, lists, succ, job.counter):
        raise CycleSuspected
    if job.counter is not None:
        job.counter[FILL_INS] = listed_arcs(lists) - np.count_nonzero(job.lengths.values < np.inf)
    job.lap("g_lu")


def get_d_l(state: State, targets: Array, columns: Matrix) -> None:
    """For each target t and every s > t, make x[s,t] in `columns` the distance in H([0, s]) (Theorem 4.2a)."""
    _sweep_each(targets, DOWN, columns, state.lists, state.succ, state.job.counter)
    state.job.lap("acyclic_l")


def get_d_u(state: State, sources: Array) -> None:
    """For each source s and every t > s, make x[s,t] the distance in H([0, t]) (Theorem 4.2b)."""
    _sweep_each(sources, UP, state.x, state.lists, state.succ, state.job.counter)
    state.job.lap("acyclic_u")


def acyclic_l(state: State, j0: int) -> None:
    """Get_D_L for every column from j0 on (Corollary 4.2a). A symmetric matrix has only rows."""
    n = size_of(state.x)
    columns = np.arange(n if state.x.symmetric else j0, n, dtype=np.uint32)
    get_d_l(state, columns, state.x)


def acyclic_u(state: State, i0: int) -> None:
    """Get_D_U for every row from i0 on (Corollary 4.2b)."""
    get_d_u(state, np.arange(i0, size_of(state.x), dtype=np.uint32))


def reverse_lu(state: State, i0: int, j0: int, k0: int) -> None:
    """Make x[s,t] final wherever s >= i0, t >= j0 and max(s,t) >= k0 (Theorem 4.3). It overwrites the lists."""
    _eliminate_from_the_top((i0, j0, k0), state.x, state.lists, state.succ, state.job.counter)
    state.job.lap("reverse_lu")


@loop
def _clear_augmented(x: Matrix, fill: Fill) -> None:
    """G_LU touches only the arcs of the augmented graph, so no other cell needs a value."""
    for i in range(len(x.start)):
        for at in range(fill.offsets[i], fill.offsets[i + 1]):
            x.cells[x.start[i] + fill.nodes[at]] = np.inf


@loop
def _eliminate(x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> bool:
    """False on a negative cycle. The printed loop stops one node early, and misses one through the highest two."""
    n = len(x.start) // 2
    for k in range(n):
        freeze(x, lists, 2 * k + UP)
        freeze(x, lists, 2 * k + DOWN)
        di, uo = arcs_at(lists, k, DOWN), arcs_at(lists, k, UP)
        if _pivot(signed(G_LU), k, di, uo, x, succ, counter) < 0:
            return False
    return True


@loop
def _eliminate_from_the_top(
    corner: tuple[int, int, int], x: Matrix, lists: Lists, succ: Array | None, counter: Counter
) -> None:
    i0, j0, k0 = corner
    n = len(x.start) // 2
    for k in range(n - 1, k0, -1):
        allow_interrupt(k)
        do = finite_below(x, k, DOWN, j0, lists, 0)
        if do.stop > do.first:
            ui = finite_below(x, k, UP, i0, lists, n)
            _pivot(signed(REVERSE_LU), k, ui, do, x, succ, counter)


@loop
def _pivot(phase: int, k: int, into: Run, out: Run, x: Matrix, succ: Array | None, counter: Counter) -> float:
    """Compare x[s,t] with the way through k, for every arc (s,k) `into` it and (k,t) `out` of it with s != t.

    It takes the cells above the diagonal row by row, and then those below it column by column. Returns the
    length of the shortest cycle s, k, s, or 0 if none is negative.
    """
    allow_interrupt((into.stop - into.first) * (out.stop - out.first))
    cycle = 0.0
    sides = 1 if x.symmetric else 2
    for side in range(sides):
        roots, others = (into, out) if side == UP else (out, into)
        above = others.first  # the first of the others that is higher than the root
        for a in range(roots.first, roots.stop):
            root = signed(roots.nodes[a])
            via = roots.lengths[a]
            while above < others.stop and others.nodes[above] <= root:
                if others.nodes[above] == root:
                    cycle = min(cycle, via + others.lengths[above])
                above += 1
            higher = Run(others.nodes, others.lengths, above, others.stop, others.consecutive_from, others.shift)
            relax(Step(phase, root, side, x.symmetric), line(x, root, side), k, via, higher, succ, counter)
    return cycle


@loop
def _sweep_each(roots: Array, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    for root in roots:
        sweep(signed(root), side, x, lists, succ, counter)


@loop
def sweep(root: int, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Get_D_U (side UP) or Get_D_L (side DOWN) of one root: scan the nodes that it reaches, from the lowest up."""
    step = Step(ACYCLIC_U if side == UP else ACYCLIC_L, root, side, x.symmetric)
    fill = lists.fill
    cells = line(x, root, side)
    allow_interrupt(len(cells) - root + fill.offsets[-1] - fill.offsets[2 * root])  # at most; LIST is empty here
    cells[root + 1 :] = np.inf
    own = arcs_at(lists, root, side)
    for a in range(own.first, own.stop):
        cells[own.nodes[a]] = own.lengths[a]
    k = root
    while k >= 0:
        if k != root and cells[k] < np.inf:
            relax(step, cells, k, cells[k], arcs_at(lists, k, side), succ, counter)
        for at in range(fill.offsets[2 * k + side], fill.pruned_end[2 * k + side]):
            put(lists.LIST, fill.nodes[at])
        k = take_lowest(lists.LIST, k)
