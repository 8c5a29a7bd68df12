"""Pricing within its whole job: column generation with paths, and traffic assignment with loads."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any
from unittest.mock import patch

import yaml

import dlu
import generators
from dlu.base.arrays import Array
from dlu.model.request import Request
from dlu.solving.stages import Method
from tools import ROOT
from tools.bench.lines import DRAWS, Line, Times, no_slower, with_range
from tools.bench.measuring import dataset, interleaved, order_and_set_up, replay

_TARGETS = dict.fromkeys(("mcf-grid7", "mcf-grid10", "mcf-grid12"), 0.33)


def jobs() -> Iterator[Line]:
    """The sequences and the searches are those of the study `pricing`."""
    study = yaml.safe_load((ROOT / "configs" / "pricing.yaml").read_text("utf-8"))
    for part in study["parts"]:
        algorithms = part.get("algorithms", study["algorithms"])
        searches = [name for name in study["groups"]["the best search"] if name in algorithms]
        for name in part["graphs"]["dataset"]:
            yield from _job(name, part, searches)


def _job(name: str, part: dict[str, Any], searches: list[str]) -> Iterator[Line]:
    """An instance has one sequence, so a draw is one more race on it. The rest of the job is timed once."""
    graph, pairs, _ = dataset(name)
    assert pairs is not None
    rounds, rest = rounds_and_other_seconds(
        partial(generators.cost_sequence, graph=graph, pairs=pairs, **part["costs"])
    )
    request = Request(graph, pairs)
    with_paths = part.get("paths", False)
    wanted = {"paths": True} if with_paths else {"demand": pairs.demand}
    methods = [Method("dlu-sparse", "amd", expected="paths" if with_paths else "loads")]
    methods += [Method(search, expected=methods[0].expected) for search in searches]
    set_ups = [partial(order_and_set_up, method, request) for method in methods]
    replays = [partial(replay, set_up(), rounds, **wanted) for set_up in set_ups]

    solves, whole_jobs, shares = [], [], []
    for _ in DRAWS:
        solving = interleaved(replays, repetitions=3)
        ours, *theirs = map(sum, zip(solving, interleaved(set_ups, repetitions=3), strict=True))
        solves.append(Times(solving[0], min(solving[1:])))
        whole_jobs.append(Times(rest + ours, rest + min(theirs)))
        shares.append(min(theirs) / (rest + min(theirs)))
    instance = f"{name}; {part['name']}"
    yield no_slower("pricing by dlu-sparse, over our best search", instance, solves, most=_TARGETS.get(name))
    yield Line("the best search's share of the whole job", instance, "", with_range(shares), None, shares)
    yield no_slower("the whole job with dlu-sparse, over that with the search", instance, whole_jobs, most=None)


def rounds_and_other_seconds(sequence: Callable[..., Iterator[Array]]) -> tuple[list[Array], float]:
    """The rounds of a computed sequence, and the time that it spent outside its own plan for shortest paths."""
    list(sequence(rounds=2))  # imports and compiles
    seconds_in_plan = []

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            began = perf_counter()
            result = method(*arguments, **options)
            seconds_in_plan.append(perf_counter() - began)
            return result

        return call

    with patch.multiple(dlu.Plan, __init__=timed(dlu.Plan.__init__), solve=timed(dlu.Plan.solve)):
        began = perf_counter()
        rounds = list(sequence())
        return rounds, perf_counter() - began - sum(seconds_in_plan)
