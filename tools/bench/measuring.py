"""Ways to measure what the `speed` study does not. They follow the runner's, but for its check against SciPy."""

import math
import random
import tracemalloc
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

import dlu
import generators
from dlu.base.arrays import Array
from dlu.model.request import Request
from dlu.solving.stages import Method, Prepared, Solved
from experiments.runner.worker import timing
from experiments.runner.worker.watch import Watch
from generators.costs.varied import unrelated_lengths
from generators.datasets import Dataset
from tools.bench.lines import Times

ROADS = ("berlin-center", "chicago-regional")

_SHORT_SECONDS = 0.02  # A shorter call is warmed up in every repetition.
_LONG_SECONDS = 1.0  # A longer call is timed once, without a warm-up.

_WATCH = Watch(send=lambda message: None)


@cache
def dataset(name: str) -> Dataset:
    return generators.load_dataset(name)


def in_hundredths(graph: dlu.Graph) -> dlu.Graph:
    """The graph with whole lengths, as `scale: 100` makes them."""
    return graph.with_weights(np.round(100 * graph.weights))


def perturbed(graph: dlu.Graph, seed: int) -> Array:
    """One draw of lengths within a fifth of the graph's own."""
    return next(generators.cost_sequence("perturb", graph, seed=seed, rounds=1))


def prepare(request: Request, algorithm: str, ordering: str | None = None, **options: Any) -> Prepared:
    return order_and_set_up(Method(algorithm, ordering, options), request)


def order_and_set_up(method: Method, request: Request) -> Prepared:
    return method.set_up(request, method.order(request))


def replay(plan: Prepared, rounds: Sequence[Array], **wanted: Any) -> None:
    for weights in rounds:
        plan.solve(weights, **wanted)


def comparisons_of(prepared: Prepared, *, paths: bool = False) -> int:
    counts = prepared.solve(paths=paths, count=True).result.counts
    assert counts is not None
    return counts["comparisons"]


class Solve:
    """A solve to be timed, which can be warmed up under unrelated lengths. It keeps the distances of its first call."""

    def __init__(self, prepared: Prepared, weights: Array | None = None, **wanted: Any) -> None:
        self._solve = partial(prepared.solve, **wanted)
        self._weights = weights
        graph = prepared.request.graph
        self._unrelated = unrelated_lengths(graph if weights is None else graph.with_weights(weights), seed=0)
        self.distances: Array | None = None

    def __call__(self) -> Solved:
        solved = self._solve(weights=self._weights)
        if self.distances is None:
            self.distances = solved.result.distances
        return solved

    def warm_up(self) -> None:
        self._solve(weights=next(self._unrelated))


def once_compiled(call: Callable[[], Any]) -> timing.Sample:
    """The time of the first call that compiles and imports nothing."""
    while True:
        code_before = _WATCH.code_loaded
        time = timing.time_of(call)
        if _WATCH.code_loaded == code_before:
            return time


def interleaved(calls: Sequence[Callable[[], Any]], *, repetitions: int) -> list[float]:
    """The typical seconds of each call."""
    first = [once_compiled(call) for call in calls]
    seconds = [[time.total] if time.elapsed > _LONG_SECONDS else [] for time in first]
    repeated = [index for index, samples in enumerate(seconds) if not samples]
    shuffler = random.Random(0)
    for _ in range(repetitions):
        for index in shuffler.sample(repeated, len(repeated)):
            seconds[index].append(_sample(calls[index], is_short=first[index].elapsed < _SHORT_SECONDS).total)
    drifts = timing.drift(seconds)
    return [timing.typical(samples, drifts) for samples in seconds]


def _sample(call: Callable[[], Any], *, is_short: bool) -> timing.Sample:
    """No solve is timed right after one under the same lengths."""
    if isinstance(call, Solve):
        call.warm_up()
        return timing.time_of(call)
    if is_short:
        call()
    return timing.sample(call)


def duel(ours: Solve, theirs: Solve, *, repetitions: int) -> Times:
    """Time two solves of one instance, whose distances must agree."""
    times = Times(*interleaved([ours, theirs], repetitions=repetitions))
    require_agreement([ours, theirs])
    return times


def require_agreement(solves: Sequence[Solve]) -> None:
    """Each has been called, and found the distances of the first."""
    first, *others = (np.asarray(solve.distances, float) for solve in solves)
    for distances in others:
        np.testing.assert_allclose(distances, first, rtol=1e-9, equal_nan=False)


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that the call holds at once, as far as `tracemalloc` sees it."""
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def added_mebibytes(call: Callable[[], Any]) -> float:
    """The most resident memory that the call adds to the process, like a row's `peak_memory_mb`."""
    _WATCH.arm(timeout=None, memory_mb=math.inf)
    call()
    return _WATCH.peak_mb() or math.nan
