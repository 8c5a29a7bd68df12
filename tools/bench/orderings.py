"""Targets for counting, for the fast orderings and for the search."""

import itertools
import tracemalloc
from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from scipy.stats import gmean

import dlu
import generators
from tools.bench.lines import Line, in_turns, race


def counting() -> Iterator[Line]:
    graph = generators.generate("grid", rows=1000)
    pairs = generators.make_pairs("random", graph, seed=1)
    tracemalloc.start()
    dlu.count(graph, pairs, "dlu2", "amd")
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    yield Line(
        "order and count dlu2, 100 pairs", "grid(rows=1000)", "2,861 MiB (3 GB)", f"{peak:,.0f} MiB", peak < 2861
    )
    graph = generators.load_dataset("chicago-sketch")[0]
    pairs, order = generators.make_pairs("random", graph, seed=1), dlu.order(graph, "markowitz")
    ours, theirs = in_turns(
        [partial(dlu.count, graph, pairs, "dlu2", order), partial(dlu.order, graph, "markowitz")], 51
    )
    yield race("count dlu2, against ordering by markowitz", "chicago-sketch", ours, theirs, 1)


def ordering() -> Iterator[Line]:
    """SuiteSparse's AMD comes from cvxopt, which `make bench` installs; its licence keeps it out of our extras."""
    from cvxopt import amd, matrix, spmatrix

    graph = generators.generate("grid", rows=1000)
    lower = graph.tails > graph.heads
    pattern = spmatrix(
        1.0, *(matrix(ends[lower].astype(int)) for ends in (graph.tails, graph.heads)), (graph.n, graph.n)
    )
    ours, theirs = in_turns([partial(dlu.order, graph, "amd"), partial(amd.order, pattern)], 5)
    yield race("amd, against SuiteSparse's", "grid(rows=1000)", ours, theirs, 1 / 2.5)
    fills = [dlu.count(graph, [], "dlu2", each)["fill_ins"] for each in ("amd", np.ravel(amd.order(pattern)) + 1)]
    yield Line(
        "its fill over SuiteSparse's",
        "grid(rows=1000)",
        "at most 1.1",
        f"{fills[0] / fills[1]:.3f}",
        fills[0] <= 1.1 * fills[1],
    )


def _over_the_rules(graph: dlu.Graph, count: int, objective: str) -> tuple[float, float]:
    """The comparisons under `optimized` over those under the better of two rules, and its seconds."""
    pairs = generators.make_pairs("random", graph, seed=1, count=count)

    def comparisons(name: Any) -> int:
        return dlu.count(graph, pairs, objective, name)["comparisons"]

    rules, began = min(comparisons("markowitz"), comparisons("od-raising")), perf_counter()
    return comparisons("optimized") / rules, perf_counter() - began


def searching() -> Iterator[Line]:
    found = 0
    for seed in range(100):
        graph = generators.generate("random", seed, n=14, degree=2 + seed % 3, directed=seed % 4 > 0)
        pairs = generators.make_pairs("random", graph, seed, count=4 + seed % 9)
        found += len({dlu.count(graph, pairs, "dlu2", name)["comparisons"] for name in ("optimized", "optimal")}) == 1
    yield Line("optimized finds the optimum", "100 random graphs of 14 nodes", "95", str(found), found >= 95)
    graphs = [generators.generate("grid", rows=32), generators.generate("geometric", n=1024)]
    graphs += [generators.load_dataset(name)[0] for name in ("chicago-sketch", "asia-pacific-flights")]
    others = {"random(degree=4, n=512)": generators.generate("random", n=512, degree=4)}
    others["berlin-center"] = generators.load_dataset("berlin-center")[0]
    for objective, most in (("dlu1", 0.55), ("dlu2", 0.70)):
        work = f"optimized over markowitz and od-raising, {objective}"
        cases = itertools.product(graphs, (8, 32, 128))
        ratios, seconds = np.transpose([_over_the_rules(graph, count, objective) for graph, count in cases])
        figure = f"{gmean(ratios):.3f} ({ratios.min():.2f} to {ratios.max():.2f}), in {seconds.mean():.1f} s each"
        yield Line(work, "four networks; 8, 32 and 128 pairs", f"at most {most}", figure, gmean(ratios) <= most)
        for name, graph in others.items():
            ratio, time = _over_the_rules(graph, 32, objective)
            yield Line(work, f"{name}; 32 pairs", "below 1", f"{ratio:.3f}, in {time:.1f} s", ratio < 1)
