"""Label-setting codes: Dijkstra's algorithm with four queues, and Johnson's reweighting."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches import queues
from dlu.algorithms.searches.queues import BucketQueue, Queue, clear, lower, pop
from dlu.algorithms.searches.reweighting import solve_reweighted
from dlu.algorithms.searches.search import Search, Tree, grow, search_bytes
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, SEARCH_COUNTS, Counter, tally
from dlu.kernels.heap import new_heap

TRAITS = Traits(group="label-setting", counts=SEARCH_COUNTS, memory=search_bytes, finds_loads=True, can_reweight=True)

_EXACT_UP_TO = 2**53  # a float holds every integer up to this


class Dijkstra(NamedTuple):
    queue: Queue
    is_end: Array  # per node; all False between trees


@grow.of(Dijkstra)
def _grow(method: Dijkstra, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """Scan nodes in order of distance from the one start, and stop on reaching the last end."""
    queue, is_end = method
    label, parent = tree
    clear(queue)
    lower(queue, starts[0], 0.0, False)
    queued = 1
    ends_left = len(ends)
    for v in ends:
        is_end[v] = True
    while queued > 0:
        u = pop(queue, label)
        queued -= 1
        ends_left -= is_end[u]  # counting by a flag saves a branch, here and for `queued`
        if ends_left == 0:
            break
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v = arcs.heads[arc]
            through_u = d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] > through_u:
                present = label[v] < np.inf
                queued += not present
                label[v] = through_u
                parent[v] = arc
                lower(queue, v, through_u, present)
    for v in ends:
        is_end[v] = False
    return True


def _run_dijkstra(search: Search, queue: Queue, arcs: Arcs, job: Job) -> None:
    search.run(Dijkstra(queue, np.zeros(search.n, np.bool_)), arcs, job)


@ALGORITHMS.register("dijkstra", TRAITS, label="Dijkstra", mark=("black", "^"))
def dijkstra(problem: Problem) -> Solver:
    """Dijkstra's algorithm with a 4-ary heap."""
    return partial(_with_heap, Search(problem))


def _with_heap(search: Search, job: Job) -> None:
    job.require_nonnegative("dijkstra")
    _run_dijkstra(search, new_heap(search.n), search.star.arcs(job.lengths.values), job)


@ALGORITHMS.register("dijkstra-dial", TRAITS, label="Dial", mark=("orange", "<"))
def dijkstra_dial(problem: Problem) -> Solver:
    """Dijkstra's algorithm with Dial's buckets; integer lengths up to 2^24."""
    return partial(_with_buckets, Search(problem), "dijkstra-dial", queues.new_dial, 2**24)


@ALGORITHMS.register("dijkstra-double-bucket", TRAITS, label="Double buckets", mark=("sky", ">"))
def dijkstra_double_bucket(problem: Problem) -> Solver:
    """Dijkstra's algorithm with two levels of buckets; integer lengths up to 2^40."""
    return partial(_with_buckets, Search(problem), "dijkstra-double-bucket", queues.new_double_bucket, 2**40)


@ALGORITHMS.register("dijkstra-radix", TRAITS, label="Radix heap", mark=("grey", "d"))
def dijkstra_radix(problem: Problem) -> Solver:
    """Dijkstra's algorithm with a radix heap; integer lengths."""
    return partial(_with_buckets, Search(problem), "dijkstra-radix", queues.new_radix, _EXACT_UP_TO)


def _with_buckets(
    search: Search, name: str, new_queue: Callable[[int, int], BucketQueue], length_limit: int, job: Job
) -> None:
    # A rounded sum could land outside the buckets, so every distance must be exact.
    job.require_whole(name, min(length_limit, _EXACT_UP_TO // max(search.n, 1)))
    queue = new_queue(search.n, int(job.lengths.highest))
    _run_dijkstra(search, queue, search.star.arcs(job.lengths.values), job)


@ALGORITHMS.register("johnson", replace(TRAITS, can_reweight=False), label="Johnson", mark=("orange", "h"))
def johnson(problem: Problem) -> Solver:
    """Johnson's algorithm: one Bellman-Ford run removes negative lengths, then Dijkstra with a heap."""
    search = Search(problem)
    return partial(solve_reweighted, partial(_with_heap, search), search.star, problem.pairs)
