"""Label-setting codes: Dijkstra's algorithm with four queues, and Johnson's reweighting."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches import queues
from dlu.algorithms.searches.correcting import potentials
from dlu.algorithms.searches.queues import clear, lower, pop
from dlu.algorithms.searches.search import Search, Tree, grow, search_bytes
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, SEARCH_COUNTS, Counter, tally
from dlu.kernels.heap import new_heap

TRAITS = Traits(group="label-setting", counts=SEARCH_COUNTS, memory=search_bytes, finds_loads=True)


class Dijkstra(NamedTuple):
    queue: Any
    wanted: Array


@grow.of(Dijkstra)
def _grow(method: Dijkstra, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """Scan nodes in order of distance, and stop on reaching the last end."""
    queue, wanted = method
    label, parent = tree
    clear(queue)
    lower(queue, starts[0], 0.0, False)
    queued, left = 1, len(ends)
    for v in ends:
        wanted[v] = True
    while queued > 0:
        u = pop(queue, label)
        queued -= 1
        left -= wanted[u]
        if left == 0:
            break
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v, through_u = arcs.heads[arc], d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] > through_u:
                present = label[v] < np.inf
                queued += not present
                label[v], parent[v] = through_u, arc
                lower(queue, v, through_u, present)
    for v in ends:
        wanted[v] = False
    return True


def _run(search: Search, queue: Any, arcs: Arcs, job: Job) -> None:
    search.run(Dijkstra(queue, np.zeros(search.n, np.bool_)), arcs, job)


@ALGORITHMS.register("dijkstra", TRAITS, label="Dijkstra", mark=("black", "^"))
def dijkstra(problem: Problem) -> Solver:
    """Dijkstra's algorithm with a 4-ary heap."""
    return partial(with_heap, Search(problem))


def with_heap(search: Search, job: Job) -> None:
    job.require_nonnegative("dijkstra")
    _run(search, new_heap(search.n), search.star.arcs(job.lengths.values), job)


@ALGORITHMS.register("dijkstra-dial", TRAITS, label="Dial", mark=("orange", "<"))
def dijkstra_dial(problem: Problem) -> Solver:
    """Dijkstra's algorithm with Dial's buckets; integer lengths up to 2^24."""
    return partial(with_buckets, Search(problem), "dijkstra-dial", queues.new_dial, 2**24)


@ALGORITHMS.register("dijkstra-double-bucket", TRAITS, label="Double buckets", mark=("sky", ">"))
def dijkstra_double_bucket(problem: Problem) -> Solver:
    """Dijkstra's algorithm with two levels of buckets; integer lengths up to 2^40."""
    return partial(with_buckets, Search(problem), "dijkstra-double-bucket", queues.new_double_bucket, 2**40)


@ALGORITHMS.register("dijkstra-radix", TRAITS, label="Radix heap", mark=("grey", "d"))
def dijkstra_radix(problem: Problem) -> Solver:
    """Dijkstra's algorithm with a radix heap; integer lengths."""
    return partial(with_buckets, Search(problem), "dijkstra-radix", queues.new_radix, 2**53)


def with_buckets(search: Search, name: str, new_queue: Callable[[int, int], Any], limit: int, job: Job) -> None:
    # A rounded sum could land outside the buckets, so every distance must be exact.
    job.require_whole(name, min(limit, 2**53 // max(search.n, 1)))
    _run(search, new_queue(search.n, int(job.lengths.highest)), search.star.arcs(job.lengths.values), job)


@ALGORITHMS.register("johnson", TRAITS, label="Johnson", mark=("orange", "h"))
def johnson(problem: Problem) -> Solver:
    """Johnson's algorithm: one Bellman-Ford run removes negative lengths, then Dijkstra with a heap."""
    return partial(with_potentials, Search(problem))


def with_potentials(search: Search, job: Job) -> None:
    if not job.lengths.negative:
        return with_heap(search, job)
    arcs = search.star.arcs(job.lengths.values)
    potential = potentials(arcs, job)
    reduced = np.maximum(arcs.lengths + potential[arcs.tails] - potential[arcs.heads], 0.0)
    _run(search, new_heap(search.n), arcs._replace(lengths=reduced), job)
    roots, offsets, ends, slots = search.roots
    job.output.distances[slots] += potential[ends] - np.repeat(potential[roots], np.diff(offsets))
