"""Targets for loads: beside our own distances, beside the whole table's, and against AequilibraE."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import dlu
import generators
from dlu.base.arrays import Array
from dlu.model.pairs import PairsLike
from dlu.model.request import Request
from dlu.solving.stages import Prepared
from tools.bench.lines import DRAWS, Line, Times, faster, memory, no_slower
from tools.bench.measuring import (
    ROADS,
    Solve,
    added_mebibytes,
    dataset,
    duel,
    in_hundredths,
    interleaved,
    perturbed,
    prepare,
)

_OVER_DISTANCES = "loads over our distances"
_PERCENTS_OF_TABLE = (2, 10, 30, 60, 90)


def scattered() -> Iterator[Line]:
    for name in ROADS:
        graph = dataset(name).graph
        for count in (10_000, 100_000, 1_000_000):
            draw = partial(generators.make_pairs, "random", graph, count=count)
            yield from _beside_distances(f"{name}; {count:,} random pairs", graph, draw)
        yield from _beside_distances(f"{name}; 60,000 random pairs of zones", graph, partial(_of_zones, graph, 60_000))
    for name in ("berlin-center", "hessen"):
        yield from _of_trips(name)
    graph = dataset("chicago-regional").graph
    yield from _beside_distances("chicago-regional; 2% of the zone table", graph, partial(_part_of_table, graph, 2))


def _of_trips(name: str) -> Iterator[Line]:
    graph, trips, _ = dataset(name)
    assert trips is not None
    return _beside_distances(f"{name}; its trips", graph, lambda seed: trips, trips.demand)


def _beside_distances(
    instance: str, graph: dlu.Graph, draw_pairs: Callable[[int], PairsLike], demand: Array | None = None
) -> Iterator[Line]:
    """Whole lengths speed the distances up more than the loads, so both kinds are measured."""
    draws = defaultdict(list)
    for seed in DRAWS:
        plan = prepare(Request(graph, draw_pairs(seed)), "dlu-sparse")
        for kind, variant in (("fractional", graph), ("whole", in_hundredths(graph))):
            weights = perturbed(variant, seed)
            draws[kind].append(duel(_loading(plan, weights, demand), Solve(plan, weights), repetitions=7))
    for kind, times in draws.items():
        yield no_slower(f"{_OVER_DISTANCES}, {kind} lengths", instance, times, most=3)


def _loading(plan: Prepared, weights: Array, demand: Array | None = None) -> Solve:
    """A solve for the loads, of a unit per pair unless `demand` is given. They must cost what the distances do."""
    demand = np.ones(plan.request.q) if demand is None else demand
    solve = Solve(plan, weights, demand=demand)
    result = solve().result
    reachable = result.distances < np.inf
    np.testing.assert_allclose(result.loads @ weights, demand[reachable] @ result.distances[reachable], rtol=1e-9)
    return solve


def _of_zones(graph: dlu.Graph, count: int, seed: int) -> Array:
    return np.random.default_rng(seed).choice(np.array(graph.zones), size=(count, 2))


def _part_of_table(graph: dlu.Graph, percent: int, seed: int) -> Array:
    zones = np.array(graph.zones)
    is_asked = np.random.default_rng(seed).random((len(zones), len(zones))) < percent / 100
    np.fill_diagonal(is_asked, False)
    return zones[np.argwhere(is_asked)]


def tables() -> Iterator[Line]:
    """A large part costs nearly what the whole does, so the smaller networks get more repetitions."""
    for name, repetitions in (("berlin-center", 17), ("chicago-regional", 9), ("hessen", 61)):
        graph, trips, _ = dataset(name)
        whole = prepare(Request(graph, "zones"), "dlu-sparse")
        beside_distances = []
        beside_whole = defaultdict(list)
        for seed in DRAWS:
            weights = perturbed(graph, seed)
            parts: dict[str, PairsLike] = {f"{each}%": _part_of_table(graph, each, seed) for each in _PERCENTS_OF_TABLE}
            if trips is not None:
                parts["its trips"] = trips
            plans = [prepare(Request(graph, pairs), "dlu-sparse") for pairs in parts.values()]
            loadings = [_loading(plan, weights) for plan in (whole, *plans)]
            distances, of_whole, *of_parts = interleaved([Solve(whole, weights), *loadings], repetitions=repetitions)
            beside_distances.append(Times(of_whole, distances))
            for part, seconds in zip(parts, of_parts, strict=True):
                beside_whole[part].append(Times(seconds, of_whole))
        yield no_slower(f"{_OVER_DISTANCES}, a whole table", name, beside_distances, most=None)
        for part, times in beside_whole.items():
            yield no_slower("loads of a part of the zone table over the whole's", f"{name}; {part}", times, most=1)


def against_aequilibrae() -> Iterator[Line]:
    for name in ("chicago-sketch", *ROADS):
        yield from _against_aequilibrae(name)


def _against_aequilibrae(name: str) -> Iterator[Line]:
    graph = dataset(name).graph
    request = Request(graph, "zones")
    demand = np.ones(request.q)
    sides = [prepare(request, algorithm) for algorithm in ("dlu-sparse", "aequilibrae")]
    draws = []
    for seed in DRAWS:
        solves = [Solve(side, perturbed(graph, seed), demand=demand) for side in sides]
        draws.append(duel(*solves, repetitions=3))
    yield faster("the loads of the zone table, against AequilibraE", name, draws, least=8)
    peak = added_mebibytes(lambda: prepare(request, "dlu-sparse").solve(demand=demand))
    yield memory("plan the zone table and load it", name, peak, most=477, in_round_units="500 MB")
