"""Targets for paths: what they cost the printed algorithms, and how DLU with paths fares against the searches."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import generators
from dlu.model.request import Request
from dlu.solving.stages import Method, Prepared
from tools.bench.lines import DRAWS, Line, Times, at_most, no_slower
from tools.bench.measuring import (
    Solve,
    comparisons_of,
    dataset,
    interleaved,
    order_and_set_up,
    perturbed,
    prepare,
    replay,
    require_agreement,
)

_PRINTED = ("dlu1", "dlu2", "carre", "floyd-warshall")
_SEARCHES = ("dijkstra", "dijkstra-bidirectional", "two-queue", "pape", "threshold", "bellman-ford")
_TINY_SOLVES = 200


def printed() -> Iterator[Line]:
    draws = defaultdict(list)
    for seed in DRAWS:
        graph = generators.generate("complete", seed, n=512)
        requests = {
            "all": Request(graph, "all"),
            "matching": Request(graph, generators.make_pairs("matching", graph, seed)),
        }
        for algorithm in _PRINTED:
            for pairs, request in requests.items():
                plan = prepare(request, algorithm)
                with_paths, without = interleaved([Solve(plan, paths=True), Solve(plan)], repetitions=7)
                more_comparisons = comparisons_of(plan, paths=True) / comparisons_of(plan)
                draws[algorithm, pairs].append(with_paths / without / more_comparisons)
    for (algorithm, pairs), values in draws.items():
        work = f"a comparison of {algorithm} with paths, over one without"
        yield at_most(work, f"complete(n=512); {pairs}", values, 2.5)


def against_searches() -> Iterator[Line]:
    """Hessen has no target. It shows what Get_P costs where Min_add's rows are long."""
    networks = {"anaheim": 0.85, "chicago-sketch": 0.85, "asia-pacific-flights": 0.85, "hessen": None}
    for name, most in networks.items():
        graph = dataset(name).graph
        for per_node in (1, 8):
            draws = []
            for seed in DRAWS:
                request = Request(graph, generators.make_pairs("random", graph, seed, count=per_node * graph.n))
                solves = [Solve(plan, perturbed(graph, seed), paths=True) for plan in _rivals(request)]
                ours, *theirs = interleaved(solves, repetitions=15 if most else 1)
                require_agreement(solves)
                draws.append(Times(ours, min(theirs)))
            yield no_slower("dlu2 with paths, over our best search", f"{name}; {per_node} per node", draws, most=most)


def four_nodes() -> Iterator[Line]:
    """Such a solve is all Python's work. The milliseconds are those of `_TINY_SOLVES` solves."""
    algorithms = (*_PRINTED, "dlu-sparse", "dlu-dense", "auto")
    draws = defaultdict(list)
    for seed in DRAWS:
        graph = generators.generate("complete", seed, n=4)
        request = Request(graph, generators.make_pairs("random", graph, seed, count=4))
        rounds = list(generators.cost_sequence("perturb", graph, seed=seed, rounds=_TINY_SOLVES))
        for paths in (False, True):
            plans = [prepare(request, algorithm) for algorithm in ("two-queue", *algorithms)]
            unit, *seconds = interleaved([partial(replay, plan, rounds, paths=paths) for plan in plans], repetitions=15)
            for algorithm, ours in zip(algorithms, seconds, strict=True):
                draws[paths, algorithm].append(Times(ours, unit))
    for (paths, algorithm), times in draws.items():
        work = f"{_TINY_SOLVES} solves of {algorithm}{' with paths' * paths}, over those of two-queue"
        yield no_slower(work, "complete(n=4); 4 pairs", times, most=None if paths else 1.25)


def _rivals(request: Request) -> list[Prepared]:
    """DLU2 under `amd`, and then the searches."""
    methods = [Method("dlu2", "amd", expected="paths"), *(Method(search, expected="paths") for search in _SEARCHES)]
    return [order_and_set_up(method, request) for method in methods]
