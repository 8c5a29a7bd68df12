"""Print each speed target beside the ratio measured by the `speed` study or here: targets.py RESULTS_FOLDER."""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

import dlu
import experiments
import generators
from dlu.formats.writing import write_graph
from experiments.analysis.selection import select

Line = tuple[str, str, str, str, bool]
Where = dict[str, Any]

SPARSE, DENSE = {"algorithm": "dlu-sparse"}, {"algorithm": "dlu-dense", "threads": 1}
ROUTINGKIT, SCIPY = {"algorithm": "routingkit"}, {"algorithm": "scipy-dijkstra"}
FLOYD = {"algorithm": "scipy-floyd-warshall"}

# The work and its rival; the rows; ours and theirs among them; the least speed-up wanted.
RACES: list[tuple[str, Where, Where, Where, float]] = [
    ("re-solve 1,000 pairs, against routingkit-cch", {"part": "scattered"}, SPARSE, ROUTINGKIT, 3),
    ("re-solve 1,000 pairs, against SciPy Dijkstra", {"part": "scattered"}, SPARSE, SCIPY, 120),
    ("the same with paths, against routingkit-cch", {"part": "paths"}, SPARSE, ROUTINGKIT, 1.5),
    ("re-solve the zone table, against pyroutingkit", {"part": "table"}, SPARSE, ROUTINGKIT, 4),
    ("1,000 pairs once, against SciPy Dijkstra", {"part": "once", "ordering": "auto"}, SPARSE, SCIPY, 8),
    ("all pairs, against SciPy Floyd-Warshall", {"part": "dense", "pattern": "all"}, DENSE, FLOYD, 7),
    ("a matching, against SciPy Floyd-Warshall", {"part": "dense", "pattern": "matching"}, DENSE, FLOYD, 10),
    ("printed dlu2, against SciPy Floyd-Warshall", {"part": "printed"}, {"algorithm": "dlu2"}, FLOYD, 1 / 3),
    ("20 full trees, our heap against SciPy's", {"part": "trees"}, {"algorithm": "dijkstra"}, SCIPY, 1),
]


def _race(work: str, graph: str, ours: float, theirs: float, least: float) -> Line:
    figure = f"{theirs / ours:.3g}x ({1000 * ours:,.1f} against {1000 * theirs:,.1f} ms)"
    return work, graph, f"{least:.3g}x", figure, theirs / ours >= least


def from_study(frame: pd.DataFrame) -> Iterator[Line]:
    for work, where, ours, theirs, least in RACES:
        column = "seconds_total" if where["part"] == "once" else "seconds"
        for graph, rows in select(frame, where).groupby("graph", sort=False):
            yield _race(work, str(graph), select(rows, ours)[column].item(), select(rows, theirs)[column].item(), least)
    for graph, rows in select(frame, {"part": "once", "ordering": "markowitz"}).groupby("graph", sort=False):
        times = select(rows, SPARSE)["seconds_ordering"].item(), select(rows, SCIPY)["seconds"].item()
        yield _race("markowitz ordering, against those SciPy searches", str(graph), *times, 1)
    peak = select(frame, {"part": "million"})["peak_memory_mb"].item()
    yield "plan and solve 1,000 pairs", "grid(rows=1000)", "3,815 MiB (4 GB)", f"{peak:,.0f} MiB", peak < 3815
    totals = select(frame, {"part": "auto", "status": "ok"}).pivot(
        index=["graph", "q"], columns="algorithm", values="seconds_total"
    )
    ratios = totals["auto"] / totals.drop(columns="auto").min(axis=1)
    figure = f"median {ratios.median():.2f}, worst {ratios.max():.2f}; {(ratios <= 2).sum()} within 2"
    if ratios.max() > 2:
        figure += f"; the others take at most {1000 * totals['auto'][ratios > 2].max():.1f} ms"
    yield "auto's time over our best", f"{len(ratios)} instances", "at most 2", figure, ratios.max() <= 2


def _seconds(call: Callable[[], Any], times: int = 1) -> float:
    def once() -> float:
        began = perf_counter()
        call()
        return perf_counter() - began

    return min(once() for _ in range(times))


def threads() -> Iterator[Line]:
    """The two plans take turns: a shared machine's speed drifts by more than the margin of this target."""
    complete = generators.generate("complete", n=2048)
    cases = [("complete(n=2048)", complete, pattern, "dlu-dense", 11) for pattern in ("all", "matching")]
    for name in ("berlin-center", "chicago-regional"):
        cases.append((name, generators.load_dataset(name)[0], "zones", "dlu-sparse", 201))
    for name, graph, pattern, algorithm, turns in cases:
        pairs = generators.make_pairs(pattern, graph)
        plans = [dlu.Plan(graph, pairs, threads=count, algorithm=algorithm) for count in (2, 1)]
        two, one = np.median([[_seconds(plan.solve) for plan in plans] for _ in range(turns)], axis=0)
        yield _race(f"{algorithm}, two threads against one", f"{name}; {pattern}", two, one, 1.6)


def reading(folder: Path) -> Iterator[Line]:
    path, per_arc = folder / "large.gr", []
    for arcs in (500_000, 5_000_000):
        write_graph(generators.generate("random", n=arcs // 4, degree=4), path)
        tracemalloc.start()
        dlu.read_graph(path)
        per_arc.append(tracemalloc.get_traced_memory()[1] / arcs)
        tracemalloc.stop()
    figure = "{:.0f} and {:.0f} bytes per arc".format(*per_arc)
    yield (
        "peak allocation to read DIMACS",
        "500,000 and 5,000,000 arcs",
        "linear",
        figure,
        per_arc[1] < 1.2 * per_arc[0],
    )
    theirs = _seconds(lambda: pd.read_csv(path, sep=" ", skiprows=1, header=None), 3)
    ours = _seconds(lambda: dlu.read_graph(path), 3)
    yield _race("read DIMACS, against pandas.read_csv", "5,000,000 arcs", ours, theirs, 1 / 3)


def runner(folder: Path) -> Iterator[Line]:
    """The whole wall time per run, solves and the report included: an upper bound on what the runner adds."""
    wall = {}
    for runs in (2, 200, 2000):  # the first sweep compiles
        config = {"graphs": {"family": "grid", "rows": 3}, "algorithms": ["dlu2", "dijkstra"], "replicates": runs // 2}
        began = perf_counter()
        experiments.run(config, folder / str(runs))
        wall[runs] = perf_counter() - began
    yield "wall time per run", "2,000 tiny runs", "under 20 ms", f"{wall[2000] / 2:.1f} ms", wall[2000] / 2 < 20
    growth = wall[2000] / wall[200]
    yield "ten times the runs", "200 and 2,000", "about 10 times", f"{growth:.1f} times", growth < 12


def main(results: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        lines = [*from_study(experiments.load(results)), *threads(), *reading(Path(scratch)), *runner(Path(scratch))]
    rows = [f"| {' | '.join(line[:4])} | {'met' if line[4] else '**missed**'} |" for line in lines]
    table = "\n".join(["| Work | Instance | Target | Measured | |", "| --- | --- | --- | --- | --- |", *rows]) + "\n"
    Path(results, "targets.md").write_text(table)
    print(table)


if __name__ == "__main__":
    main(sys.argv[1])
