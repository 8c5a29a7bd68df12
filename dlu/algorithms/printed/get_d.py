"""DLU2's own procedures: Get_D, which is Get_D_L, Get_D_U and Min_add for one pair; and Get_P."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.printed.matrix import cell, is_symmetric, line, successor_cell
from dlu.algorithms.printed.procedures import Factor, State, get_d_u, new_memory, sweep
from dlu.algorithms.printed.triples import Run, best_through, successor_at
from dlu.base.arrays import Array, count_distinct
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.bits import holds, new_sets, toggle
from dlu.kernels.counter import INFINITE, MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.paths import look_up
from dlu.kernels.pinned import pinned
from dlu.kernels.unchecked import either, prefetch
from dlu.structure.fill import DOWN, UP, Fill


class Dlu2(NamedTuple):
    """The arrays that DLU2 works in. They are also the table that Get_P reads, in which each look-up is a Get_D."""

    factor: Factor
    subrow: Array  # per node, whether its Get_D_U has run
    opt: Array  # per node s whose `subrow` is set, the set of the nodes t for which x[s,t] is final
    unlabelled: Array  # likewise those where Min_add overwrote an infinite label. Only the counts need it
    all_nodes: Array  # 0..n-1


class Dlu2Memory:
    """The memory of the shared procedures, and DLU2's own `arrays` around it."""

    def __init__(self, problem: Problem, fill: Fill, symmetric: bool, targets: Array | None) -> None:
        n = problem.network.n
        # A Get_D can change how later ones break ties. So Get_P keeps to the order of the pairs, if it has any to make.
        has_whole_columns = len(problem.pairs.slots) == count_distinct(problem.pairs.targets, n) * (n - 1)
        self.shared = new_memory(problem, "dlu2", fill, symmetric, targets, given_order=not has_whole_columns)
        shared = self.shared.arrays
        factor = Factor(shared.x, shared.lists, shared.columns)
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
    (x, _, columns), _, opt, unlabelled, all_nodes = arrays
    symmetric = is_symmetric(x)
    flag = (min(s, t), max(s, t)) if symmetric else (s, t)
    final = cell(x, s, t)
    if holds(opt, flag[0], flag[1]):
        return x.cells[final], successor_at(succ, successor_cell(x, s, t))
    row, column = line(x, s, UP), line(columns, t, DOWN)
    higher = Run(all_nodes, row, max(s, t) + 1, len(row), 0, 0)
    allow_interrupt(higher.stop - higher.first)
    labelled = either(s > t, cell(columns, s, t), final)
    by_label = labelled + unsigned(x.way_down * (s > t))
    by_row = x.start[unsigned(2 * s + UP)]
    prefetch(x.cells, final)
    if succ is not None:
        prefetch(succ, by_label)
        prefetch(succ, by_row + len(row) - 1)
        prefetch(succ, by_row + len(row) - 17)
        prefetch(succ, final)
    label = x.cells[labelled]
    distance, k = best_through(MIN_ADD, s, t, label, higher, column, succ, counter)
    if counter is not None:
        tally(counter, MIN_ADD, higher.stop - higher.first)
        for v in range(higher.first, higher.stop):
            was_infinite = holds(unlabelled, s, v) or (symmetric and holds(unlabelled, t, v))
            tally(counter, INFINITE, was_infinite or row[v] + column[v] == np.inf)
        if label == np.inf:
            toggle(unlabelled, flag[0], flag[1])
    toggle(opt, flag[0], flag[1])
    x.cells[final] = distance
    successor = successor_at(succ, by_row + k) if k >= 0 else successor_at(succ, by_label)
    if succ is not None:
        succ[successor_cell(x, s, t)] = successor
        if symmetric and k >= 0:
            succ[successor_cell(x, t, s)] = succ[cell(x, t, k)]
    return distance, successor


@look_up.of(Dlu2)
def _get_d(arrays: Dlu2, succ: Array, s: int, t: int, counter: Counter) -> tuple[float, int]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    x, lists, _ = arrays.factor
    s, t = signed(x.rank[unsigned(s)]), signed(x.rank[unsigned(t)])
    if not arrays.subrow[unsigned(s)]:
        _open_row(s, arrays.subrow, arrays.opt, arrays.unlabelled)
        sweep(s, signed(UP), x, lists, succ, counter)
    return _min_add(s, t, arrays, succ, counter)
