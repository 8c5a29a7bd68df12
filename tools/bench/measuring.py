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
    method = Method(algorithm, ordering, options)
    return method.set_up(request, method.order(request))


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
            if first[index].elapsed < _SHORT_SECONDS:
                calls[index]()
            seconds[index].append(timing.sample(calls[index]).total)
    drifts = timing.drift(seconds)
    return [timing.typical(samples, drifts) for samples in seconds]


def duel(ours: Callable[[], Solved], theirs: Callable[[], Solved], *, repetitions: int) -> Times:
    """Time two solves of one instance, whose distances must agree."""
    distances: dict[Callable[[], Solved], Array] = {}

    def keeping(solve: Callable[[], Solved]) -> Solved:
        solved = solve()
        distances.setdefault(solve, solved.result.distances)
        return solved

    times = Times(*interleaved([partial(keeping, ours), partial(keeping, theirs)], repetitions=repetitions))
    np.testing.assert_allclose(distances[ours], distances[theirs], rtol=1e-9)
    return times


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
