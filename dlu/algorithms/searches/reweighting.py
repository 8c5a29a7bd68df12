"""Johnson's reweighting, which lets a code for lengths >= 0 take negative ones."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.searches.bellman_ford import BellmanFord
from dlu.algorithms.searches.search import Star, grow_from, new_tree, runs_backward
from dlu.algorithms.searches.worklists import Worklists, new_worklists, why_stopped
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, DistinctPairs
from dlu.kernels.counter import Counter
from dlu.model.network import Lengths

FindPotentials = Callable[[Arcs, Counter], Array]


def potentials(
    arcs: Arcs, counter: Counter, new_method: Callable[[Worklists], Any] = BellmanFord, most_scans: float = np.inf
) -> Array:
    """The distances from a virtual root that has an arc of length zero to every node."""
    n = len(arcs.offsets) - 1
    lists = new_worklists(n, negative=True, most_scans=most_scans)
    tree = new_tree(n)
    every_node = np.arange(n, dtype=np.uint32)
    no_ends = every_node[:0]
    if not grow_from(new_method(lists), arcs, tree, every_node, no_ends, counter):
        raise why_stopped(lists)
    return tree.label


def reduced_lengths(arcs: Arcs, potential: Array) -> Array:
    """Only rounding could put one below zero."""
    return np.maximum(arcs.lengths + potential[arcs.tails] - potential[arcs.heads], 0.0)


def reweighted(solver: Solver, problem: Problem, find_potentials: FindPotentials = potentials) -> Solver:
    """Potentials are found in the direction in which a search would run, so `dijkstra` then counts as `johnson`."""
    star = Star(problem.network, backward=runs_backward(problem))
    return partial(solve_reweighted, solver, star, problem.pairs, find_potentials=find_potentials)


def solve_reweighted(
    solver: Solver, star: Star, pairs: DistinctPairs, job: Job, find_potentials: FindPotentials = potentials
) -> None:
    """Solve under the reduced lengths, which keep the shortest paths, and then shift the distances back."""
    if not job.lengths.negative:
        solver(job)
        return
    arcs = star.arcs(job.lengths.values)
    potential = find_potentials(arcs, job.counter)
    job.lengths = Lengths(star.network_values(reduced_lengths(arcs, potential)), negative=False)
    job.lap("search")
    seconds_reweighting = job.seconds["search"]

    solver(job)

    sources, targets, slots = pairs
    roots, ends = (targets, sources) if star.backward else (sources, targets)
    job.output.distances[slots] += potential[ends] - potential[roots]
    if job.own_seconds is not None:
        job.own_seconds += seconds_reweighting
