"""DLU2's own procedures: Get_D, which is Get_D_L, Get_D_U and Min_add for one pair; and Get_P."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.algorithms.printed.matrix import cell, is_symmetric, line, successor_cell
from dlu.algorithms.printed.procedures import Factor, State, get_d_u, new_memory, sweep
from dlu.algorithms.printed.triples import Run, best_through, highest_through
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import INFINITE, MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.paths import look_up, trace
from dlu.kernels.pinned import pinned
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP, Fill

# The values of `opt`. Min_add overwrites the label that Get_D_U left in a cell, but the count of finite
# comparisons must still know whether that label was infinite.
_OPEN, _FINAL, _FINAL_WITHOUT_LABEL = range(3)


class Dlu2(NamedTuple):
    """The arrays that DLU2 works in. They are also the table that Get_P reads, in which each look-up is a Get_D."""

    factor: Factor
    subrow: Array  # per node, whether its Get_D_U has run
    opt: Array  # per cell, whether it is final. A row of it has values only once `subrow` is set
    all_nodes: Array  # 0..n-1


class Dlu2Memory:
    """The memory of the shared procedures, and DLU2's own `arrays` around it."""

    def __init__(self, problem: Problem, fill: Fill, symmetric: bool, targets: Array) -> None:
        n = problem.network.n
        self.factor = new_memory(problem, "dlu2", fill, symmetric, None if symmetric else targets)
        subrow, opt = np.empty(n, np.bool_), np.empty((n, n), np.uint8)
        self.arrays = pinned(Dlu2(Factor(*self.factor.arrays), subrow, opt, np.arange(n, dtype=np.uint32)))


def get_d_u_once(state: State, sources: Array, arrays: Dlu2) -> None:
    """Get_D_U for each of these distinct sources, which are the first to have it. Get_P will not repeat it."""
    _open_only(sources, arrays.subrow, arrays.opt)
    get_d_u(state, sources)


def min_add(state: State, pairs: DistinctPairs, arrays: Dlu2) -> None:
    """Make x[s,t] final for each pair, given Get_D_U(s) and Get_D_L(t) (Theorem 4.5a), and copy it out."""
    _, succ, job = state
    _min_add_each(*pairs, arrays, succ, job.output.distances, job.counter)
    job.lap("min_add")


def get_p(state: State, problem: Problem, arrays: Dlu2) -> None:
    """Follow each pair's successors, with a Get_D for each node on the way (Theorem 4.5b)."""
    _, succ, job = state
    assert succ is not None
    job.arcs = trace(arrays, succ, arcs_of(problem.network, job.lengths), problem.pairs, job.output, job.counter)
    job.lap("paths")


@loop
def _open_only(sources: Array, subrow: Array, opt: Array) -> None:
    subrow[:] = False
    for s in sources:
        _open_row(signed(s), subrow, opt)


@inline
def _open_row(s: int, subrow: Array, opt: Array) -> None:
    subrow[s] = True
    opt[s] = _OPEN


@loop
def _min_add_each(
    sources: Array, targets: Array, slots: Array, arrays: Dlu2, succ: Array | None, distances: Array, counter: Counter
) -> None:
    x = arrays.factor.x
    for pair in range(len(slots)):
        s, t = signed(sources[pair]), signed(targets[pair])
        _min_add(s, t, arrays, succ, counter)
        distances[slots[pair]] = x.cells[cell(x, s, t)]


@inline
def _min_add(s: int, t: int, arrays: Dlu2, succ: Array | None, counter: Counter) -> None:
    """Try every node above s and t as the top of the path, unless x[s,t] is final."""
    (x, _, columns), _, opt, all_nodes = arrays
    symmetric = is_symmetric(x)
    flag = (unsigned(t), unsigned(s)) if symmetric and s > t else (unsigned(s), unsigned(t))
    if opt[flag] != _OPEN:
        return
    row, column = line(x, s, UP), line(columns, t, DOWN)
    higher = Run(all_nodes, row, max(s, t) + 1, len(row), 0, 0)
    allow_interrupt(higher.stop - higher.first)
    labelled = cell(columns, s, t) if s > t else cell(x, s, t)
    label = x.cells[labelled]
    distance = best_through(MIN_ADD, s, t, label, higher, column, counter)
    tally(counter, MIN_ADD, higher.stop - higher.first)
    if counter is not None:
        for k in range(higher.first, higher.stop):
            was_infinite = opt[s, k] == _FINAL_WITHOUT_LABEL or (symmetric and opt[t, k] == _FINAL_WITHOUT_LABEL)
            tally(counter, INFINITE, was_infinite or row[k] + column[k] == np.inf)
    if succ is not None:
        if label > distance:
            k = highest_through(higher, column, distance)
            succ[successor_cell(x, s, t)] = succ[cell(x, s, k)]
            if symmetric:
                succ[successor_cell(x, t, s)] = succ[cell(x, t, k)]
        else:
            succ[cell(x, s, t)] = succ[labelled]
    x.cells[cell(x, s, t)] = distance
    opt[flag] = _FINAL if label < np.inf else _FINAL_WITHOUT_LABEL


@look_up.of(Dlu2)
def _get_d(arrays: Dlu2, succ: Array, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    x, lists, _ = arrays.factor
    s, t = signed(x.rank[unsigned(s)]), signed(x.rank[unsigned(t)])
    if not arrays.subrow[unsigned(s)]:
        _open_row(s, arrays.subrow, arrays.opt)
        sweep(s, signed(UP), x, lists, succ, counter)
    _min_add(s, t, arrays, succ, counter)
    return x.cells[cell(x, s, t)], succ[successor_cell(x, s, t)]
