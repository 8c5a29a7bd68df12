"""Targets for the solvers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

import dlu
import generators
from experiments.analysis.selection import select
from tools.bench.lines import Line, in_turns, memory, race

Where = dict[str, Any]


class Race(NamedTuple):
    """A target that compares two runs of the `speed` study, on each graph that has them."""

    work: str
    rows: Where
    ours: Where  # among those rows
    theirs: Where
    least: float  # the speed-up that is wanted
    our_column: str = "seconds"
    their_column: str = "seconds"


_SPARSE = {"algorithm": "dlu-sparse"}
_DENSE = {"algorithm": "dlu-dense", "threads": 1}
_DLU2 = {"algorithm": "dlu2"}
_DIJKSTRA = {"algorithm": "dijkstra"}
_AEQUILIBRAE = {"algorithm": "aequilibrae"}
_ROUTINGKIT = {"algorithm": "routingkit"}
_SCIPY = {"algorithm": "scipy-dijkstra"}
_FLOYD = {"algorithm": "scipy-floyd-warshall"}
_ONE_THREAD = {"threads": 1}
_TWO_THREADS = {"threads": 2}

_DENSE_ALL_PAIRS = {"part": ["dense", "dense-tuned"], "pattern": "all"}
_DENSE_MATCHING = {"part": ["dense", "dense-tuned"], "pattern": "matching"}

_RACES = [
    Race("re-solve 1,000 pairs, against routingkit-cch", {"part": "scattered"}, _SPARSE, _ROUTINGKIT, least=9),
    Race("re-solve 1,000 pairs, against SciPy Dijkstra", {"part": "searches"}, _SPARSE, _SCIPY, least=120),
    Race("the same with paths, against routingkit-cch", {"part": "paths"}, _SPARSE, _ROUTINGKIT, least=5),
    Race("the zone table with paths, against our Dijkstra", {"part": "table-paths"}, _SPARSE, _DIJKSTRA, least=2),
    Race("the loads of the zone table, against AequilibraE", {"part": "loads"}, _SPARSE, _AEQUILIBRAE, least=8),
    Race("re-solve the zone table, against pyroutingkit", {"part": "table"}, _SPARSE, _ROUTINGKIT, least=4),
    Race(
        "1,000 pairs once, against SciPy Dijkstra",
        {"part": "once", "ordering": "auto"},
        _SPARSE,
        _SCIPY,
        least=8,
        our_column="seconds_total",
        their_column="seconds_total",
    ),
    Race("all pairs, against SciPy Floyd-Warshall", _DENSE_ALL_PAIRS, _DENSE, _FLOYD, least=7),
    Race("a matching, against SciPy Floyd-Warshall", _DENSE_MATCHING, _DENSE, _FLOYD, least=10),
    Race("printed dlu2, against SciPy Floyd-Warshall", {"part": "printed"}, _DLU2, _FLOYD, least=1 / 3),
    Race("20 full trees, our heap against SciPy's", {"part": "trees"}, _DIJKSTRA, _SCIPY, least=1),
    Race("the zone table, two threads against one", {"part": "table-threads"}, _TWO_THREADS, _ONE_THREAD, least=1.6),
    Race("all pairs, two threads against one", _DENSE_ALL_PAIRS, _TWO_THREADS, _DENSE, least=1.6),
    Race("a matching, two threads against one", _DENSE_MATCHING, _TWO_THREADS, _DENSE, least=1.6),
    Race(
        "markowitz ordering, against those SciPy searches",
        {"part": "once", "ordering": "markowitz"},
        _SPARSE,
        _SCIPY,
        least=1,
        our_column="seconds_ordering",
    ),
]


def from_study(frame: pd.DataFrame) -> Iterator[Line]:
    """The targets that the runs of the `speed` study measure."""
    yield from _races(frame)
    yield from _against_best_search(frame)
    yield from _peaks_of_memory(frame)
    yield _auto(frame)


def _races(frame: pd.DataFrame) -> Iterator[Line]:
    for target in _RACES:
        for graph, rows in select(frame, target.rows).groupby("graph", sort=False):
            ours = select(rows, target.ours)[target.our_column].item()
            theirs = select(rows, target.theirs)[target.their_column].item()
            yield race(target.work, str(graph), ours, theirs, least=target.least)


def _against_best_search(frame: pd.DataFrame) -> Iterator[Line]:
    for graph, rows in select(frame, {"part": "searches"}).groupby("graph", sort=False):
        ours = select(rows, _SPARSE)["seconds"].item()
        best = select(rows, {"algorithm": ["dijkstra", "dijkstra-bidirectional"]})["seconds"].min()
        yield race("re-solve 1,000 pairs, against our best search", str(graph), ours, best, least=1)


def _peaks_of_memory(frame: pd.DataFrame) -> Iterator[Line]:
    for row in select(frame, {"part": "loads", **_SPARSE}).itertuples():
        yield memory(
            "plan the zone table and load it", row.graph, row.peak_memory_mb, most=477, in_round_units="500 MB"
        )
    peak = select(frame, {"part": "million"})["peak_memory_mb"].item()
    yield memory("plan and solve 1,000 pairs", "grid(rows=1000)", peak, most=3815, in_round_units="4 GB")


def auto_against_best(frame: pd.DataFrame) -> pd.DataFrame:
    """Per instance of the `speed` study, `auto`'s total `seconds` and their `ratio` to the best other algorithm's."""
    rows = select(frame, {"part": "auto", "status": "ok"})
    totals = rows.pivot(index=["graph", "q"], columns="algorithm", values="seconds_total")
    best = totals.drop(columns="auto").min(axis=1)
    return pd.DataFrame({"seconds": totals["auto"], "ratio": totals["auto"] / best})


def _auto(frame: pd.DataFrame) -> Line:
    most = 2
    auto = auto_against_best(frame)
    ratios = auto["ratio"]
    measured = f"median {ratios.median():.2f}, worst {ratios.max():.2f}; {(ratios <= most).sum()} within {most}"
    if ratios.max() > most:
        slowest_miss = auto["seconds"][ratios > most].max()
        measured += f"; the others take at most {1000 * slowest_miss:.1f} ms"
    instance = f"{len(ratios)} instances"
    return Line("auto's time over our best", instance, f"at most {most}", measured, ratios.max() <= most)


class _Printed(NamedTuple):
    """A target for the time of one comparison, as a multiple of Floyd-Warshall's."""

    algorithm: str
    instance: str
    plan: dlu.Plan
    most: int


def printed() -> Iterator[Line]:
    """A printed code's time should follow its comparisons, at the price that Floyd-Warshall pays for one."""
    complete = generators.generate("complete", n=512)
    roads = generators.load_dataset("berlin-center").graph
    pairs = generators.make_pairs("random", roads, seed=1)
    floyd_warshall = dlu.Plan(complete, "all", algorithm="floyd-warshall")
    targets = []
    for algorithm in ("dlu1", "dlu2", "carre"):
        plan = dlu.Plan(complete, "all", algorithm=algorithm)
        targets.append(_Printed(algorithm, "complete(n=512); all", plan, most=2))
    for ordering in ("markowitz", "auto"):
        plan = dlu.Plan(roads, pairs, ordering, algorithm="dlu2")
        targets.append(_Printed("dlu2", f"berlin-center; 100 pairs; {ordering}", plan, most=50))

    unit, *prices = _seconds_per_comparison([floyd_warshall, *(target.plan for target in targets)])
    for target, price in zip(targets, prices, strict=True):
        work = f"a comparison of {target.algorithm}, in those of our Floyd-Warshall"
        factor = price / unit
        yield Line(work, target.instance, f"at most {target.most}", f"{factor:.3g}", factor <= target.most)


def _seconds_per_comparison(plans: list[dlu.Plan]) -> list[float]:
    prices = []
    for plan, seconds in zip(plans, in_turns([plan.solve for plan in plans], turns=21), strict=True):
        counts = plan.solve(count=True).counts
        assert counts is not None
        prices.append(seconds / counts["comparisons"])
    return prices
