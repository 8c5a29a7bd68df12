"""The two all-pairs algorithms that the thesis measures DLU against."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.printed.lists import Lists, arcs_at
from dlu.algorithms.printed.matrix import (
    TRAITS,
    Matrices,
    Matrix,
    line,
    load_arcs,
    read_answers,
    require_matrix,
    whole_lines,
)
from dlu.algorithms.printed.procedures import Factor, analyse, g_lu, get_d_l, initialize, new_factor
from dlu.algorithms.printed.triples import Run, Step, best_through, highest_through, relax, reroute
from dlu.algorithms.registry import ALGORITHMS
from dlu.base.arrays import Array, distinct
from dlu.kernels.counter import COMPARISONS, INFINITE, REVERSE_LU, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import loop, signed
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP

_COUNTS = ("comparisons", "comparisons_finite")
_CARRE_TRAITS = replace(
    TRAITS, counts=(*_COUNTS, "comparisons_g_lu", "comparisons_acyclic_l", "comparisons_reverse_lu", "fill_ins")
)
_FLOYD_WARSHALL_TRAITS = replace(TRAITS, counts=_COUNTS, ordered_if="ordered")
_ARCS_PER_CALL = 2**26  # Ctrl-C acts between the calls of the backward pass, which `allow_interrupt` would slow.


@ALGORITHMS.register("carre", _CARRE_TRAITS, label="Carré", mark=("pink", "v"))
def carre(problem: Problem) -> Solver:
    """Carré's Gaussian elimination: G_LU, then a forward and a backward pass per destination."""
    fill = analyse(problem, "carre")
    n = problem.network.n
    targets = distinct(problem.ranked.targets, n)[0]
    matrices = Matrices(n, "carre", lambda: (new_factor(fill), whole_lines(n, targets, DOWN)))
    return partial(_carre, problem, targets, matrices)


def _carre(problem: Problem, targets: Array, matrices: Matrices[tuple[Factor, Matrix]], job: Job) -> None:
    with matrices.lend(job.paths) as ((factor, columns), succ):
        state = initialize(problem, job, factor, succ)
        g_lu(state)
        get_d_l(state, targets, columns)  # the forward pass
        batch = max(_ARCS_PER_CALL // max(len(state.lists.nodes), 1), 1)
        for first in range(0, len(targets), batch):
            _backward(targets[first : first + batch], columns, state.lists, succ, job.counter)
        job.lap("reverse_lu")
        read_answers(problem, job, columns, succ)


@loop
def _backward(targets: Array, columns: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Back substitution: from the top down, s takes its best upward arc to a finished node."""
    for j in range(len(targets)):
        t = signed(targets[j])
        column = line(columns, t, DOWN)
        column[:t] = np.inf
        column[t] = 0.0
        for s in range(len(column) - 1, -1, -1):
            if s == t:
                continue
            uo = arcs_at(lists, s, UP)
            known = column[s]
            if counter is not None:
                for b in range(uo.first, uo.stop):
                    if uo.nodes[b] == t:  # the arc (s, t) is no comparison, so a log starts from its length
                        known = uo.lengths[b]
                    else:
                        tally(counter, REVERSE_LU, 1)
                        tally(counter, INFINITE, column[uo.nodes[b]] == np.inf)
            distance = best_through(Step(REVERSE_LU, s, UP, False), t, known, uo, column, counter)
            if succ is not None and column[s] > distance:
                reroute(succ, s, highest_through(uo, column, distance), t, False)
            column[s] = distance


@ALGORITHMS.register("floyd-warshall", _FLOYD_WARSHALL_TRAITS, label="Floyd\u2013Warshall", mark=("olive", "X"))
def floyd_warshall(problem: Problem, *, ordered: bool = False) -> Solver:
    """Floyd-Warshall, skipping the rows that cannot reach the pivot; `ordered` takes the pivots by the ordering."""
    require_matrix(problem, "floyd-warshall")
    n = problem.network.n
    all_nodes = np.arange(n, dtype=np.uint32)
    matrices = Matrices(n, "floyd-warshall", partial(whole_lines, n, all_nodes, UP))
    return partial(_floyd_warshall, problem, all_nodes, matrices)


def _floyd_warshall(problem: Problem, all_nodes: Array, matrices: Matrices[Matrix], job: Job) -> None:
    with matrices.lend(job.paths) as (x, succ):
        diagonal = x.start[UP::2] + all_nodes
        x.cells[:] = np.inf
        x.cells[diagonal] = 0.0
        load_arcs(x, succ, arcs_of(problem.network, job.lengths), problem.rank)
        job.lap("initialize")
        if not _pivot_on_each(x, all_nodes, succ, job.counter):
            raise CycleSuspected
        job.lap("search")
        read_answers(problem, job, x, succ)


@loop
def _pivot_on_each(x: Matrix, all_nodes: Array, succ: Array | None, counter: Counter) -> bool:
    """False on a negative cycle."""
    n = len(all_nodes)
    for k in range(n):
        allow_interrupt(n * n)
        x_k = line(x, k, UP)
        unreached = 0
        if counter is not None:
            for x_kt in x_k:
                unreached += x_kt == np.inf
        for s in range(n):
            x_s = line(x, s, UP)
            if s == k or x_s[k] == np.inf:
                continue
            # `relax` counts the whole row, but neither t = s nor t = k is a comparison.
            tally(counter, COMPARISONS, -2)
            tally(counter, INFINITE, unreached - (x_k[s] == np.inf))
            relax(Step(COMPARISONS, s, UP, False), x_s, k, x_s[k], Run(all_nodes, x_k, 0, n, 0, 0), succ, counter)
            if x_s[s] < 0:
                return False
    return True
