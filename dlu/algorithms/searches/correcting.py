"""Label-correcting solvers, after the study of Cherkassky, Goldberg and Radzik (1996).

None can stop early, since no label is known to be final until all are.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.bellman_ford import BellmanFord
from dlu.algorithms.searches.search import Search, search_bytes
from dlu.algorithms.searches.two_lists import AdaptiveThreshold, FixedThreshold, Pape, TwoQueue
from dlu.algorithms.searches.worklists import Worklists, new_worklists, why_stopped
from dlu.kernels.counter import SEARCH_COUNTS
from dlu.model.network import Lengths, Network

TRAITS = Traits(group="label-correcting", counts=SEARCH_COUNTS, memory=search_bytes, finds_loads=True)

# A fixed threshold's step is a share of the greatest length. Between the two mean degrees, that share falls in
# inverse proportion to the degree.
_SPARSE_STEP_SHARE = 0.25
_SPARSE_DEGREE = 7
_DENSE_DEGREE = 35


def correct_labels(
    search: Search, new_method: Callable[[Worklists], Any], job: Job, most_scans: float = np.inf
) -> None:
    """Solve with the method that `new_method` makes from fresh worklists."""
    negative = job.lengths.negative
    arcs = search.star.arcs(job.lengths.values)
    lists = new_worklists(search.n, negative=negative, most_scans=most_scans)
    search.run(new_method(lists), arcs, job, sweep_unreached=negative, why_stopped=partial(why_stopped, lists))


@ALGORITHMS.register("bellman-ford", TRAITS, label="Bellman\u2013Ford", mark=("vermilion", "x"))
def bellman_ford(problem: Problem) -> Solver:
    """Bellman-Ford-Moore with a queue and the parent-checking heuristic."""
    return partial(correct_labels, Search(problem), BellmanFord)


@ALGORITHMS.register("pape", TRAITS, label="Pape", mark=("pink", "+"))
def pape(problem: Problem) -> Solver:
    """Pape and Levit's deque: a node that was scanned before goes to the front."""
    return partial(correct_labels, Search(problem), Pape)


@ALGORITHMS.register("two-queue", TRAITS, label="Two queues", mark=("olive", "1"))
def two_queue(problem: Problem) -> Solver:
    """Pallottino's two queues: nodes that were scanned before are served first, in order."""
    return partial(correct_labels, Search(problem), TwoQueue)


@ALGORITHMS.register("threshold", TRAITS, label="Threshold", mark=("sky", "2"))
def threshold(problem: Problem, *, adaptive: bool = False) -> Solver:
    """Glover, Glover and Klingman's search: nodes below a rising threshold are scanned first.

    An `adaptive` one lies between the least and the mean waiting label, and moves so that a steady share passes.
    """
    if adaptive:
        return partial(correct_labels, Search(problem), _new_adaptive_threshold)
    return partial(_with_fixed_threshold, Search(problem), problem.network)


def _new_adaptive_threshold(lists: Worklists) -> AdaptiveThreshold:
    return AdaptiveThreshold(lists, threshold=np.zeros(1), weight=np.zeros(1))


def _with_fixed_threshold(search: Search, network: Network, job: Job) -> None:
    correct_labels(search, partial(new_fixed_threshold, network, job.lengths), job)


def new_fixed_threshold(network: Network, lengths: Lengths, lists: Worklists) -> FixedThreshold:
    mean_degree = network.m / max(network.n, 1)
    clipped_degree = min(max(mean_degree, _SPARSE_DEGREE), _DENSE_DEGREE)
    step_share = _SPARSE_STEP_SHARE * _SPARSE_DEGREE / clipped_degree
    return FixedThreshold(lists, step=step_share * lengths.highest, threshold=np.zeros(1))
