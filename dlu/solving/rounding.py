"""Two harms that rounding can do where some lengths are negative, and their cures, which serve every algorithm.

It can push a cycle of length zero below zero. And where a long arc cancels another, or a potential, what is left
has lost its lower digits: 0.3 + 1e15 - 1e15 is 0.25.
"""

import math
from typing import Any

import numpy as np

from dlu.algorithms.interface import Job
from dlu.base.errors import NegativeCycleError
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.cycles import Verdict, judge
from dlu.model.graph import labels_of
from dlu.model.network import Lengths, arcs_of
from dlu.model.request import Request

_SAFE_SHARE = 1e-6  # A distance of this share of the most negative length has lost only 6 of its 16 digits.
_EXACT_SUMS = 2**52


def without_negative_lengths(
    request: Request, lengths: Lengths, counts: dict[str, Any] | None = None
) -> tuple[Lengths, Verdict]:
    """Raise the negative cycle that a solver suspected, with the `counts` that it had reached.

    If the cause was only rounding, shift the lengths by potentials so that none is negative.
    """
    network = request.network
    verdict = _judge_or_raise(request, lengths, counts=counts)
    reduced = np.maximum(lengths.values + verdict.difference(network.tails, network.heads), 0.0)
    return Lengths(reduced, negative=False), verdict


def _judge_or_raise(
    request: Request, lengths: Lengths, root: int | None = None, counts: dict[str, Any] | None = None
) -> Verdict:
    network = request.network
    verdict = judge(arcs_of(network, lengths), root)
    if len(verdict.cycle):
        nodes = labels_of(request.graph).at(network.owner[network.tails[verdict.cycle]])
        error = NegativeCycleError(nodes, math.fsum(lengths.values[verdict.cycle]))
        error.counts = counts
        raise error
    return verdict


def doubtful_pairs(request: Request, lengths: Lengths, job: Job) -> DistinctPairs | None:
    """The pairs whose distances in a finished job are so near zero that they may be mostly rounding, if any are."""
    if lengths.whole and lengths.deepest * request.network.n < _EXACT_SUMS:
        return None
    safe = _SAFE_SHARE * lengths.deepest
    if not np.any((np.abs(lengths.values) < safe) & (lengths.values != 0)):
        return None  # The error is far below the shortest arc.
    is_doubtful = np.abs(job.output.distances[request.pairs.slots]) < safe
    return DistinctPairs(*(column[is_doubtful] for column in request.pairs)) if is_doubtful.any() else None


def solve_carefully(request: Request, lengths: Lengths, pairs: DistinctPairs, job: Job) -> None:
    """Replace the distances and paths of these pairs in a finished job, and add their demand to its loads, if any."""
    network = request.network
    new_arcs: list[int] = []
    root = None
    for source, target, slot in sorted(zip(*(column.tolist() for column in pairs), strict=True)):
        if source != root:
            root = source
            parent = _judge_or_raise(request, lengths, root).parent
        path = []
        while target != root:
            path.append(parent[target])
            target = network.tails[parent[target]]
        job.output.distances[slot] = math.fsum(lengths.values[path])
        if job.loads is not None and job.demand is not None:
            job.loads[path] += job.demand[slot]
        if job.paths:
            job.output.start[slot] = len(job.arcs) + len(new_arcs)
            job.output.stop[slot] = job.output.start[slot] + len(path)
            new_arcs += reversed(path)
    job.arcs = np.concatenate([job.arcs, np.array(new_arcs, job.arcs.dtype)])
