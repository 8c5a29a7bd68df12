"""Label-correcting searches that give up, by raising `CycleSuspected`, when their scans get out of hand."""

from functools import partial

from dlu.algorithms.interface import CycleSuspected, Problem, Solver
from dlu.algorithms.searches.correcting import correct_labels
from dlu.algorithms.searches.reweighting import potentials
from dlu.algorithms.searches.search import Search
from dlu.algorithms.searches.topological import new_goldberg_radzik
from dlu.algorithms.searches.two_lists import TwoQueue
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import Counter

# Scans per node of one tree.
_MOST_TWO_QUEUE_SCANS = 8
_MOST_POTENTIALS_SCANS = 4


def limited_two_queue(problem: Problem) -> Solver:
    most_scans = _MOST_TWO_QUEUE_SCANS * problem.network.n
    return partial(correct_labels, Search(problem), TwoQueue, most_scans=most_scans)


def easy_potentials(arcs: Arcs, counter: Counter) -> Array:
    """The potentials by Bellman-Ford."""
    return potentials(arcs, counter, most_scans=_MOST_POTENTIALS_SCANS * len(arcs.offsets))


def any_potentials(arcs: Arcs, counter: Counter) -> Array:
    """The same, but GOR1 takes over if Bellman-Ford gives up."""
    try:
        return easy_potentials(arcs, counter)
    except CycleSuspected:
        return potentials(arcs, counter, partial(new_goldberg_radzik, lowers_while_sorting=True))
