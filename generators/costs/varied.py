"""Sequences that vary a graph's own lengths.

On a graph with negative lengths, what varies is the lengths reduced by node potentials. Those are all >= 0 and stay
so, and therefore no negative cycle appears.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from annotated_types import Interval

from dlu.base.arrays import Array
from dlu.base.errors import InputError, NotApplicableError, unknown
from dlu.kernels.cycles import judge
from dlu.model.graph import Graph
from dlu.model.network import Network, arcs_of
from dlu.model.pairs import Pairs
from generators.costs.inputs import column
from generators.costs.registry import COSTS, Rounds, Traits

Generator = np.random.Generator


class _Reduction:
    """The `lengths` >= 0 that stand for those of a graph's open arcs, and the way back."""

    def __init__(self, graph: Graph) -> None:
        self._weights = graph.weights
        self.is_open = np.isfinite(graph.weights)
        self._is_whole = _is_whole(graph.weights)
        self._shift = _potential_differences(graph)[self.is_open]
        self.lengths = np.maximum(graph.weights[self.is_open] - self._shift, 0.0)

    def input_lengths(self, varied: Array) -> Array:
        lengths = self._weights.copy()
        lengths[self.is_open] = (np.round(varied) if self._is_whole else varied) + self._shift
        return lengths


def _is_whole(lengths: Array) -> bool:
    return np.array_equal(lengths, np.floor(lengths))


def _potential_differences(graph: Graph) -> Array:
    """Per arc, the part of its length that is a difference of node potentials."""
    if graph.weights.min(initial=0) >= 0:
        return np.zeros(graph.m)
    network = Network(graph.n, graph.tails, graph.heads, graph.directed, centroids=np.empty(0, int))
    verdict = judge(arcs_of(network, network.lengths(graph.weights, negative=True)))
    if len(verdict.cycle) or np.any(graph.weights[network.loops] < 0):
        raise NotApplicableError("lengths cannot be varied on a graph with a negative cycle; leave out costs")
    return verdict.difference(graph.heads, graph.tails)


def _redrawn(base: Array, rng: Generator) -> Array:
    return rng.uniform(base.min(), base.max(), len(base)) if len(base) else base


@COSTS.register("random", Traits(drawn=True), label="random lengths")
def random(graph: Graph, pairs: Pairs | None, *, rounds: Rounds = 10, seed: int) -> Iterator[Array]:
    """Fresh lengths each round, uniform over the range of the graph's own."""
    reduction = _Reduction(graph)
    rng = np.random.default_rng(seed)
    return (reduction.input_lengths(_redrawn(reduction.lengths, rng)) for _ in range(rounds))


@COSTS.register("perturb", Traits(drawn=True), label="perturbed lengths")
def perturb(
    graph: Graph,
    pairs: Pairs | None,
    *,
    rounds: Rounds = 10,
    spread: Annotated[float, Interval(ge=0, le=1)] = 0.2,
    share: Annotated[float, Interval(gt=0, le=1)] = 1.0,
    seed: int,
) -> Iterator[Array]:
    """The graph's own lengths, with a fresh `share` of them each times a fresh factor within 1 +- `spread`."""
    reduction = _Reduction(graph)
    rng = np.random.default_rng(seed)
    open_arcs = np.flatnonzero(reduction.is_open)
    untouched = len(open_arcs) - max(round(share * len(open_arcs)), 1)

    def next_round() -> Array:
        lengths = reduction.input_lengths(reduction.lengths * rng.uniform(1 - spread, 1 + spread, len(open_arcs)))
        if untouched > 0:
            arcs = rng.choice(open_arcs, untouched, replace=False)
            lengths[arcs] = graph.weights[arcs]
        return lengths

    return (next_round() for _ in range(rounds))


@COSTS.register("parametric", Traits(drawn=True, fixed_by="to"), label="parametric lengths")
def parametric(
    graph: Graph, pairs: Pairs | None, *, rounds: Rounds = 10, to: str | None = None, seed: int
) -> Iterator[Array]:
    """Equal steps along the line from the graph's own lengths to its column `to`, or else to one random set."""
    steps = np.linspace(0, 1, rounds)
    if to is not None:
        if to not in graph.columns:
            raise InputError(f"parametric: {unknown('column of the graph', to, graph.columns)}")
        end = column(graph, to, "parametric")
        return (_between(graph.weights, end, step) for step in steps)
    reduction = _Reduction(graph)
    end = _redrawn(reduction.lengths, np.random.default_rng(seed))
    return (reduction.input_lengths((1 - step) * reduction.lengths + step * end) for step in steps)


def _between(own: Array, end: Array, step: float) -> Array:
    """The lengths so far along the line, which are rounded if those at both ends are whole."""
    if step == 0:
        return own.copy()
    lengths = np.full(len(own), np.inf)
    is_open = own < np.inf
    lengths[is_open] = (1 - step) * own[is_open] + step * end[is_open]
    return np.round(lengths) if _is_whole(own) and _is_whole(end) else lengths


def unrelated_lengths(graph: Graph, seed: int) -> Iterator[Array]:
    """Lengths without end that are of the same kind as the graph's own, and tell a solver nothing about those.

    They are its own, shuffled. If that would leave most as they are, or might make a negative cycle, all grow instead.
    """
    rng = np.random.default_rng(seed)
    try:
        reduction = _Reduction(graph)
    except NotApplicableError:  # A negative cycle through a centroid is no fault of the instance.
        reduction = None
    while True:
        lengths = graph.weights if reduction is None else reduction.input_lengths(rng.permutation(reduction.lengths))
        if 2 * np.count_nonzero(lengths != graph.weights) <= np.isfinite(lengths).sum():
            lengths = lengths + rng.integers(1, 3, graph.m)
        yield lengths
