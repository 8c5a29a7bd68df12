"""Johnson's reweighting, which lets a code for lengths >= 0 take negative ones."""

from functools import partial

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.searches.bellman_ford import potentials
from dlu.algorithms.searches.search import Search, Star
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Lengths


def reweighted(solver: Solver, problem: Problem) -> Solver:
    """Potentials are found in the direction in which a search would run, so `dijkstra` then counts as `johnson`."""
    return partial(solve_reweighted, solver, Search(problem).star, problem.pairs)


def solve_reweighted(solver: Solver, star: Star, pairs: DistinctPairs, job: Job) -> None:
    """Solve under the reduced lengths, which keep the shortest paths, and then shift the distances back."""
    if not job.lengths.negative:
        solver(job)
        return
    arcs = star.arcs(job.lengths.values)
    potential = potentials(arcs, job)
    # Only rounding can put a reduced length below zero.
    reduced = np.maximum(arcs.lengths + potential[arcs.tails] - potential[arcs.heads], 0.0)
    job.lengths = Lengths(star.network_values(reduced), negative=False)
    job.lap("search")
    seconds_reweighting = job.seconds["search"]

    solver(job)

    sources, targets, slots = pairs
    roots, ends = (targets, sources) if star.backward else (sources, targets)
    job.output.distances[slots] += potential[ends] - potential[roots]
    if job.own_seconds is not None:
        job.own_seconds += seconds_reweighting
