"""Label-correcting searches that raise `GaveUp` when their scans get out of hand."""

from functools import partial

from dlu.algorithms.interface import GaveUp, Job, Problem, Solver
from dlu.algorithms.searches.correcting import correct_labels, new_fixed_threshold
from dlu.algorithms.searches.reweighting import potentials
from dlu.algorithms.searches.search import Search
from dlu.algorithms.searches.topological import new_goldberg_radzik
from dlu.algorithms.searches.two_lists import FixedThreshold, TwoQueue
from dlu.algorithms.searches.worklists import Worklists
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import Counter
from dlu.model.network import Lengths, Network

# Scans per node of one tree.
_MOST_SEARCH_SCANS = 8
_MOST_POTENTIALS_SCANS = 4


def new_method(name: str, network: Network, lengths: Lengths, lists: Worklists) -> TwoQueue | FixedThreshold:
    """The state of "two-queue" or of "threshold"."""
    return TwoQueue(lists) if name == "two-queue" else new_fixed_threshold(network, lengths, lists)


def limited(name: str, problem: Problem) -> Solver:
    search, network = Search(problem), problem.network

    def solve(job: Job) -> None:
        method = partial(new_method, name, network, job.lengths)
        correct_labels(search, method, job, most_scans=_MOST_SEARCH_SCANS * network.n)

    return solve


def easy_potentials(arcs: Arcs, counter: Counter) -> Array:
    """The potentials by Bellman-Ford."""
    return potentials(arcs, counter, most_scans=_MOST_POTENTIALS_SCANS * len(arcs.offsets))


def any_potentials(arcs: Arcs, counter: Counter) -> Array:
    """The same, but GOR1 takes over if Bellman-Ford gives up."""
    try:
        return easy_potentials(arcs, counter)
    except GaveUp:
        return potentials(arcs, counter, partial(new_goldberg_radzik, lowers_while_sorting=True))
