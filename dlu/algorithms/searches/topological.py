"""The label-correcting codes that scan in topological order."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.searches.correcting import NEW, POSTPONED, QUEUED, SCANNED, TRAITS, Work, begin, correct
from dlu.algorithms.searches.search import Search, Tree, grow
from dlu.base.arrays import Array, inverse
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, Counter, tally
from dlu.kernels.cycles import node_on_cycle
from dlu.kernels.jit import inline
from dlu.structure.topological import upward_order


class GoldbergRadzik(NamedTuple):
    """`work.now` holds the nodes labelled in the last pass, `work.later` the order of this one.

    GOR1 `lowers` labels as it sorts.
    """

    work: Work
    stack: Array
    next_arc: Array
    lowers: bool


@grow.of(GoldbergRadzik)
def _goldberg_radzik(
    method: GoldbergRadzik, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter
) -> bool:
    """Each pass scans, in topological order, what the labelled nodes reach by admissible arcs."""
    work, (label, parent) = method.work, tree
    begin(work, tree, starts)
    labelled, patience = len(starts), work.patience
    while labelled > 0:
        ordered = 0
        for u in work.now[:labelled]:
            if work.state[u] == QUEUED:
                work.state[u] = SCANNED
                if _can_improve(arcs, label, u, counter):
                    ordered = _order_from(method, arcs, tree, u, ordered, counter)
        labelled = 0
        for i in range(ordered - 1, -1, -1):
            u = work.later[i]
            work.state[u] = SCANNED
            tally(counter, SCANS, 1)
            for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
                v, through_u = arcs.heads[arc], label[u] + arcs.lengths[arc]
                tally(counter, COMPARISONS, 1)
                if label[v] > through_u:
                    label[v], parent[v] = through_u, arc
                    if work.state[v] == NEW or work.state[v] == SCANNED:
                        work.now[labelled], work.state[v] = v, QUEUED
                        labelled += 1
        patience -= ordered
        if patience <= 0:
            patience = work.patience
            if node_on_cycle(parent, arcs.tails, work.walk) >= 0:
                return False
    return True


@inline
def _can_improve(arcs: Arcs, label: Array, u: int, counter: Counter) -> bool:
    for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
        tally(counter, COMPARISONS, 1)
        if label[arcs.heads[arc]] > label[u] + arcs.lengths[arc]:
            return True
    return False


@inline
def _order_from(method: GoldbergRadzik, arcs: Arcs, tree: Tree, root: int, ordered: int, counter: Counter) -> int:
    """Append to the order, in depth-first postorder, what the root reaches by arcs of reduced length <= 0.

    An arc between two unlabelled nodes is judged by its own length, as if both had one huge label.
    """
    (work, stack, next_arc, lowers), (label, parent) = method, tree
    stack[0], next_arc[0], work.state[root] = root, arcs.offsets[root], POSTPONED
    top = 0
    while top >= 0:
        u = stack[top]
        descended = False
        for arc in range(next_arc[top], arcs.offsets[u + 1]):
            v, length = arcs.heads[arc], arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            admissible = label[v] >= label[u] + length and (label[u] < np.inf or length <= 0)
            if lowers:
                admissible &= length < np.inf
                if label[v] > label[u] + length:
                    label[v], parent[v] = label[u] + length, arc
            if admissible and work.state[v] != POSTPONED:
                next_arc[top] = arc + 1
                top += 1
                stack[top], next_arc[top], work.state[v] = v, arcs.offsets[v], POSTPONED
                descended = True
                break
        if not descended:
            tally(counter, SCANS, 1)
            work.later[ordered] = u
            ordered += 1
            top -= 1
    return ordered


def _passes(lowers: bool, work: Work) -> GoldbergRadzik:
    return GoldbergRadzik(work, np.empty_like(work.walk), np.empty_like(work.walk), lowers)


@ALGORITHMS.register("goldberg-radzik", TRAITS, label="Goldberg\u2013Radzik", mark=("wine", "3"))
def goldberg_radzik(problem: Problem) -> Solver:
    """Goldberg and Radzik's passes in topological order."""
    return partial(correct, Search(problem), partial(_passes, False))


@ALGORITHMS.register("gor1", TRAITS, label="GOR1", mark=("wine", ">"))
def gor1(problem: Problem) -> Solver:
    """Goldberg and Radzik's passes, with labels lowered during the sort; two scans per node on an acyclic graph."""
    return partial(correct, Search(problem), partial(_passes, True))


class Acyclic(NamedTuple):
    order: Array
    place: Array


@grow.of(Acyclic)
def _in_order(method: Acyclic, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """From the root to the last node that is wanted."""
    (label, parent), last = tree, 0
    for v in ends:
        last = max(last, method.place[v])
    for u in method.order[method.place[starts[0]] : last]:
        if label[u] < np.inf:
            tally(counter, SCANS, 1)
            for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
                tally(counter, COMPARISONS, 1)
                if label[arcs.heads[arc]] > label[u] + arcs.lengths[arc]:
                    label[arcs.heads[arc]], parent[arcs.heads[arc]] = label[u] + arcs.lengths[arc], arc
    return True


@ALGORITHMS.register("acyclic-scan", TRAITS, label="Acyclic scan", mark=("sky", "H"))
def acyclic_scan(problem: Problem) -> Solver:
    """One scan of each node in topological order, which set-up finds; acyclic graphs only."""
    if (order := upward_order(problem.network)) is None:
        raise NotApplicableError("acyclic-scan needs an acyclic graph; use gor1")
    search = Search(problem)
    order = (order[::-1] if search.backward else order).astype(np.uint32)
    return partial(_scan, search, Acyclic(order, inverse(order)))


def _scan(search: Search, method: Acyclic, job: Job) -> None:
    search.run(method, search.star.arcs(job.lengths.values), job)
