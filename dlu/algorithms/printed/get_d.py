"""DLU2's own procedures: Get_D, which is Get_D_L, Get_D_U and Min_add for one pair; and Get_P."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.algorithms.printed.lists import Lists
from dlu.algorithms.printed.matrix import Matrix, cell, line, read_distances, size_of, whole_lines
from dlu.algorithms.printed.procedures import State, get_d_u, new_factor, sweep
from dlu.algorithms.printed.triples import Run, Step, best_through, highest_through, reroute
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import INFINITE, MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed
from dlu.kernels.paths import look_up, trace
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP, Fill

# The values of `opt`. Min_add overwrites the label that Get_D_U left in a cell, but the count of finite
# comparisons must still know whether that label was infinite.
_OPEN, _FINAL, _FINAL_WITHOUT_LABEL = range(3)


class Dlu2(NamedTuple):
    """The memory that DLU2 works in."""

    x: Matrix
    lists: Lists
    columns: Matrix  # what Get_D_L finds for the targets
    subrow: Array  # per node, whether its Get_D_U has run
    opt: Array  # per cell, whether it is final. A row of it has values only once `subrow` is set
    all_nodes: Array  # 0..n-1


class _Distances(NamedTuple):
    """The table that Get_P reads: each look-up is a Get_D."""

    arrays: Dlu2
    succ: Array
    rank: Array


def new_dlu2(fill: Fill, targets: Array, symmetric: bool = False) -> Dlu2:
    x, lists = new_factor(fill, symmetric)
    n = size_of(x)
    return Dlu2(
        x,
        lists,
        columns=x if symmetric else whole_lines(n, targets, DOWN),
        subrow=np.empty(n, np.bool_),
        opt=np.empty((n, n), np.uint8),
        all_nodes=np.arange(n, dtype=np.uint32),
    )


def get_d_u_once(state: State, sources: Array, arrays: Dlu2) -> None:
    """Get_D_U for each of these distinct sources, none of which has had it. Get_P will not repeat it."""
    _open_rows(sources, arrays.subrow, arrays.opt)
    get_d_u(state, sources)


def min_add(state: State, pairs: DistinctPairs, arrays: Dlu2) -> None:
    """Make x[s,t] final for each pair, given Get_D_U(s) and Get_D_L(t) (Theorem 4.5a), and copy it out."""
    _min_add_each(pairs, arrays, state.succ, state.job.counter)
    read_distances(state.x, pairs, state.job.output.distances)
    state.job.lap("min_add")


def get_p(state: State, problem: Problem, arrays: Dlu2) -> None:
    """Follow each pair's successors, with a Get_D for each node on the way (Theorem 4.5b)."""
    job = state.job
    assert state.succ is not None
    distances = _Distances(arrays, state.succ, problem.rank)
    job.arcs = trace(distances, arcs_of(problem.network, job.lengths), problem.pairs, job.output, job.counter)
    job.lap("paths")


@loop
def _open_rows(sources: Array, subrow: Array, opt: Array) -> None:
    for s in sources:
        _open_row(signed(s), subrow, opt)


@inline
def _open_row(s: int, subrow: Array, opt: Array) -> None:
    subrow[s] = True
    opt[s] = _OPEN


@loop
def _min_add_each(pairs: DistinctPairs, arrays: Dlu2, succ: Array | None, counter: Counter) -> None:
    for pair in range(len(pairs.slots)):
        _min_add(signed(pairs.sources[pair]), signed(pairs.targets[pair]), arrays, succ, counter)


@inline
def _min_add(s: int, t: int, arrays: Dlu2, succ: Array | None, counter: Counter) -> None:
    """Try every node above s and t as the top of the path, unless x[s,t] is final."""
    x, opt = arrays.x, arrays.opt
    flag = (t, s) if x.symmetric and s > t else (s, t)
    if opt[flag] != _OPEN:
        return
    row, column = line(x, s, UP), line(arrays.columns, t, DOWN)
    higher = Run(arrays.all_nodes, row, max(s, t) + 1, len(row), 0, 0)
    allow_interrupt(higher.stop - higher.first)
    label = column[s] if s > t else row[t]
    distance = best_through(Step(MIN_ADD, s, UP, x.symmetric), t, label, higher, column, counter)
    tally(counter, MIN_ADD, higher.stop - higher.first)
    if counter is not None:
        for k in range(higher.first, higher.stop):
            was_infinite = opt[s, k] == _FINAL_WITHOUT_LABEL or (x.symmetric and opt[t, k] == _FINAL_WITHOUT_LABEL)
            tally(counter, INFINITE, was_infinite or row[k] + column[k] == np.inf)
    if succ is not None and label > distance:
        reroute(succ, s, highest_through(higher, column, distance), t, x.symmetric)
    x.cells[cell(x, s, t)] = distance
    opt[flag] = _FINAL if label < np.inf else _FINAL_WITHOUT_LABEL


@look_up.of(_Distances)
def _get_d(distances: _Distances, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """Get_D for a node on the way to a requested target, whose Get_D_L has been run."""
    arrays, succ, rank = distances
    s, t = signed(rank[s]), signed(rank[t])
    if not arrays.subrow[s]:
        _open_row(s, arrays.subrow, arrays.opt)
        sweep(s, signed(UP), arrays.x, arrays.lists, succ, counter)
    _min_add(s, t, arrays, succ, counter)
    return arrays.x.cells[cell(arrays.x, s, t)], succ[s, t]
