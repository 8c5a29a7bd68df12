"""Targets for counting, for the fast orderings, for dissection by flows and for the search."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from time import thread_time
from typing import NamedTuple

import numpy as np
from scipy.stats import gmean

import dlu
import generators
from dlu.model.pairs import Pairs
from dlu.orderings.registry import OrderingLike
from tools.bench.lines import DRAWS, Line, Times, at_most, faster, memory, no_slower, with_range
from tools.bench.measuring import ROADS, dataset, interleaved, peak_bytes

_MOST_OVER_RULES = {"dlu1": 0.55, "dlu2": 0.70}


def counting() -> Iterator[Line]:
    graph = generators.generate("grid", rows=1000)
    pairs = generators.make_pairs("random", graph, seed=1)
    peak = peak_bytes(partial(dlu.count, graph, pairs, "dlu2", "amd"))
    yield memory("order and count dlu2, 100 pairs", "grid(rows=1000)", peak / 2**20, most=2861, in_round_units="3 GB")

    graph = dataset("chicago-sketch").graph
    find_order = partial(dlu.order, graph, "markowitz")
    draws = []
    for seed in DRAWS:
        count = partial(dlu.count, graph, generators.make_pairs("random", graph, seed), "dlu2", find_order())
        draws.append(Times(*interleaved([count, find_order], repetitions=21)))
    yield faster("count dlu2, against ordering by markowitz", "chicago-sketch", draws, least=1)


def stepping() -> Iterator[Line]:
    """Both get a finished order, as the time to find it would hide their difference."""
    graph = generators.generate("grid", rows=1000)
    for name in ("natural", "amd", "nested-dissection"):
        order = np.array(dlu.order(graph, name))
        draws = []
        for seed in DRAWS:
            arguments = graph, generators.make_pairs("random", graph, seed), "dlu2", order
            calls = [partial(dlu.steps, *arguments), partial(dlu.count, *arguments)]
            draws.append(Times(*interleaved(calls, repetitions=3)))
        yield no_slower("steps of dlu2, over its count", f"grid(rows=1000), {name}", draws, most=3)


def dissecting() -> Iterator[Line]:
    """Each draw has its own pairs, and its own seed for the orderings."""
    roads = [dataset(name).graph for name in ROADS]
    passable = [generators.load_dataset(name, quiet=True, through_centroids=True).graph for name in ROADS]
    by_flows = {"name": "flow-dissection"}
    work = "dlu2's work under flow-dissection, over nested-dissection"
    yield _on_roads(work, roads, lambda seed: (by_flows | {"seed": seed}, "nested-dissection"), most=0.82)
    work = "the same with centroids passable"
    yield _on_roads(work, passable, lambda seed: (by_flows | {"seed": seed}, "nested-dissection"), most=0.82)

    def both_searches(seed: int) -> tuple[OrderingLike, OrderingLike]:
        from_rules = {"name": "optimized", "seed": seed}
        return from_rules | {"start": by_flows | {"seed": seed}}, from_rules

    yield _on_roads("optimized from flow-dissection, over optimized", roads, both_searches, most=0.85)
    for name, graph in zip(ROADS, roads, strict=True):
        by_metis = partial(dlu.order, graph, "nested-dissection")
        calls = [[partial(dlu.order, graph, "flow-dissection", seed=seed), by_metis] for seed in DRAWS]
        draws = [Times(*interleaved(both, repetitions=3)) for both in calls]
        yield no_slower("flow-dissection's time, over nested-dissection's", name, draws, most=100)


def _on_roads(
    work: str, roads: list[dlu.Graph], orderings: Callable[[int], tuple[OrderingLike, OrderingLike]], most: float
) -> Line:
    """DLU2's comparisons under the first ordering of a seed over those under its second, as a mean over the roads."""
    ratios = np.empty((len(DRAWS), len(roads)))
    for (draw, seed), (road, graph) in itertools.product(enumerate(DRAWS), enumerate(roads)):
        pairs = generators.make_pairs("random", graph, seed, count=1000)
        ours, theirs = (_comparisons(graph, pairs, "dlu2", ordering) for ordering in orderings(seed))
        ratios[draw, road] = ours / theirs
    singly = "".join(f"; {name} {median(own):.3f}" for name, own in zip(ROADS, ratios.T, strict=True))
    return at_most(work, "both roads; 1,000 pairs", gmean(ratios, axis=1).tolist(), most, singly)


def ordering() -> Iterator[Line]:
    """SuiteSparse's AMD comes from cvxopt, which `make bench` installs; its licence keeps it out of our extras."""
    from cvxopt import amd, matrix, spmatrix

    draws = []
    fill_ratios = []
    for rows, cols in ((1000, 1000), (800, 1250), (500, 2000)):
        graph = generators.generate("grid", rows=rows, cols=cols)
        is_lower = graph.tails > graph.heads
        lower_triangle = (matrix(ends[is_lower].astype(int)) for ends in (graph.tails, graph.heads))
        pattern = spmatrix(1.0, *lower_triangle, (graph.n, graph.n))
        their_order = np.ravel(amd.order(pattern)) + 1  # the graph's labels start from 1
        our_fill, their_fill = (dlu.count(graph, [], "dlu2", order)["fill_ins"] for order in ("amd", their_order))
        fill_ratios.append(our_fill / their_fill)
        draws.append(
            Times(*interleaved([partial(dlu.order, graph, "amd"), partial(amd.order, pattern)], repetitions=2))
        )
    instance = "three grids of a million nodes"
    yield faster("amd, against SuiteSparse's", instance, draws, least=1 / 2.5)
    yield at_most("its fill over SuiteSparse's", instance, fill_ratios, 1.1)


def searching() -> Iterator[Line]:
    """These targets are on counts, so the two algorithms' searches can run side by side."""
    yield _against_the_optimum()
    with ThreadPoolExecutor() as threads:
        for lines in threads.map(lambda algorithm: list(_against_the_rules(algorithm)), _MOST_OVER_RULES):
            yield from lines


def _comparisons(graph: dlu.Graph, pairs: Pairs, algorithm: str, ordering: OrderingLike) -> int:
    return dlu.count(graph, pairs, algorithm, ordering)["comparisons"]


def _against_the_optimum() -> Line:
    found = 0
    for seed in range(100):
        graph = generators.generate("random", seed, n=14, degree=2 + seed % 3, directed=seed % 4 > 0)
        pairs = generators.make_pairs("random", graph, seed, count=4 + seed % 9)
        if _comparisons(graph, pairs, "dlu2", "optimized") == _comparisons(graph, pairs, "dlu2", "optimal"):
            found += 1
    return Line("optimized finds the optimum", "100 random graphs of 14 nodes", "95", str(found), found >= 95)


class _Search(NamedTuple):
    ratio: float  # the comparisons under `optimized`, over those under the better of two rules
    seconds: float


def _search(graph: dlu.Graph, pair_count: int, algorithm: str, seed: int = 1) -> _Search:
    pairs = generators.make_pairs("random", graph, seed, count=pair_count)
    by_rules = min(_comparisons(graph, pairs, algorithm, rule) for rule in ("markowitz", "od-raising"))
    began = thread_time()
    by_search = _comparisons(graph, pairs, algorithm, "optimized")
    return _Search(by_search / by_rules, thread_time() - began)


def _against_the_rules(algorithm: str) -> Iterator[Line]:
    pooled = [
        generators.generate("grid", rows=32),
        generators.generate("geometric", n=1024),
        dataset("chicago-sketch").graph,
        dataset("asia-pacific-flights").graph,
    ]
    singly = {
        "random(degree=4, n=512)": generators.generate("random", n=512, degree=4),
        "berlin-center": dataset("berlin-center").graph,
    }
    most = _MOST_OVER_RULES[algorithm]
    work = f"optimized over markowitz and od-raising, {algorithm}"
    searches = [_search(graph, count, algorithm) for graph, count in itertools.product(pooled, (8, 32, 128))]
    ratios = [search.ratio for search in searches]
    seconds = np.mean([search.seconds for search in searches])
    measured = f"geometric mean {gmean(ratios):.3f} ({min(ratios):.2f} to {max(ratios):.2f}), in {seconds:.1f} s each"
    yield Line(work, "four networks; 8, 32 and 128 pairs", f"at most {most}", measured, gmean(ratios) <= most)
    for name, graph in singly.items():
        searches = [_search(graph, 32, algorithm, seed) for seed in DRAWS]
        ratios = [search.ratio for search in searches]
        measured = f"{with_range(ratios)}, in {np.mean([search.seconds for search in searches]):.1f} s each"
        yield Line(work, f"{name}; 32 pairs", "below 1", measured, median(ratios) < 1, ratios)
