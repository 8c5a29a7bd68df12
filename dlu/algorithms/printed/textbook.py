"""The two all-pairs algorithms that the thesis measures DLU against."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.printed.dlu import analyse, factor, new_factor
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
from dlu.algorithms.printed.procedures import Lists, arcs_at, sweep_each
from dlu.algorithms.printed.triples import Run, Step, best_through, highest_through, relax, reroute
from dlu.algorithms.registry import ALGORITHMS
from dlu.base.arrays import Array, distinct
from dlu.kernels.counter import COMPARISONS, INFINITE, REVERSE_LU, Counter, tally
from dlu.kernels.jit import loop, signed
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP

_COUNTS = ("comparisons", "comparisons_finite")
_CARRE_COUNTS = (*_COUNTS, "comparisons_g_lu", "comparisons_acyclic_l", "comparisons_reverse_lu", "fill_ins")


@ALGORITHMS.register("carre", replace(TRAITS, counts=_CARRE_COUNTS), label="Carré", mark=("pink", "v"))
def carre(problem: Problem) -> Solver:
    """Carré's Gaussian elimination: G_LU, then a forward and a backward pass per destination."""
    fill, n = analyse(problem, "carre"), problem.network.n
    targets = distinct(problem.ranked.targets, n)[0]
    spaces = Matrices(n, "carre", lambda: (*new_factor(fill), whole_lines(n, targets, DOWN)))
    return partial(_carre, problem, targets, spaces)


def _carre(problem: Problem, targets: Array, spaces: Matrices, job: Job) -> None:
    with spaces.lend(job.paths) as ((x, lists, columns), succ):
        factor(problem, job, x, lists, succ)
        sweep_each(targets, DOWN, columns, lists, succ, job.counter)
        job.lap("acyclic_l")
        _backward(targets, columns, lists, succ, job.counter)
        job.lap("reverse_lu")
        read_answers(problem, job, columns, succ)


@loop
def _backward(targets: Array, columns: Matrix, lists: Lists, succ: Array | None, counter: Counter) -> None:
    """Back substitution: from the top down, s takes its best upward arc to a finished node."""
    for j in range(len(targets)):
        t = signed(targets[j])
        column = line(columns, t, DOWN)
        column[:t], column[t] = np.inf, 0.0
        for s in range(len(column) - 1, -1, -1):
            if s == t:
                continue
            uo, known = arcs_at(lists, s, UP), column[s]
            if counter is not None:
                for b in range(uo.first, uo.last):
                    known = uo.lengths[b] if uo.nodes[b] == t else known  # the arc (s, t) itself is no comparison
                    tally(counter, REVERSE_LU, uo.nodes[b] != t)
                    tally(counter, INFINITE, column[uo.nodes[b]] == np.inf)
            through = best_through(Step(REVERSE_LU, s, UP, False), t, known, uo, column, counter)
            if succ is not None and column[s] > through:
                reroute(succ, s, highest_through(uo, column, through), t, False)
            column[s] = through


@ALGORITHMS.register(
    "floyd-warshall",
    replace(TRAITS, counts=_COUNTS, ordered_if="ordered"),
    label="Floyd\u2013Warshall",
    mark=("olive", "X"),
)
def floyd_warshall(problem: Problem, *, ordered: bool = False) -> Solver:
    """Floyd-Warshall, skipping the rows that cannot reach the pivot; `ordered` takes the pivots by the ordering."""
    require_matrix(problem, "floyd-warshall")
    every = np.arange(problem.network.n, dtype=np.uint32)
    spaces = Matrices(len(every), "floyd-warshall", partial(whole_lines, len(every), every, UP))
    return partial(_floyd_warshall, problem, every, spaces)


def _floyd_warshall(problem: Problem, every: Array, spaces: Matrices, job: Job) -> None:
    with spaces.lend(job.paths) as (x, succ):
        x.cells[:] = np.inf
        x.cells[x.start[UP::2] + every] = 0.0
        load_arcs(x, succ, arcs_of(problem.network, job.lengths), problem.rank)
        job.lap("initialize")
        if not _pivot(x, every, succ, job.counter):
            raise CycleSuspected
        job.lap("search")
        read_answers(problem, job, x, succ)


@loop
def _pivot(x: Matrix, every: Array, succ: Array | None, counter: Counter) -> bool:
    n = len(every)
    for k in range(n):
        x_k, unreached = line(x, k, UP), 0
        if counter is not None:
            for x_kt in x_k:
                unreached += x_kt == np.inf
        for s in range(n):
            x_s = line(x, s, UP)
            if s == k or x_s[k] == np.inf:
                continue
            tally(counter, COMPARISONS, -2)  # neither t = s nor t = k is a comparison
            tally(counter, INFINITE, unreached - (x_k[s] == np.inf))
            relax(Step(COMPARISONS, s, UP, False), x_s, k, x_s[k], Run(every, x_k, 0, n, 0, 0), succ, counter)
            if x_s[s] < 0:
                return False
    return True
