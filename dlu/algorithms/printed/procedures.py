"""The procedures of DLU1, which DLU2 and Carré's algorithm share, under the names that the thesis gives them.

H(S) is the subgraph induced by the nodes S. What a procedure does to the rows above the diagonal along
uo (side UP), its twin does to the columns below it along di (side DOWN), so one kernel serves both. Each
procedure charges its time to the phase of its name.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.algorithms.printed.lists import Lists, arcs_at, finite_below, freeze, listed_arcs, new_lists, room_for_lists
from dlu.algorithms.printed.matrix import Matrix, is_symmetric, line, load_arcs, padded, triangles, whole_lines
from dlu.algorithms.printed.memory import Memory, new_cells, require_matrix, require_room
from dlu.algorithms.printed.triples import Run, Step, Via, relax, successor_at
from dlu.base.arrays import Array
from dlu.kernels.ascending import is_empty, put, take_lowest
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, FILL_INS, G_LU, REVERSE_LU, Counter
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.pinned import pinned
from dlu.structure.fill import DOWN, UP, Fill, symbolic_lu

_BYTES_PER_LISTED_ARC = 12


class Factor(NamedTuple):
    """The memory that the procedures work in. The three parts share their `cells`, and each is `pinned`."""

    x: Matrix
    lists: Lists
    columns: Matrix  # what Get_D_L finds. That is x itself, unless whole columns were set aside for the targets


class State(NamedTuple):
    """One solve in progress."""

    factor: Factor
    succ: Array | None
    job: Job
    all_nodes: Array


def analyse(problem: Problem, name: str, symmetric: bool = False) -> Fill:
    """Which arcs di and uo can hold, whatever the lengths. It refuses an instance that would not fit."""
    require_matrix(problem, name, symmetric)
    network, rank = problem.network, problem.rank
    fill: Fill = problem.once("fill", lambda: symbolic_lu(network.n, rank[network.tails], rank[network.heads]))
    bytes_of_x = (4.0 if symmetric else 8.0) * network.n**2
    require_room(network.n, name, bytes_of_x + _BYTES_PER_LISTED_ARC * len(fill.nodes))
    return fill


def new_memory(
    problem: Problem, name: str, fill: Fill, symmetric: bool, targets: Array | None, *, given_order: bool = False
) -> Memory[Factor]:
    """With `targets`, these get whole columns of their own."""
    n = problem.network.n
    start, size = triangles(n, symmetric, first=padded(room_for_lists(fill)))
    if targets is not None:
        column_start, size = whole_lines(n, targets, DOWN, first=size)
    cells = new_cells(n, name, size)
    x = Matrix(cells, start, 0, size if symmetric else 0, problem.rank)
    columns = x if targets is None else x._replace(start=column_start, split=-n)
    factor = Factor(pinned(x), pinned(new_lists(fill, cells)), pinned(columns))
    return Memory(problem, name, factor, factor.columns, given_order=given_order)


def initialize(problem: Problem, job: Job, memory: Memory[Factor]) -> State:
    """Put the arcs' lengths into x."""
    factor, succ = memory.arrays, memory.successors(job)
    _initialize(factor.x, factor.lists, succ, problem.network.tails, problem.network.heads, job.lengths.values)
    job.lap("initialize")
    return State(factor, succ, job, memory.all_nodes)


def g_lu(state: State) -> None:
    """Make x[s,t] the distance in H([0, min(s,t)] + max(s,t)), and list the arcs (Theorem 4.1).

    It meets any negative cycle (Theorem 4.4).
    """
    factor, succ, job, _ = state
    if not _eliminate(factor.x, factor.lists, succ, job.counter):
        raise CycleSuspected
    if job.counter is not None:
        job.counter[FILL_INS] = listed_arcs(factor.lists) - np.count_nonzero(job.lengths.values < np.inf)
    job.lap("g_lu")


def get_d_l(state: State, targets: Array) -> None:
    """For each target t and every s > t, make x[s,t] in `columns` the distance in H([0, s]) (Theorem 4.2a)."""
    factor, succ, job, _ = state
    _sweep_each(targets, DOWN, factor.columns, factor.lists, succ, job.counter)
    job.lap("acyclic_l")


def get_d_u(state: State, sources: Array) -> None:
    """For each source s and every t > s, make x[s,t] the distance in H([0, t]) (Theorem 4.2b)."""
    factor, succ, job, _ = state
    _sweep_each(sources, UP, factor.x, factor.lists, succ, job.counter)
    job.lap("acyclic_u")


def acyclic_l(state: State, j0: int) -> None:
    """Get_D_L for every column from j0 on (Corollary 4.2a). A symmetric matrix has only rows."""
    get_d_l(state, state.all_nodes[:0] if state.factor.x.way_down else state.all_nodes[j0:])


def acyclic_u(state: State, i0: int) -> None:
    """Get_D_U for every row from i0 on (Corollary 4.2b)."""
    get_d_u(state, state.all_nodes[i0:])


def reverse_lu(state: State, i0: int, j0: int, k0: int) -> None:
    """Make x[s,t] final wherever s >= i0, t >= j0 and max(s,t) >= k0 (Theorem 4.3). It overwrites the lists."""
    factor, succ, job, _ = state
    _eliminate_from_the_top(i0, j0, k0, factor.x, factor.lists, succ, job.counter)
    job.lap("reverse_lu")


@loop
def _initialize(x: Matrix, lists: Lists, succ: Array | None, tails: Array, heads: Array, lengths: Array) -> None:
    """G_LU touches only the arcs of the augmented graph, so no other cell needs a value."""
    fill = lists.fill
    for i in range(len(x.start)):
        for v in fill.nodes[fill.offsets[i] : fill.offsets[i + 1]]:
            x.cells[unsigned(x.start[i] + v)] = np.inf
    load_arcs(x, succ, tails, heads, lengths)


@loop
def _eliminate(x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> bool:
    """False on a negative cycle. The printed loop stops one node early, and misses one through the highest two."""
    for k in range(len(x.rank)):
        for side in range(2):
            freeze(x, lists, k, side, succ)
        di, uo = arcs_at(lists, k, DOWN), arcs_at(lists, k, UP)
        if _pivot(signed(G_LU), k, di, uo, x, succ, counter) < 0:
            return False
    return True


@loop
def _eliminate_from_the_top(
    i0: int, j0: int, k0: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter
) -> None:
    n = len(x.rank)
    for k in range(n - 1, k0, -1):
        allow_interrupt(k)
        do = finite_below(x, k, DOWN, j0, lists, 0, succ)
        if do.stop > do.first:
            ui = finite_below(x, k, UP, i0, lists, n, succ)
            _pivot(signed(REVERSE_LU), k, ui, do, x, succ, counter)


@loop
def _pivot(phase: int, k: int, into: Run, out: Run, x: Matrix, succ: Array | None, counter: Counter) -> float:
    """Compare x[s,t] with the way through k, for every arc (s,k) `into` it and (k,t) `out` of it with s != t.

    It takes the cells above the diagonal row by row, and then those below it column by column. Returns the
    length of the shortest cycle s, k, s, or 0 if none is negative.
    """
    allow_interrupt((into.stop - into.first) * (out.stop - out.first))
    cycle = 0.0
    sides = 2
    if is_symmetric(x):  # the arcs into k then stand for both, and `relax` needs their successors
        sides, out = 1, into
    for side in range(sides):
        roots, others = (into, out) if side == UP else (out, into)
        above = others.first  # the first of the others that is higher than the root
        for a in range(unsigned(roots.first), unsigned(roots.stop)):
            root = signed(roots.nodes[a])
            via = Via(k, roots.lengths[a], successor_at(succ, a))
            while above < others.stop and others.nodes[unsigned(above)] <= root:
                if others.nodes[unsigned(above)] == root:
                    cycle = min(cycle, via.length + others.lengths[unsigned(above)])
                above += 1
            higher = Run(others.nodes, others.lengths, above, others.stop, others.consecutive_from, others.shift)
            relax(_step(phase, x, root, side), x.cells, via, higher, succ, counter)
    return cycle


@inline
def _step(phase: int, x: Matrix, root: int, side: int) -> Step:
    return Step(phase, root, side, x.start[unsigned(2 * root + side)], x.way_down)


@loop
def _sweep_each(roots: Array, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    for root in roots:
        sweep(signed(root), side, x, lists, succ, counter)


@loop
def sweep(root: int, side: int, x: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Get_D_U (side UP) or Get_D_L (side DOWN) of one root: scan the nodes that it reaches, from the lowest up."""
    step = _step(ACYCLIC_U if side == UP else ACYCLIC_L, x, root, side)
    fill = lists.fill
    allow_interrupt(len(x.rank) - root + fill.offsets[-1] - fill.offsets[2 * root])  # at most; LIST is empty here
    line(x, root, side)[root + 1 :] = np.inf
    own = arcs_at(lists, root, side)
    for a in range(unsigned(own.first), unsigned(own.stop)):
        at = unsigned(step.start + own.nodes[a])
        x.cells[at] = own.lengths[a]
        if succ is not None:
            succ[at] = succ[a]
    scanned_side = DOWN if is_symmetric(x) else side  # as in `_pivot`
    k = _next_node(lists, root, side)
    while k >= 0:
        following = _next_node(lists, k, side)  # first, so that it is ready when the loop of `relax` ends
        via = Via(k, x.cells[unsigned(step.start + k)], successor_at(succ, step.start + k))
        if via.length < np.inf:
            relax(step, x.cells, via, arcs_at(lists, k, scanned_side), succ, counter)
        k = following


@inline
def _next_node(lists: Lists, k: int, side: int) -> int:
    """Put what k reaches on LIST, and take the lowest node from it; -1 if there is none."""
    fill, i = lists.fill, unsigned(2 * k + side)
    first, stop = unsigned(fill.offsets[i]), unsigned(fill.pruned_end[i])
    if stop - first == 1 and is_empty(lists.LIST):  # The one node would come straight off again.
        return signed(fill.nodes[first])
    for at in range(first, stop):
        put(lists.LIST, fill.nodes[at])
    return take_lowest(lists.LIST, k)
