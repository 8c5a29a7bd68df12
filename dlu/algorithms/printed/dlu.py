"""Algorithms 5 and 6 of the thesis."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.printed.get_d import Dlu2, get_d_u_once, get_p, min_add, new_dlu2
from dlu.algorithms.printed.matrix import TRAITS, Matrices, read_answers
from dlu.algorithms.printed.procedures import (
    Factor,
    acyclic_l,
    acyclic_u,
    analyse,
    g_lu,
    get_d_l,
    initialize,
    new_factor,
    reverse_lu,
)
from dlu.algorithms.registry import ALGORITHMS
from dlu.base.arrays import Array, distinct
from dlu.kernels.counter import DLU_COUNTS

_TRAITS = replace(TRAITS, counts=(*DLU_COUNTS, "comparisons_finite"))


@ALGORITHMS.register("dlu1", _TRAITS, label="DLU1", mark=("vermilion", "s"))
def dlu1(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU1: G_LU, Acyclic_L, Acyclic_U and Reverse_LU, down to the lowest requested nodes."""
    fill = analyse(problem, "dlu1", symmetric)
    matrices = Matrices(problem.network.n, "dlu1", partial(new_factor, fill, symmetric))
    return partial(_dlu1, problem, problem.corner, matrices)


def _dlu1(problem: Problem, corner: tuple[int, int, int], matrices: Matrices[Factor], job: Job) -> None:
    """Algorithm 5."""
    i0, j0, k0 = corner
    if job.paths and len(problem.pairs.slots):  # a path may pass any node, so the targets' whole columns are needed
        i0, k0 = 0, j0
    with matrices.lend(job.paths) as (factor, succ):
        if factor.x.symmetric:  # rows and columns are the same cells
            i0 = j0 = min(i0, j0)
        state = initialize(problem, job, factor, succ)

        g_lu(state)
        acyclic_l(state, j0)
        acyclic_u(state, i0)
        reverse_lu(state, i0, j0, k0)

        read_answers(problem, job, state.x, succ)


@ALGORITHMS.register("dlu2", _TRAITS, label="DLU2", mark=("blue", "o"))
def dlu2(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU2: G_LU, then Get_D for each pair and Get_P for each path."""
    fill = analyse(problem, "dlu2", symmetric)
    n = problem.network.n
    sources, targets, _ = problem.ranked
    if symmetric:  # a target's column is its row, so Get_D_U serves both ends
        sources, targets = np.concatenate([sources, targets]), targets[:0]
    sources, targets = distinct(sources, n)[0], distinct(targets, n)[0]
    matrices = Matrices(n, "dlu2", partial(new_dlu2, fill, targets, symmetric))
    return partial(_dlu2, problem, sources, targets, matrices)


def _dlu2(problem: Problem, sources: Array, targets: Array, matrices: Matrices[Dlu2], job: Job) -> None:
    """Algorithm 6. Each of Get_D's three steps is taken for all the pairs before the next, so that it can be timed."""
    with matrices.lend(job.paths) as (arrays, succ):
        arrays.subrow[:] = False
        state = initialize(problem, job, Factor(arrays.x, arrays.lists), succ)

        g_lu(state)
        get_d_l(state, targets, arrays.columns)
        get_d_u_once(state, sources, arrays)
        min_add(state, problem.ranked, arrays)
        if job.paths:
            get_p(state, problem, arrays)
