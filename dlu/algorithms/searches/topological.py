"""The label-correcting codes that scan in topological order."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.searches.correcting import TRAITS, correct_labels
from dlu.algorithms.searches.search import Search, Tree, grow
from dlu.algorithms.searches.worklists import POSTPONED, QUEUED, SCANNED, Worklists, begin, check_stops
from dlu.base.arrays import Array, inverse
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, Counter, tally
from dlu.kernels.jit import inline, unsigned
from dlu.kernels.unchecked import either
from dlu.structure.topological import upward_order

_ONE = unsigned(1)  # added to an unsigned index, it leaves that unsigned


class GoldbergRadzik(NamedTuple):
    """`lists.now` holds the nodes labelled in the last pass, and `lists.later` those of this pass, last first."""

    lists: Worklists
    stack: Array  # the path of the depth-first search that sorts the nodes
    next_arc: Array  # per node on that path, the arc at which the search resumes
    lowers_while_sorting: bool  # this makes it GOR1


def new_goldberg_radzik(lists: Worklists, *, lowers_while_sorting: bool) -> GoldbergRadzik:
    n = len(lists.state)
    return GoldbergRadzik(lists, np.empty(n, np.uint32), np.empty(n, np.uint32), lowers_while_sorting)


@grow.of(GoldbergRadzik)
def _goldberg_radzik(
    method: GoldbergRadzik, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter
) -> bool:
    """Each pass scans, in topological order, what the labelled nodes reach by admissible arcs."""
    lists = method.lists
    begin(lists, tree, starts)
    labelled = len(starts)
    scans_to_check = lists.check_interval
    while labelled > 0:
        ordered = 0
        for u in lists.now[:labelled]:
            if lists.state[u] == QUEUED:
                lists.state[u] = SCANNED
                if _can_improve(arcs, tree.label, u, counter):
                    ordered = _sort_from(method, arcs, tree, u, ordered, counter)
        labelled = _scan_sorted(lists, arcs, tree, ordered, counter)
        scans_to_check -= ordered
        if scans_to_check <= 0:
            scans_to_check = lists.check_interval
            if check_stops(lists, arcs, tree):
                return False
    return True


@inline
def _can_improve(arcs: Arcs, label: Array, u: int, counter: Counter) -> bool:
    """Whether a scan of u would lower any label."""
    for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
        tally(counter, COMPARISONS, 1)
        if label[arcs.heads[arc]] > label[u] + arcs.lengths[arc]:
            return True
    return False


@inline
def _sort_from(method: GoldbergRadzik, arcs: Arcs, tree: Tree, root: int, ordered: int, counter: Counter) -> int:
    """Append to `later`, in depth-first postorder, what the root reaches by admissible arcs. Return its new size.

    An arc is admissible if its reduced length is at most 0. One between two unlabelled nodes is judged by its own
    length, as if both had one huge label.
    """
    lists, stack, next_arc, lowers_while_sorting = method
    label, parent = tree
    lists.state[root] = POSTPONED
    depth = unsigned(0)
    u, arc = unsigned(root), unsigned(arcs.offsets[root])
    while True:
        d, stop = label[u], arcs.offsets[u + _ONE]
        while arc < stop:
            v, length = arcs.heads[arc], arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] >= d + length:
                admissible = d < np.inf or length <= 0
                if lowers_while_sorting:
                    admissible &= length < np.inf
                    parent[v] = either(label[v] > d + length, arc, parent[v])
                    label[v] = d + length
                if admissible and lists.state[v] != POSTPONED:
                    break
            arc += _ONE
        if arc < stop:  # descend
            stack[depth], next_arc[depth] = u, arc + _ONE
            depth += _ONE
            u = unsigned(arcs.heads[arc])
            arc = unsigned(arcs.offsets[u])
            lists.state[u] = POSTPONED
        else:
            tally(counter, SCANS, 1)
            lists.later[unsigned(ordered)] = u
            ordered += 1
            if depth == 0:
                return ordered
            depth -= _ONE
            u, arc = unsigned(stack[depth]), unsigned(next_arc[depth])


@inline
def _scan_sorted(lists: Worklists, arcs: Arcs, tree: Tree, ordered: int, counter: Counter) -> int:
    """Scan the first `ordered` nodes of `later`, last first. Return how many nodes that puts in `now`."""
    label, parent = tree
    labelled = 0
    for i in range(ordered - 1, -1, -1):
        u = lists.later[unsigned(i)]
        lists.state[u] = SCANNED
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v = arcs.heads[arc]
            through_u = d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] > through_u:
                label[v] = through_u
                parent[v] = arc
                is_unlisted = lists.state[v] < QUEUED  # without a branch: the next node overwrites a listed one
                lists.now[unsigned(labelled)] = v
                lists.state[v] = max(lists.state[v], QUEUED)
                labelled += is_unlisted
    return labelled


@ALGORITHMS.register("goldberg-radzik", TRAITS, label="Goldberg\u2013Radzik", mark=("wine", "3"))
def goldberg_radzik(problem: Problem) -> Solver:
    """Goldberg and Radzik's passes in topological order."""
    return partial(correct_labels, Search(problem), partial(new_goldberg_radzik, lowers_while_sorting=False))


@ALGORITHMS.register("gor1", TRAITS, label="GOR1", mark=("wine", ">"))
def gor1(problem: Problem) -> Solver:
    """Goldberg and Radzik's passes, with labels lowered during the sort; two scans per node on an acyclic graph."""
    return partial(correct_labels, Search(problem), partial(new_goldberg_radzik, lowers_while_sorting=True))


class Acyclic(NamedTuple):
    """A topological order of the star's nodes, and each node's place in it."""

    order: Array
    place: Array


@grow.of(Acyclic)
def _acyclic(method: Acyclic, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """Scan the nodes from the one start up to the last of the ends."""
    label, parent = tree
    last = 0
    for v in ends:
        last = max(last, method.place[v])
    first = method.place[starts[0]]
    for u in method.order[first:last]:
        if label[u] < np.inf:
            tally(counter, SCANS, 1)
            for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
                tally(counter, COMPARISONS, 1)
                v = arcs.heads[arc]
                through_u = label[u] + arcs.lengths[arc]
                if label[v] > through_u:
                    label[v] = through_u
                    parent[v] = arc
    return True


@ALGORITHMS.register("acyclic-scan", TRAITS, label="Acyclic scan", mark=("sky", "H"))
def acyclic_scan(problem: Problem) -> Solver:
    """One scan of each node in topological order, which set-up finds; acyclic graphs only."""
    order = upward_order(problem.network)
    if order is None:
        raise NotApplicableError("acyclic-scan needs an acyclic graph; use gor1")
    return scan_in_order(problem, order)


def scan_in_order(problem: Problem, order: Array) -> Solver:
    """The solver of `acyclic-scan`, given a topological order."""
    search = Search(problem)
    if search.backward:
        order = order[::-1]
    order = order.astype(np.uint32)
    return partial(_with_one_scan, search, Acyclic(order, inverse(order)))


def _with_one_scan(search: Search, method: Acyclic, job: Job) -> None:
    search.run(method, search.star.arcs(job.lengths.values), job)
