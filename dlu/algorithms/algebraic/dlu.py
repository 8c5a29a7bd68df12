"""Algorithms 5 and 6 of the thesis."""

from functools import partial

import numpy as np

from dlu.algorithms.algebraic import procedures as p
from dlu.algorithms.algebraic.matrix import (
    TRAITS,
    Lists,
    Matrix,
    empty_lists,
    initialize,
    read_answers,
    read_distances,
    require_matrix,
)
from dlu.algorithms.problem import ALGORITHMS, DLU_COUNTS, CycleSuspected, Job, Problem, Solver, arcs_of, distinct
from dlu.kernels.jit import Array
from dlu.kernels.tracing import trace

_TRAITS = {"ordering": "natural", "counts": DLU_COUNTS, **TRAITS}


def factor(problem: Problem, job: Job, name: str, symmetric: bool) -> tuple[Matrix, Lists, Lists, Array | None]:
    """Initialize and run G_LU. Returns x, di, uo and succ."""
    n = problem.network.n
    x, succ = initialize(problem, job, name, symmetric)
    uo = empty_lists(n)
    di = uo if symmetric else empty_lists(n)
    down = np.zeros((0, 0) if symmetric else (n, n), np.bool_)
    if symmetric and job.lengths.negative:
        raise CycleSuspected  # an edge there and back
    if not symmetric:
        p.mark_down_arcs(arcs_of(problem.network, job.lengths), problem.rank, down)
    job.lap("initialize")
    if not p.g_lu(x, di, uo, down, succ, job.counter):
        raise CycleSuspected
    job.lap("g_lu")
    return x, di, uo, succ


@ALGORITHMS.register("dlu1", **_TRAITS)
def dlu1(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU1: G_LU, Acyclic_L, Acyclic_U and Reverse_LU, down to the lowest requested nodes."""
    require_matrix(problem, "dlu1", symmetric)
    return partial(_dlu1, problem, problem.corner, symmetric)


def _dlu1(problem: Problem, corner: tuple[int, int, int], symmetric: bool, job: Job) -> None:
    n = problem.network.n
    i0, j0, k0 = corner
    if job.paths and j0 < n:
        i0, k0 = 0, j0
    if symmetric:
        i0 = j0 = min(i0, j0)
    x, di, uo, succ = factor(problem, job, "dlu1", symmetric)
    if not symmetric:
        p.acyclic_l(j0, x, di, succ, job.counter)
    job.lap("acyclic_l")
    p.acyclic_u(i0, x, uo, succ, job.counter)
    job.lap("acyclic_u")
    p.reverse_lu((i0, j0, k0), x, uo, succ, job.counter)
    job.lap("reverse_lu")
    read_answers(problem, job, x, succ)


@ALGORITHMS.register("dlu2", **_TRAITS)
def dlu2(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU2: G_LU, then Get_D for each pair and Get_P for each path."""
    require_matrix(problem, "dlu2", symmetric)
    n, (sources, targets, _) = problem.network.n, problem.ranked
    if symmetric:
        sources, targets = np.concatenate([sources, targets]), targets[:0]
    return partial(_dlu2, problem, distinct(sources, n)[0], distinct(targets, n)[0], symmetric)


def _dlu2(problem: Problem, sources: Array, targets: Array, symmetric: bool, job: Job) -> None:
    """Get_D's three steps are taken for all the pairs in turn, so that each can be timed."""
    n = problem.network.n
    x, di, uo, succ = factor(problem, job, "dlu2", symmetric)
    column_of = np.empty(n, np.uint32)
    column_of[targets] = np.arange(len(targets))
    subrow, opt = np.zeros(n, np.bool_), np.zeros(len(x.cells), np.bool_)
    state = p.Dlu2(x, di, uo, np.empty((len(targets), n)), column_of, subrow, opt)
    p.get_d_l_each(targets, state, succ, job.counter)
    job.lap("acyclic_l")
    p.get_d_u_each(sources, state, succ, job.counter)
    job.lap("acyclic_u")
    p.min_add_each(problem.ranked, state, succ, job.counter)
    read_distances(x, problem.ranked, job.output.distances)
    job.lap("min_add")
    if succ is not None:
        table, arcs = p.Dlu2Table(state, succ, problem.rank), arcs_of(problem.network, job.lengths)
        job.arcs = trace(table, arcs, problem.demand, job.output, job.counter)
        job.lap("paths")
