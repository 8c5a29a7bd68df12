"""DLU2's own procedures: Get_D, which is Get_D_L, Get_D_U and Min_add for one pair; and Get_P."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.printed.matrix import Matrix, cell, is_symmetric, line, successor_cell
from dlu.algorithms.printed.procedures import Factor, State, get_d_u, new_memory, sweep
from dlu.algorithms.printed.triples import Run, best_through, successor_at
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.bits import holds, new_sets, toggle
from dlu.kernels.counter import INFINITE, MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.paths import look_up
from dlu.kernels.pinned import pinned, unpinned
from dlu.kernels.unchecked import either, prefetch
from dlu.structure.fill import DOWN, UP, Fill

_SUCCESSORS_PER_CACHE_LINE = 16


class Dlu2(NamedTuple):
    """The arrays that DLU2 works in. They are also the table that Get_P reads, in which each look-up is a Get_D."""

    factor: Factor
    subrow: Array  # per node, whether its Get_D_U has run
    opt: Array  # per node s whose `subrow` is set, the set of the nodes t for which x[s,t] is final
    unlabelled: Array  # likewise those where Min_add overwrote an infinite label. Only the counts need it
    all_nodes: Array  # 0..n-1


class Dlu2Memory:
    """The memory of the `shared` procedures, and DLU2's own `arrays` around it. `targets` get columns of their own."""

    def __init__(self, problem: Problem, fill: Fill, symmetric: bool, targets: Array | None) -> None:
        n = problem.network.n
        # A Get_D can change how later ones break ties. So Get_P keeps to the order of the pairs, if it has any to make.
        _, target_count = problem.distinct_ends
        has_whole_columns = len(problem.pairs.slots) == target_count * (n - 1)
        self.shared = new_memory(problem, "dlu2", fill, symmetric, targets, given_order=not has_whole_columns)
        x, lists, columns = self.shared.arrays
        factor = Factor(unpinned(x), unpinned(lists), unpinned(columns))
        self.arrays = pinned(Dlu2(factor, np.empty(n, np.bool_), new_sets(n, n), new_sets(n, n), self.shared.all_nodes))


def get_d_u_once(state: State, sources: Array, arrays: Dlu2) -> None:
    """Get_D_U for each of these distinct sources, which are the first to have it. Get_P will not repeat it."""
    _open_only(sources, arrays.subrow, arrays.opt, arrays.unlabelled)
    get_d_u(state, sources)


def min_add(state: State, pairs: DistinctPairs, arrays: Dlu2) -> None:
    """Make x[s,t] final for each pair, given Get_D_U(s) and Get_D_L(t) (Theorem 4.5a), and copy it out."""
    _, succ, job, _ = state
    _min_add_each(*pairs, arrays, succ, job.output.distances, job.counter)
    job.lap("min_add")


def get_p(job: Job, memory: Dlu2Memory) -> None:
    """Follow each pair's successors, with a Get_D for each node on the way (Theorem 4.5b)."""
    memory.shared.trace(memory.arrays, job, job.counter)


@loop
def _open_only(sources: Array, subrow: Array, opt: Array, unlabelled: Array) -> None:
    subrow[:] = False
    for s in sources:
        _open_row(signed(s), subrow, opt, unlabelled)


@inline
def _open_row(s: int, subrow: Array, opt: Array, unlabelled: Array) -> None:
    subrow[s] = True
    opt[s] = 0
    unlabelled[s] = 0


@loop
def _min_add_each(
    sources: Array, targets: Array, slots: Array, arrays: Dlu2, succ: Array | None, distances: Array, counter: Counter
) -> None:
    for pair in range(len(slots)):
        distances[slots[pair]] = _min_add(signed(sources[pair]), signed(targets[pair]), arrays, succ, counter)[0]


@inline
def _min_add(s: int, t: int, arrays: Dlu2, succ: Array | None, counter: Counter) -> tuple[Any, int]:
    """Try every node above s and t as the top of the path, unless x[s,t] is final. Return x[s,t] and succ[s,t]."""
    x, _, columns = arrays.factor
    final = cell(x, s, t)
    flag_row, flag = (min(s, t), max(s, t)) if is_symmetric(x) else (s, t)
    if holds(arrays.opt, flag_row, flag):
        return x.cells[final], successor_at(succ, successor_cell(x, s, t))

    labelled = either(s > t, cell(columns, s, t), final)  # where Get_D_L or Get_D_U has left a length
    label, label_successor = x.cells[labelled], labelled + unsigned(x.way_down * (s > t))
    _fetch_early(x, s, final, label_successor, succ)
    row, column = line(x, s, UP), line(columns, t, DOWN)
    higher = Run(arrays.all_nodes, row, max(s, t) + 1, len(row), 0, 0)
    allow_interrupt(higher.stop - higher.first)
    distance, k = best_through(MIN_ADD, s, t, label, higher, column, succ, counter)
    if counter is not None:
        _count_min_add(s, t, higher, column, arrays, counter)
        if label == np.inf:
            toggle(arrays.unlabelled, flag_row, flag)

    x.cells[final] = distance
    toggle(arrays.opt, flag_row, flag)
    to_k = x.start[unsigned(2 * s + UP)] + k
    successor = successor_at(succ, to_k) if k >= 0 else successor_at(succ, label_successor)
    if succ is not None:
        succ[successor_cell(x, s, t)] = successor
        if is_symmetric(x) and k >= 0:
            succ[successor_cell(x, t, s)] = succ[cell(x, t, k)]
    return distance, successor


@inline
def _fetch_early(x: Matrix, s: int, final: int, label_successor: int, succ: Array | None) -> None:
    """Get_P cannot take a step before it has the last successor. The top of a path is mostly a very high node."""
    prefetch(x.cells, final)
    if succ is not None:
        to_highest = x.start[unsigned(2 * s + UP)] + len(x.rank) - 1
        prefetch(succ, final)
        prefetch(succ, label_successor)
        prefetch(succ, to_highest)
        prefetch(succ, to_highest - _SUCCESSORS_PER_CACHE_LINE)


@inline
def _count_min_add(s: int, t: int, higher: Run, column: Array, arrays: Dlu2, counter: Counter) -> None:
    """An operand counts as infinite if its label was, though an earlier Min_add may have overwritten that."""
    tally(counter, MIN_ADD, higher.stop - higher.first)
    symmetric = is_symmetric(arrays.factor.x)
    for k in range(higher.first, higher.stop):
        was_infinite = holds(arrays.unlabelled, s, k) or (symmetric and holds(arrays.unlabelled, t, k))
        tally(counter, INFINITE, was_infinite or higher.lengths[k] + column[k] == np.inf)


@look_up.of(Dlu2)
def _get_d(arrays: Dlu2, succ: Array, s: int, t: int, counter: Counter) -> tuple[float, int]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    x, lists, _ = arrays.factor
    s, t = signed(x.rank[unsigned(s)]), signed(x.rank[unsigned(t)])
    if not arrays.subrow[unsigned(s)]:
        _open_row(s, arrays.subrow, arrays.opt, arrays.unlabelled)
        sweep(s, signed(UP), x, lists, succ, counter)
    return _min_add(s, t, arrays, succ, counter)
