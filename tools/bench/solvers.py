"""Targets for the solvers that the `speed` study does not hold, since checking their answers would take too long."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import dlu
import generators
from dlu.model.request import Request
from dlu.solving.stages import Prepared
from tools.bench.lines import DRAWS, Line, Times, at_most, faster, memory, no_slower
from tools.bench.measuring import (
    ROADS,
    Solve,
    added_mebibytes,
    comparisons_of,
    dataset,
    duel,
    in_hundredths,
    interleaved,
    perturbed,
    prepare,
)


def fractional_lengths() -> Iterator[Line]:
    """RoutingKit takes only whole lengths, so it gets ours in hundredths. Ours then need double precision."""
    for name in ROADS:
        graph = dataset(name).graph
        draws = defaultdict(list)
        for seed in DRAWS:
            pairs = generators.make_pairs("random", graph, seed, count=1000)
            fractional = graph.with_weights(perturbed(graph, seed))
            ours = prepare(Request(fractional, pairs), "dlu-sparse")
            theirs = prepare(Request(in_hundredths(fractional), pairs), "routingkit")
            for paths in (False, True):
                solves = [Solve(side, paths=paths) for side in (ours, theirs)]
                draws[paths].append(Times(*interleaved(solves, repetitions=9)))
        yield faster("1,000 pairs, fractional on our side, against routingkit-cch", name, draws[False], least=None)
        yield faster("the same with paths, fractional on our side", name, draws[True], least=None)


def tables() -> Iterator[Line]:
    for name in ("chicago-sketch", "anaheim"):
        graph = dataset(name).graph
        ours, theirs = (prepare(Request(graph, "zones"), algorithm) for algorithm in ("dlu-sparse", "dijkstra"))
        draws = [_duel_on_draw(ours, theirs, seed, paths=True, repetitions=21) for seed in DRAWS]
        yield faster("the zone table with paths, against our Dijkstra", name, draws, least=2)
    for name in ROADS:
        request = Request(in_hundredths(dataset(name).graph), "zones")
        two, one = (prepare(request, "dlu-sparse", threads=threads) for threads in (2, 1))
        draws = [_duel_on_draw(two, one, seed, paths=False, repetitions=41) for seed in DRAWS]
        yield faster("the zone table, two threads against one", f"{name}(scale=100)", draws, least=1.6)


def _duel_on_draw(ours: Prepared, theirs: Prepared, seed: int, *, paths: bool, repetitions: int) -> Times:
    weights = perturbed(ours.request.graph, seed)
    return duel(Solve(ours, weights, paths=paths), Solve(theirs, weights, paths=paths), repetitions=repetitions)


def dense() -> Iterator[Line]:
    """SciPy finds all pairs whatever is asked, so its time for a matching serves for both, in its favour."""
    draws = defaultdict(list)
    for seed in DRAWS:
        graph = generators.generate("complete", seed, n=2048)
        requests = {
            "a matching": Request(graph, generators.make_pairs("matching", graph, seed)),
            "all pairs": Request(graph, "all"),
        }
        floyd_warshall = Solve(prepare(requests["a matching"], "scipy-floyd-warshall"))
        by_scipy = duel(Solve(prepare(requests["a matching"], "dlu-dense")), floyd_warshall, repetitions=1).theirs
        for work, request in requests.items():
            sides = [Solve(prepare(request, "dlu-dense", threads=threads)) for threads in (2, 1)]
            two_and_one = duel(*sides, repetitions=3)
            draws[f"{work}, against SciPy Floyd-Warshall"].append(Times(two_and_one.theirs, by_scipy))
            draws[f"{work}, two threads against one"].append(two_and_one)
    for work, over_scipy in (("all pairs", 7), ("a matching", 10)):
        for rival, least in (("against SciPy Floyd-Warshall", over_scipy), ("two threads against one", 1.6)):
            yield faster(f"{work}, {rival}", "complete(n=2048)", draws[f"{work}, {rival}"], least=least)


def million_nodes() -> Iterator[Line]:
    """Fractional lengths take the most memory."""
    graph = generators.generate("grid", rows=1000, min_weight=0.5)
    request = Request(graph, generators.make_pairs("random", graph, seed=1, count=1000))
    peak = added_mebibytes(lambda: prepare(request, "dlu-sparse").solve())
    yield memory("plan and solve 1,000 pairs", "grid(rows=1000)", peak, most=3815, in_round_units="4 GB")


def planning() -> Iterator[Line]:
    graph = dataset("chicago-regional").graph
    draws = []
    for seed in DRAWS:
        pairs = [generators.make_pairs("random", graph, seed, count=count) for count in (1_000_000, 1000)]
        draws.append(Times(*interleaved([partial(dlu.Plan, graph, each) for each in pairs], repetitions=5)))
    yield no_slower("planning a million random pairs, over a thousand", "chicago-regional", draws, most=3)


def printed() -> Iterator[Line]:
    """A printed code's time should follow its comparisons, at the price that Floyd-Warshall pays for one."""
    roads = dataset("berlin-center").graph
    factors = defaultdict(list)
    for seed in DRAWS:
        complete = generators.generate("complete", seed, n=512)
        pairs = generators.make_pairs("random", roads, seed)
        plans = {}  # by algorithm, instance and target
        for algorithm in ("dlu1", "dlu2", "carre"):
            plans[algorithm, "complete(n=512); all", 2] = prepare(Request(complete, "all"), algorithm)
        for ordering in ("markowitz", "auto"):
            instance = f"berlin-center; 100 pairs; {ordering}"
            plans["dlu2", instance, 50] = prepare(Request(roads, pairs), "dlu2", ordering)
        floyd_warshall = prepare(Request(complete, "all"), "floyd-warshall")
        unit, *prices = _seconds_per_comparison([floyd_warshall, *plans.values()])
        for key, price in zip(plans, prices, strict=True):
            factors[key].append(price / unit)
    for (algorithm, instance, most), values in factors.items():
        yield at_most(f"a comparison of {algorithm}, in those of our Floyd-Warshall", instance, values, most)


def _seconds_per_comparison(plans: list[Prepared]) -> list[float]:
    seconds = interleaved([Solve(plan) for plan in plans], repetitions=9)
    return [time / comparisons_of(plan) for time, plan in zip(seconds, plans, strict=True)]
