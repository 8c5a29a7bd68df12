"""Algorithms 5 and 6 of the thesis."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.printed.get_d import Dlu2Memory, get_d_u_once, get_p, min_add
from dlu.algorithms.printed.memory import TRAITS, Memory, read_answers
from dlu.algorithms.printed.procedures import (
    Factor,
    acyclic_l,
    acyclic_u,
    analyse,
    g_lu,
    get_d_l,
    initialize,
    new_memory,
    reverse_lu,
)
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array, distinct
from dlu.kernels.counter import DLU_COUNTS

_TRAITS = replace(TRAITS, counts=(*DLU_COUNTS, "comparisons_finite"))


@ALGORITHMS.register("dlu1", _TRAITS, label="DLU1", mark=("vermilion", "s"))
def dlu1(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU1: G_LU, Acyclic_L, Acyclic_U and Reverse_LU, down to the lowest requested nodes."""
    fill = analyse(problem, "dlu1", symmetric)
    memory = partial(new_memory, problem, "dlu1", fill, symmetric, targets=None)
    return Workspaces(memory, partial(_dlu1, problem, problem.corner, symmetric))


def _dlu1(problem: Problem, corner: tuple[int, int, int], symmetric: bool, memory: Memory[Factor], job: Job) -> None:
    """Algorithm 5."""
    i0, j0, k0 = corner
    if job.paths and len(problem.pairs.slots):  # a path may pass any node, so the targets' whole columns are needed
        i0, k0 = 0, j0
    if symmetric:  # rows and columns are the same cells
        i0 = j0 = min(i0, j0)
    state = initialize(problem, job, memory)

    g_lu(state)
    acyclic_l(state, j0)
    acyclic_u(state, i0)
    reverse_lu(state, i0, j0, k0)

    read_answers(problem, job, memory)


@ALGORITHMS.register("dlu2", _TRAITS, label="DLU2", mark=("blue", "o"))
def dlu2(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU2: G_LU, then Get_D for each pair and Get_P for each path."""
    fill = analyse(problem, "dlu2", symmetric)
    n = problem.network.n
    sources, targets, _ = problem.ranked
    if symmetric:  # a target's column is its row, so Get_D_U serves both ends
        sources, targets = np.concatenate([sources, targets]), targets[:0]
    sources, targets = distinct(sources, n)[0], distinct(targets, n)[0]
    memory = partial(Dlu2Memory, problem, fill, symmetric, None if symmetric else targets)
    return Workspaces(memory, partial(_dlu2, problem, sources, targets))


def _dlu2(problem: Problem, sources: Array, targets: Array, memory: Dlu2Memory, job: Job) -> None:
    """Algorithm 6. Each of Get_D's three steps is taken for all the pairs before the next, so that it can be timed."""
    state = initialize(problem, job, memory.shared)

    g_lu(state)
    get_d_l(state, targets)
    get_d_u_once(state, sources, memory.arrays)
    min_add(state, problem.ranked, memory.arrays)
    if job.paths:
        get_p(job, memory)
