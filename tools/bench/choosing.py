"""The target for `auto`: its time with ordering and set-up, over that of the best of our other algorithms.

No instance here is among those that its rates were fitted to. A first pass times each rival alone, and stops one that
is far behind. The best few are then timed together with `auto`.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.kernels.interrupts import ended_by
from dlu.model.request import Request
from dlu.solving.stages import Solved
from experiments.runner.worker import timing
from experiments.tables.markdown import markdown_table
from tools.bench.lines import Line
from tools.bench.measuring import dataset, interleaved, once_compiled, prepare

_SEED = 7310
_SPLIB_KINDS = (
    *("grid-square", "grid-wide", "grid-long", "grid-square-source", "grid-hard", "grid-hard-negative"),
    *("random-sparse", "random-potential", "acyclic-positive", "acyclic-negative"),
)
_GRAPHS: list[dict[str, Any]] = [
    *({"family": "splib", "kind": kind, "n": 4096} for kind in _SPLIB_KINDS),
    {"family": "splib", "kind": "random-dense", "n": 512},
    {"family": "grid", "rows": 70, "potential": 2000},
    {"family": "geometric", "n": 6000},
    {"family": "hub", "n": 2048, "hubs": 32},
    {"family": "random", "n": 8192, "degree": 4},
    {"family": "complete", "n": 384},
    {"family": "acyclic", "n": 3000, "degree": 8, "min_weight": -1000, "max_weight": 0},
    *({"dataset": name} for name in ("chicago-sketch", "berlin-center", "chicago-regional")),
]
_PAIRS: list[dict[str, Any]] = [
    *({"pattern": "random", "count": count} for count in (2, 8, 100, 2000, 10_000)),
    {"pattern": "block", "sources": 20, "targets": 300},
    {"pattern": "block", "sources": 100, "targets": 100},
]
_ANSWERS = ("distances", "paths", "loads")
_INSTANCES_PER_GRAPH = 4
# These are asked for paths, with about a pair per node and with eight.
_DENSE_GRAPHS: list[dict[str, Any]] = [
    {"family": "random", "n": 400, "density": 0.25},
    {"family": "random", "n": 700, "density": 0.1},
    {"family": "splib", "kind": "random-dense", "n": 400},
    {"family": "complete", "n": 280},
]

_RIVALS = [
    *("dlu-sparse", "dlu-dense"),
    *(name for name, entry in ALGORITHMS.items() if entry.traits.group in ("label-setting", "label-correcting")),
]
_FAR_BEHIND = 2  # times the time of `auto`
_SHORT_LIMIT = 0.1  # seconds
_FINALISTS = 3


class _Outcome(NamedTuple):
    graph: str
    pairs: str
    answer: str
    chosen: str | None
    best: str
    seconds: float  # of the best
    ratio: float


def auto(folder: Path) -> Iterator[Line]:
    """Also writes every instance to `auto.md` in the folder."""
    outcomes = []
    for g, i in product(range(len(_GRAPHS)), range(_INSTANCES_PER_GRAPH)):
        number = g * _INSTANCES_PER_GRAPH + i
        pairs = _PAIRS[(g + 2 * i) % len(_PAIRS)]  # Each graph gets a spread of sizes, and the next graph another.
        outcomes.append(_race(_GRAPHS[g], pairs, _ANSWERS[number % len(_ANSWERS)], _SEED + number))
    for source, per_node in product(_DENSE_GRAPHS, (1, 8)):
        pairs = {"pattern": "random", "count": per_node * source["n"]}
        outcomes.append(_race(source, pairs, "paths", _SEED + len(outcomes)))

    head = ("Graph", "Pairs", "Answer", "Chosen", "Best", "Its ms", "auto over it")
    rows = [[*map(str, each[:5]), f"{1000 * each.seconds:.3g}", f"{each.ratio:.2f}"] for each in outcomes]
    (folder / "auto.md").write_text(markdown_table(head, rows, left_aligned=5))
    ratios = [outcome.ratio for outcome in outcomes]
    measured = f"median {median(ratios):.2f}, worst {max(ratios):.2f}; {sum(ratio > 2 for ratio in ratios)} above 2"
    met = median(ratios) <= 1.15 and max(ratios) <= 2
    yield Line("auto's time over our best", f"{len(ratios)} instances", "median 1.15, worst 2", measured, met, ratios)


def _race(source: dict[str, Any], pattern: dict[str, Any], answer: str, seed: int) -> _Outcome:
    graph = dataset(source["dataset"]).graph if "dataset" in source else generators.generate(seed=seed, **source)
    request = Request(graph, generators.make_pairs(graph=graph, seed=seed, **pattern))
    solve = partial(_solve_once, request, answer, bool(graph.weights.min() < 0))
    expected = solve("auto").result
    limit = _FAR_BEHIND * timing.time_of(partial(solve, "auto")).total
    alone = {name: _seconds_within(limit, partial(solve, name)) for name in _RIVALS}
    finalists = sorted((name for name in _RIVALS if alone[name] < np.inf), key=alone.__getitem__)[:_FINALISTS]
    finalists = finalists or [str(expected.chosen)]
    np.testing.assert_allclose(solve(finalists[0]).result.distances, expected.distances, rtol=1e-9)

    repetitions = 9 if limit < _SHORT_LIMIT else 3
    ours, *theirs = interleaved([partial(solve, name) for name in ("auto", *finalists)], repetitions=repetitions)
    seconds, best = min(zip(theirs, finalists, strict=True))
    return _Outcome(_shown(source), _shown(pattern), answer, expected.chosen, best, seconds, ours / seconds)


def _solve_once(request: Request, answer: str, negative: bool, algorithm: str) -> Solved:
    options = ALGORITHMS[algorithm].accepted(tracing=answer != "distances")
    if negative and ALGORITHMS[algorithm].traits.can_reweight:
        options["reweight"] = True
    demand = np.ones(request.q) if answer == "loads" else None
    return prepare(request, algorithm, **options).solve(paths=answer == "paths", demand=demand)


def _seconds_within(limit: float, solve: Callable[[], Solved]) -> float:
    """It is inf if the solve is stopped or refused. A short one is noisy, and gets the better of two times."""
    times = [np.inf]

    def try_solving() -> None:
        stop = threading.Event()
        timer = threading.Timer(limit + 0.01, stop.set)
        timer.start()
        with suppress(CancelledError, dlu.NotApplicableError), ended_by(stop):
            times.append(timing.time_of(solve).total)
        timer.cancel()

    once_compiled(try_solving)
    if limit < _SHORT_LIMIT:
        try_solving()
    return min(times)


def _shown(entry: dict[str, Any]) -> str:
    (_, name), *options = entry.items()
    return f"{name}({', '.join(f'{key}={value}' for key, value in options)})" if options else name
