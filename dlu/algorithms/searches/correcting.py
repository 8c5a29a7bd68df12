"""Label-correcting codes, after the study of Cherkassky, Goldberg and Radzik (1996).

None can stop early. With negative lengths each looks for a cycle among its parent arcs once per
4n scans, which finds any negative cycle at a small cost per scan.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.search import Search, Tree, grow, grow_from, new_tree, search_bytes
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, SEARCH_COUNTS, Counter, tally
from dlu.kernels.cycles import node_on_cycle
from dlu.kernels.jit import NONE, generic, inline, unsigned

TRAITS = Traits(group="label-correcting", counts=SEARCH_COUNTS, memory=search_bytes, finds_loads=True)

_FIRST_WEIGHT, _PASSING = 0.5, 0.15

# The states of a node.
NEW, QUEUED, SCANNED, SKIPPED, POSTPONED = range(5)


class Work(NamedTuple):
    """Two rings of nodes, each 2**k > n long, and the state of every node."""

    now: Array
    later: Array
    state: Array
    walk: Array
    patience: int


class Ends(NamedTuple):
    """The heads and tails of the two rings. Positions only grow; a mask wraps them."""

    now_head: int
    now_tail: int
    later_head: int
    later_tail: int


def _work(n: int, job: Job) -> Work:
    ring = 1 << n.bit_length()
    patience = 4 * n if job.lengths.negative else 2**62
    rings = np.empty(ring, np.uint32), np.empty(ring, np.uint32)
    return Work(*rings, np.empty(n, np.uint8), np.empty(n, np.uint32), patience)


@inline
def _at(ring: Array, position: int) -> int:
    return unsigned(position & (len(ring) - 1))


@inline
def begin(work: Work, tree: Tree, starts: Array) -> None:
    work.state[:] = NEW
    if work.patience < 2**62:
        tree.parent[:] = NONE
    for i in range(len(starts)):
        work.now[i], work.state[starts[i]] = starts[i], QUEUED


class BellmanFord(NamedTuple):
    work: Work


@grow.of(BellmanFord)
def _bellman_ford(method: BellmanFord, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """A node whose parent is back in the queue is skipped: the parent will lower its label again."""
    work, (label, parent) = method.work, tree
    queue, state = work.now, work.state
    begin(work, tree, starts)
    head, tail, check = 0, len(starts), work.patience
    while head < tail:
        u = queue[_at(queue, head)]
        head += 1
        if head >= check:
            check += work.patience
            if node_on_cycle(parent, arcs.tails, work.walk) >= 0:
                return False
        if parent[u] != NONE and state[arcs.tails[parent[u]]] == QUEUED:
            state[u] = SKIPPED
            continue
        state[u] = SCANNED
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v, through_u = arcs.heads[arc], d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            # Rounding can swallow the parent's gain, so a tie also revives a skipped child.
            if label[v] >= through_u and (label[v] > through_u or (state[v] == SKIPPED and parent[v] == arc)):
                label[v], parent[v] = through_u, arc
                if state[v] != QUEUED:
                    queue[_at(queue, tail)], state[v] = v, QUEUED
                    tail += 1
    return True


class Pape(NamedTuple):
    work: Work


class TwoQueue(NamedTuple):
    work: Work


class Threshold(NamedTuple):
    """The bar is `step` above the least waiting label. `limit` has the bar and, if that adapts,
    the mean's weight in it; `step` is then the share of the waiting nodes that should pass.
    """

    work: Work
    step: float
    limit: Array


@generic
def _enqueue(method: Any, ends: Ends, v: int, label: float) -> Any:
    """Queue a node whose label fell, and return the new ends."""


@generic
def _refill(method: Any, ends: Ends, label: Array) -> Any:
    """Move at least one node from `later` to the empty `now`, and return the new ends."""


@inline
def _to_now(work: Work, ends: Ends, v: int) -> Ends:
    work.now[_at(work.now, ends.now_tail)], work.state[v] = v, QUEUED
    return Ends(ends.now_head, ends.now_tail + 1, ends.later_head, ends.later_tail)


@inline
def _to_later(work: Work, ends: Ends, v: int) -> Ends:
    work.later[_at(work.later, ends.later_tail)], work.state[v] = v, POSTPONED
    return Ends(ends.now_head, ends.now_tail, ends.later_head, ends.later_tail + 1)


@inline
def _from_later(work: Work, ends: Ends) -> tuple[Any, Ends]:
    v = work.later[_at(work.later, ends.later_head)]
    return v, Ends(ends.now_head, ends.now_tail, ends.later_head + 1, ends.later_tail)


@_enqueue.of(Pape)
def _on_stack(method: Pape, ends: Ends, v: int, label: float) -> Ends:
    work = method.work
    if work.state[v] == NEW:
        return _to_later(work, ends, v)
    work.now[_at(work.now, ends.now_head - 1)], work.state[v] = v, QUEUED
    return Ends(ends.now_head - 1, ends.now_tail, ends.later_head, ends.later_tail)


@_enqueue.of(TwoQueue)
def _in_queue(method: TwoQueue, ends: Ends, v: int, label: float) -> Ends:
    work = method.work
    return _to_later(work, ends, v) if work.state[v] == NEW else _to_now(work, ends, v)


@_refill.of(Pape, TwoQueue)
def _next_new_node(method: Any, ends: Ends, label: Array) -> Ends:
    v, ends = _from_later(method.work, ends)
    return _to_now(method.work, ends, v)


@_enqueue.of(Threshold)
def _by_label(method: Threshold, ends: Ends, v: int, label: float) -> Ends:
    return _to_now(method.work, ends, v) if label <= method.limit[0] else _to_later(method.work, ends, v)


@_refill.of(Threshold)
def _raise_threshold(method: Threshold, ends: Ends, label: Array) -> Ends:
    work = method.work
    least: Any = np.inf
    total: Any = 0.0
    waiting, adapts = ends.later_tail - ends.later_head, len(method.limit) > 1
    if ends.later_head == 0 and adapts:  # a new tree
        method.limit[1] = _FIRST_WEIGHT
    for position in range(ends.later_head, ends.later_tail):
        least = min(least, label[work.later[_at(work.later, position)]])
        total += label[work.later[_at(work.later, position)]]
    method.limit[0] = least + (method.limit[1] * max(total / waiting - least, 0.0) if adapts else method.step)
    for _ in range(waiting):
        v, ends = _from_later(work, ends)
        ends = _enqueue(method, ends, v, label[v])
    if adapts:
        few = ends.now_tail - ends.now_head < method.step * waiting
        method.limit[1] = min(method.limit[1] * 1.25, 1.0) if few else max(method.limit[1] / 1.25, 1e-9)
    return ends


@grow.of(Pape, TwoQueue, Threshold)
def _two_lists(method: Any, arcs: Arcs, tree: Tree, starts: Array, wanted: Array, counter: Counter) -> bool:
    """Scan the nodes of `now`, and refill it from `later` when it runs out."""
    work, (label, parent) = method.work, tree
    begin(work, tree, starts[:0])
    ends = Ends(0, 0, 0, 0)
    for v in starts:
        ends = _to_later(work, ends, v)
    patience = work.patience
    while ends.now_head < ends.now_tail or ends.later_head < ends.later_tail:
        if ends.now_head == ends.now_tail:
            ends = _refill(method, ends, label)
        u = work.now[_at(work.now, ends.now_head)]
        ends = Ends(ends.now_head + 1, ends.now_tail, ends.later_head, ends.later_tail)
        work.state[u] = SCANNED
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v, through_u = arcs.heads[arc], d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] > through_u:
                label[v], parent[v] = through_u, arc
                if work.state[v] == NEW or work.state[v] == SCANNED:
                    ends = _enqueue(method, ends, v, through_u)
        patience -= 1
        if patience == 0:
            patience = work.patience
            if node_on_cycle(parent, arcs.tails, work.walk) >= 0:
                return False
    return True


def correct(search: Search, method: Callable[[Work], Any], job: Job) -> None:
    arcs = search.star.arcs(job.lengths.values)
    search.run(method(_work(search.n, job)), arcs, job, guard=job.lengths.negative)


def potentials(arcs: Arcs, job: Job) -> Array:
    """Distances from a virtual root with a zero arc to every node, by Bellman-Ford."""
    n = len(arcs.offsets) - 1
    tree, starts = new_tree(n), np.arange(n, dtype=np.uint32)
    if not grow_from(BellmanFord(_work(n, job)), arcs, tree, starts, starts[:0], job.counter):
        raise CycleSuspected
    return tree.label


@ALGORITHMS.register("bellman-ford", TRAITS, label="Bellman\u2013Ford", mark=("vermilion", "x"))
def bellman_ford(problem: Problem) -> Solver:
    """Bellman-Ford-Moore with a queue and the parent-checking heuristic."""
    return partial(correct, Search(problem), BellmanFord)


@ALGORITHMS.register("pape", TRAITS, label="Pape", mark=("pink", "+"))
def pape(problem: Problem) -> Solver:
    """Pape and Levit's deque: a node that was scanned before goes to the front."""
    return partial(correct, Search(problem), Pape)


@ALGORITHMS.register("two-queue", TRAITS, label="Two queues", mark=("olive", "1"))
def two_queue(problem: Problem) -> Solver:
    """Pallottino's two queues: nodes that were scanned before are served first, in order."""
    return partial(correct, Search(problem), TwoQueue)


@ALGORITHMS.register("threshold", TRAITS, label="Threshold", mark=("sky", "2"))
def threshold(problem: Problem, *, adaptive: bool = False) -> Solver:
    """Glover, Glover and Klingman's method: nodes below a rising threshold are scanned first.

    An `adaptive` one lies between the least and the mean waiting label, and moves so that a steady share passes.
    """
    if adaptive:
        return partial(correct, Search(problem), _adaptive)
    degree = problem.network.m / max(problem.network.n, 1)
    return partial(_solve_by_threshold, Search(problem), 0.25 * 7 / min(max(degree, 7), 35))


def _adaptive(work: Work) -> Threshold:
    return Threshold(work, _PASSING, np.zeros(2))


def _solve_by_threshold(search: Search, fraction: float, job: Job) -> None:
    correct(search, partial(Threshold, step=fraction * job.lengths.highest, limit=np.zeros(1)), job)


_solve = correct  # the first release's pickles name this, and the next


def _with_stack() -> None: ...
