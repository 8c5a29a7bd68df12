"""Targets for the solvers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

import dlu
import generators
from experiments.analysis.selection import select
from tools.bench.lines import Line, in_turns, race

Where = dict[str, Any]

SPARSE, DENSE = {"algorithm": "dlu-sparse"}, {"algorithm": "dlu-dense", "threads": 1}
ROUTINGKIT, SCIPY = {"algorithm": "routingkit"}, {"algorithm": "scipy-dijkstra"}
BOTH_DENSE = ["dense", "dense-tuned"]
FLOYD = {"algorithm": "scipy-floyd-warshall"}

# The work and its rival; the rows; ours and theirs among them; the least speed-up wanted.
RACES: list[tuple[str, Where, Where, Where, float]] = [
    ("re-solve 1,000 pairs, against routingkit-cch", {"part": "scattered"}, SPARSE, ROUTINGKIT, 9),
    ("re-solve 1,000 pairs, against SciPy Dijkstra", {"part": "searches"}, SPARSE, SCIPY, 120),
    ("the same with paths, against routingkit-cch", {"part": "paths"}, SPARSE, ROUTINGKIT, 5),
    ("the zone table with paths, against our Dijkstra", {"part": "table-paths"}, SPARSE, {"algorithm": "dijkstra"}, 2),
    ("the loads of the zone table, against AequilibraE", {"part": "loads"}, SPARSE, {"algorithm": "aequilibrae"}, 8),
    ("re-solve the zone table, against pyroutingkit", {"part": "table"}, SPARSE, ROUTINGKIT, 4),
    ("1,000 pairs once, against SciPy Dijkstra", {"part": "once", "ordering": "auto"}, SPARSE, SCIPY, 8),
    ("all pairs, against SciPy Floyd-Warshall", {"part": BOTH_DENSE, "pattern": "all"}, DENSE, FLOYD, 7),
    ("a matching, against SciPy Floyd-Warshall", {"part": BOTH_DENSE, "pattern": "matching"}, DENSE, FLOYD, 10),
    ("printed dlu2, against SciPy Floyd-Warshall", {"part": "printed"}, {"algorithm": "dlu2"}, FLOYD, 1 / 3),
    ("20 full trees, our heap against SciPy's", {"part": "trees"}, {"algorithm": "dijkstra"}, SCIPY, 1),
    ("the zone table, two threads against one", {"part": "table-threads"}, {"threads": 2}, {"threads": 1}, 1.6),
    ("all pairs, two threads against one", {"part": BOTH_DENSE, "pattern": "all"}, {"threads": 2}, DENSE, 1.6),
    ("a matching, two threads against one", {"part": BOTH_DENSE, "pattern": "matching"}, {"threads": 2}, DENSE, 1.6),
]


def from_study(frame: pd.DataFrame) -> Iterator[Line]:
    for work, where, ours, theirs, least in RACES:
        column = "seconds_total" if where["part"] == "once" else "seconds"
        for graph, rows in select(frame, where).groupby("graph", sort=False):
            yield race(work, str(graph), select(rows, ours)[column].item(), select(rows, theirs)[column].item(), least)
    for graph, rows in select(frame, {"part": "once", "ordering": "markowitz"}).groupby("graph", sort=False):
        times = select(rows, SPARSE)["seconds_ordering"].item(), select(rows, SCIPY)["seconds"].item()
        yield race("markowitz ordering, against those SciPy searches", str(graph), *times, 1)
    for graph, rows in select(frame, {"part": "searches"}).groupby("graph", sort=False):
        best = select(rows, {"algorithm": ["dijkstra", "dijkstra-bidirectional"]})["seconds"].min()
        yield race(
            "re-solve 1,000 pairs, against our best search", str(graph), select(rows, SPARSE)["seconds"].item(), best, 1
        )
    for row in select(frame, {"part": "loads", **SPARSE}).itertuples():
        figure, met = f"{row.peak_memory_mb:,.0f} MiB", row.peak_memory_mb < 477
        yield Line("plan the zone table and load it", row.graph, "477 MiB (500 MB)", figure, met)
    peak = select(frame, {"part": "million"})["peak_memory_mb"].item()
    yield Line("plan and solve 1,000 pairs", "grid(rows=1000)", "3,815 MiB (4 GB)", f"{peak:,.0f} MiB", peak < 3815)
    totals = select(frame, {"part": "auto", "status": "ok"}).pivot(
        index=["graph", "q"], columns="algorithm", values="seconds_total"
    )
    ratios = totals["auto"] / totals.drop(columns="auto").min(axis=1)
    figure = f"median {ratios.median():.2f}, worst {ratios.max():.2f}; {(ratios <= 2).sum()} within 2"
    if ratios.max() > 2:
        figure += f"; the others take at most {1000 * totals['auto'][ratios > 2].max():.1f} ms"
    yield Line("auto's time over our best", f"{len(ratios)} instances", "at most 2", figure, ratios.max() <= 2)


def printed() -> Iterator[Line]:
    """A printed code's time should follow its comparisons, at the price that Floyd-Warshall pays for one."""
    complete, roads = generators.generate("complete", n=512), generators.load_dataset("berlin-center")[0]
    pairs = generators.make_pairs("random", roads, seed=1)
    plans = {name: dlu.Plan(complete, "all", algorithm=name) for name in ("floyd-warshall", "dlu1", "dlu2", "carre")}
    plans |= {name: dlu.Plan(roads, pairs, name, algorithm="dlu2") for name in ("markowitz", "auto")}
    seconds = dict(zip(plans, in_turns([plan.solve for plan in plans.values()], 21), strict=True))
    each = {name: seconds[name] / (plan.solve(count=True).counts or {})["comparisons"] for name, plan in plans.items()}
    for name in list(plans)[1:]:
        factor, on_roads = each[name] / each["floyd-warshall"], name in ("markowitz", "auto")
        work = f"a comparison of {'dlu2' if on_roads else name}, in those of our Floyd-Warshall"
        where, most = (f"berlin-center; 100 pairs; {name}", 50) if on_roads else ("complete(n=512); all", 2)
        yield Line(work, where, f"at most {most}", f"{factor:.3g}", factor <= most)
