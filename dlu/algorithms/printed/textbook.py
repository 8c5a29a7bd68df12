"""The two all-pairs algorithms that the thesis measures DLU against."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.printed.lists import Lists, arcs_at
from dlu.algorithms.printed.matrix import Matrix, line, load_arcs, whole_lines
from dlu.algorithms.printed.memory import TRAITS, Memory, new_cells, read_answers, require_matrix
from dlu.algorithms.printed.procedures import Factor, analyse, g_lu, get_d_l, initialize, new_memory
from dlu.algorithms.printed.triples import Run, Step, Via, best_through, relax, successor_at
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array, distinct
from dlu.kernels.counter import COMPARISONS, INFINITE, REVERSE_LU, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import loop, signed, unsigned
from dlu.kernels.pinned import pinned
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
    targets = distinct(problem.ranked.targets, problem.network.n)[0]
    return Workspaces(partial(new_memory, problem, "carre", fill, False, targets), partial(_carre, problem, targets))


def _carre(problem: Problem, targets: Array, memory: Memory[Factor], job: Job) -> None:
    factor, succ, _, _ = state = initialize(problem, job, memory)
    g_lu(state)
    get_d_l(state, targets)  # the forward pass
    batch = max(_ARCS_PER_CALL // max(len(factor.lists.nodes), 1), 1)
    for first in range(0, len(targets), batch):
        _backward(targets[first : first + batch], factor.columns, factor.lists, succ, job.counter)
    job.lap("reverse_lu")
    read_answers(problem, job, memory)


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
                    if uo.nodes[b] != t:
                        tally(counter, REVERSE_LU, 1)
                        tally(counter, INFINITE, column[uo.nodes[b]] == np.inf)
                    elif succ is None:  # the arc (s, t) is no comparison, so a log starts from its length
                        known = uo.lengths[b]
            distance, b = best_through(REVERSE_LU, s, t, known, uo, column, succ, counter)
            if succ is not None and b >= 0:
                succ[unsigned(columns.start[2 * t + DOWN] + s)] = succ[unsigned(b)]
            column[s] = distance


@ALGORITHMS.register("floyd-warshall", _FLOYD_WARSHALL_TRAITS, label="Floyd\u2013Warshall", mark=("olive", "X"))
def floyd_warshall(problem: Problem, *, ordered: bool = False) -> Solver:
    """Floyd-Warshall, skipping the rows that cannot reach the pivot; `ordered` takes the pivots by the ordering."""
    require_matrix(problem, "floyd-warshall")
    return Workspaces(partial(_new_square, problem), partial(_floyd_warshall, problem))


def _new_square(problem: Problem) -> Memory[Matrix]:
    n = problem.network.n
    start, size = whole_lines(n, np.arange(n), UP, first=0)
    x = pinned(Matrix(new_cells(n, "floyd-warshall", size), start, n, 0, problem.rank))
    return Memory(problem, "floyd-warshall", x, x)


def _floyd_warshall(problem: Problem, memory: Memory[Matrix], job: Job) -> None:
    x, succ = memory.arrays, memory.successors(job)
    x.cells.fill(np.inf)
    _initialize_square(x, succ, problem.network.tails, problem.network.heads, job.lengths.values)
    job.lap("initialize")
    if not _pivot_on_each(x, memory.all_nodes, succ, job.counter):
        raise CycleSuspected
    job.lap("search")
    read_answers(problem, job, memory)


@loop
def _initialize_square(x: Matrix, succ: Array | None, tails: Array, heads: Array, lengths: Array) -> None:
    for s in range(len(x.rank)):
        line(x, s, UP)[s] = 0.0
    load_arcs(x, succ, tails, heads, lengths)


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
            row = Step(COMPARISONS, s, UP, x.start[2 * s + UP], 0)
            via = Via(k, x_s[k], successor_at(succ, row.start + k))
            relax(row, x.cells, via, Run(all_nodes, x_k, 0, n, 0, 0), succ, counter)
            if x_s[s] < 0:
                return False
    return True
