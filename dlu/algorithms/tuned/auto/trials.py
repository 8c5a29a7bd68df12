"""Trials: a few real searches, spread over the pairs, whose counts stand for those of the rest."""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.algorithms.searches.bidirectional import from_both_ends
from dlu.algorithms.searches.reweighting import reduced_lengths
from dlu.algorithms.searches.search import Star, grow_from, new_tree
from dlu.algorithms.searches.worklists import new_worklists
from dlu.algorithms.tuned.auto.limited import any_potentials, new_method
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import COMPARISONS, SCANS, new_counter
from dlu.model.network import Lengths, arcs_of

_MOST_SCANS_PER_NODE = 1.6  # A label-correcting search loses beyond this


class Trial(NamedTuple):
    """The totals of a trial's searches."""

    scans: int
    comparisons: int
    reached: int  # the pairs that have a path, or the nodes of the trees


def try_bidirectional(problem: Problem, lengths: Lengths, stars: tuple[Star, Star], count: int) -> Trial | None:
    """Answer so many pairs. Return None on a negative cycle, which a solve with these lengths will report."""
    if lengths.negative:
        arcs = arcs_of(problem.network, lengths)
        try:
            lengths = Lengths(reduced_lengths(arcs, any_potentials(arcs, None)), negative=False)
        except CycleSuspected:
            return None
    sources, targets, _ = problem.pairs
    picked = _spread(count, len(sources))
    sample = DistinctPairs(sources[picked], targets[picked], np.arange(count, dtype=np.uint32))
    counter = new_counter()
    job = Job.blank(lengths, count, counter)
    from_both_ends(*stars, sample, job)
    return Trial(counter[SCANS], counter[COMPARISONS], int(np.count_nonzero(job.output.distances < np.inf)))


def try_correcting(name: str, problem: Problem, lengths: Lengths, count: int) -> Trial | None:
    """Grow so many whole trees. Return None as soon as one takes too many scans."""
    n = problem.network.n
    arcs = arcs_of(problem.network, lengths)
    lists = new_worklists(n, negative=problem.negative, most_scans=_MOST_SCANS_PER_NODE * n)
    method = new_method(name, problem.network, lengths, lists)
    tree, counter = new_tree(n), new_counter()
    sources = problem.pairs.sources
    roots = sources[_spread(count, len(sources))]
    reached = 0
    for i in range(count):
        if not grow_from(method, arcs, tree, roots[i : i + 1], roots[:0], counter):
            return None
        reached += int(np.count_nonzero(tree.label < np.inf))
    return Trial(counter[SCANS], counter[COMPARISONS], reached)


def _spread(count: int, size: int) -> Array:
    """The middles of so many equal parts of range(size)."""
    return (2 * np.arange(count) + 1) * size // (2 * count)
