"""Algorithms 5 and 6 of the thesis."""

from dataclasses import replace
from functools import partial

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.printed import procedures as p
from dlu.algorithms.printed.matrix import (
    TRAITS,
    Matrices,
    Matrix,
    load_arcs,
    read_answers,
    read_distances,
    require_matrix,
    require_room,
    triangles,
    whole_lines,
)
from dlu.algorithms.registry import ALGORITHMS
from dlu.base.arrays import Array, distinct
from dlu.kernels.ascending import new_ascending
from dlu.kernels.counter import DLU_COUNTS, FILL_INS
from dlu.kernels.paths import trace
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP, Fill, symbolic_lu

_TRAITS = replace(TRAITS, counts=(*DLU_COUNTS, "comparisons_finite"))


def analyse(problem: Problem, name: str, symmetric: bool = False) -> Fill:
    """Which arcs di and uo can hold, whatever the lengths."""
    require_matrix(problem, name, symmetric)
    network, rank = problem.network, problem.rank
    fill: Fill = problem.once("fill", lambda: symbolic_lu(network.n, rank[network.tails], rank[network.heads]))
    require_room(network.n, name, (4.0 if symmetric else 8.0) * network.n**2 + 12.0 * len(fill.nodes))
    return fill


def new_factor(fill: Fill, symmetric: bool = False) -> tuple[Matrix, p.Lists]:
    n = len(fill.pruned_end) // 2
    size = max(len(fill.nodes), 2 * n)  # Reverse_LU lists two lines here
    room = np.diff(fill.offsets).reshape(n, 2).T.ravel()  # all of uo and then all of di, as the sweeps read them
    runs = np.zeros((2 * n, 4), np.int64)
    runs[:, 0] = (np.cumsum(room) - room).reshape(2, n).T.ravel()
    lists = p.Lists(fill, runs, np.empty(size, np.uint32), np.empty(size), new_ascending(n))
    return triangles(n, symmetric), lists


def factor(problem: Problem, job: Job, x: Matrix, lists: p.Lists, succ: Array | None) -> None:
    """Initialize and run G_LU."""
    p.clear_augmented(x, lists.fill)
    load_arcs(x, succ, arcs_of(problem.network, job.lengths), problem.rank)
    job.lap("initialize")
    if not p.g_lu(x, lists, succ, job.counter):
        raise CycleSuspected
    if job.counter is not None:
        listed = (lists.runs[:, 1] - lists.runs[:, 0]).sum()
        job.counter[FILL_INS] = listed - np.count_nonzero(job.lengths.values < np.inf)
    job.lap("g_lu")


@ALGORITHMS.register("dlu1", _TRAITS, label="DLU1", mark=("vermilion", "s"))
def dlu1(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU1: G_LU, Acyclic_L, Acyclic_U and Reverse_LU, down to the lowest requested nodes."""
    make = partial(new_factor, analyse(problem, "dlu1", symmetric), symmetric)
    return partial(_dlu1, problem, problem.corner, Matrices(problem.network.n, "dlu1", make))


def _dlu1(problem: Problem, corner: tuple[int, int, int], spaces: Matrices, job: Job) -> None:
    n = problem.network.n
    i0, j0, k0 = corner
    if job.paths and j0 < n:
        i0, k0 = 0, j0
    with spaces.lend(job.paths) as ((x, lists), succ):
        if x.symmetric:
            i0 = j0 = min(i0, j0)
        factor(problem, job, x, lists, succ)
        if not x.symmetric:
            p.sweep_each(np.arange(j0, n, dtype=np.uint32), DOWN, x, lists, succ, job.counter)
        job.lap("acyclic_l")
        p.sweep_each(np.arange(i0, n, dtype=np.uint32), UP, x, lists, succ, job.counter)
        job.lap("acyclic_u")
        p.reverse_lu((i0, j0, k0), x, lists, succ, job.counter)
        job.lap("reverse_lu")
        read_answers(problem, job, x, succ)


@ALGORITHMS.register("dlu2", _TRAITS, label="DLU2", mark=("blue", "o"))
def dlu2(problem: Problem, *, symmetric: bool = False) -> Solver:
    """Wang's DLU2: G_LU, then Get_D for each pair and Get_P for each path."""
    fill, n, (sources, targets, _) = analyse(problem, "dlu2", symmetric), problem.network.n, problem.ranked
    if symmetric:
        sources, targets = np.concatenate([sources, targets]), targets[:0]
    sources, targets = distinct(sources, n)[0], distinct(targets, n)[0]

    def make() -> p.Dlu2:
        x, lists = new_factor(fill, symmetric)
        columns = x if symmetric else whole_lines(n, targets, DOWN)
        flags = np.empty(n, np.bool_), np.empty((n, n), np.uint8)
        return p.Dlu2(x, lists, columns, *flags, np.arange(n, dtype=np.uint32))

    return partial(_dlu2, problem, sources, targets, Matrices(n, "dlu2", make))


def _dlu2(problem: Problem, sources: Array, targets: Array, spaces: Matrices, job: Job) -> None:
    """Get_D's three steps are taken for all the pairs in turn, so that each can be timed."""
    with spaces.lend(job.paths) as (state, succ):
        state.subrow[:] = False
        factor(problem, job, state.x, state.lists, succ)
        p.sweep_each(targets, DOWN, state.columns, state.lists, succ, job.counter)
        job.lap("acyclic_l")
        p.get_d_u_each(sources, state, succ, job.counter)
        job.lap("acyclic_u")
        p.min_add_each(problem.ranked, state, succ, job.counter)
        read_distances(state.x, problem.ranked, job.output.distances)
        job.lap("min_add")
        if succ is not None:
            table, arcs = p.Dlu2Table(state, succ, problem.rank), arcs_of(problem.network, job.lengths)
            job.arcs = trace(table, arcs, problem.pairs, job.output, job.counter)
            job.lap("paths")
