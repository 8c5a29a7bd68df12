"""The two all-pairs algorithms that the thesis measures DLU against."""

from functools import partial

import numpy as np

from dlu.algorithms.algebraic.dlu import factor
from dlu.algorithms.algebraic.matrix import (
    TRAITS,
    Lists,
    Matrix,
    cell,
    initialize,
    read_answers,
    require_matrix,
    reroute,
    row,
)
from dlu.algorithms.algebraic.procedures import get_d_l
from dlu.algorithms.problem import ALGORITHMS, CycleSuspected, Job, Problem, Solver, distinct
from dlu.kernels.jit import COMPARISONS, REVERSE_LU, Array, Counter, loop, signed, tally

_CARRE_COUNTS = ("comparisons", "comparisons_g_lu", "comparisons_acyclic_l", "comparisons_reverse_lu", "fill_ins")


@ALGORITHMS.register("carre", ordering="natural", counts=_CARRE_COUNTS, **TRAITS)
def carre(problem: Problem) -> Solver:
    """Carré's Gaussian elimination: G_LU, then a forward and a backward pass per destination."""
    require_matrix(problem, "carre")
    return partial(_carre, problem, distinct(problem.ranked.targets, problem.network.n)[0])


def _carre(problem: Problem, targets: Array, job: Job) -> None:
    x, di, uo, succ = factor(problem, job, "carre", symmetric=False)
    columns = np.empty((len(targets), problem.network.n))
    _forward(targets, columns, di, succ, job.counter)
    job.lap("acyclic_l")
    _backward(targets, columns, x, uo, succ, job.counter)
    job.lap("reverse_lu")
    read_answers(problem, job, x, succ)


@loop
def _forward(targets: Array, columns: Array, di: Lists, succ: Array | None, counter: Counter) -> None:
    for j in range(len(targets)):
        get_d_l(signed(targets[j]), columns[j], di, succ, counter)


@loop
def _backward(targets: Array, columns: Array, x: Matrix, uo: Lists, succ: Array | None, counter: Counter) -> None:
    """Back substitution: from the top down, s takes its best upward arc to a finished node."""
    for j in range(len(targets)):
        t, column = signed(targets[j]), columns[j]
        column[t] = 0.0
        for s in range(len(column) - 1, -1, -1):
            if s == t:
                continue
            best = column[s] if s > t else x.cells[cell(x, s, t)]
            for b in range(uo.offsets[s], uo.offsets[s + 1]):
                k = uo.nodes[b]
                tally(counter, REVERSE_LU, k != t)
                if best > uo.lengths[b] + column[k]:
                    best = uo.lengths[b] + column[k]
                    reroute(succ, s, k, t, False)
            column[s] = x.cells[cell(x, s, t)] = best


@ALGORITHMS.register("floyd-warshall", counts=("comparisons",), **TRAITS)
def floyd_warshall(problem: Problem) -> Solver:
    """Floyd-Warshall on the whole matrix, skipping the rows that cannot reach the pivot."""
    require_matrix(problem, "floyd-warshall")
    return partial(_floyd_warshall, problem)


def _floyd_warshall(problem: Problem, job: Job) -> None:
    x, succ = initialize(problem, job, "floyd-warshall")
    job.lap("initialize")
    if not _pivot(x, succ, job.counter):
        raise CycleSuspected
    job.lap("search")
    read_answers(problem, job, x, succ)


@loop
def _pivot(x: Matrix, succ: Array | None, counter: Counter) -> bool:
    n = len(x.start)
    for k in range(n):
        x_k = row(x, k)
        for s in range(n):
            x_s = row(x, s)
            x_sk = x_s[k]
            if s == k or x_sk == np.inf:
                continue
            tally(counter, COMPARISONS, n - 2)
            for t in range(n):
                if succ is None:
                    x_s[t] = min(x_s[t], x_sk + x_k[t])
                elif x_s[t] > x_sk + x_k[t]:
                    x_s[t] = x_sk + x_k[t]
                    reroute(succ, s, k, t, False)
            if x_s[s] < 0:
                return False
    return True
