"""Targets for the timing of re-solves: no solver gains from lengths that it has seen, and a loop agrees."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import pandas as pd

import dlu
import experiments
import generators
from tools.bench.lines import DRAWS, Line, Times, near

_GRID: dict[str, Any] = {
    "graphs": {"family": "grid", "rows": 32},
    "pairs": {"pattern": "random", "count": 30},
    "figures": [],
    "tables": [],
}
_COSTS = {"random lengths": "random", "no costs": None}
_LOOP_ROUNDS = 100
_KEEPING_PLUGIN = """
import numpy as np
import dlu, generators

@dlu.register_algorithm(staged=True)
def twin(graph, pairs, *, keeps: bool):
    plan = dlu.Plan(graph, pairs, algorithm="dijkstra")
    last = {}

    def solve(lengths):
        if not (keeps and np.array_equal(lengths, last.get("lengths"))):
            last.update(lengths=lengths, distances=plan.solve(lengths).distances)
        return last["distances"]

    return solve

@generators.register_costs
def each_twice(graph, pairs, *, seed: int):
    for lengths in generators.cost_sequence("random", graph, seed, rounds=5):
        yield from (lengths, lengths)
"""


def kept_answers(folder: Path) -> Iterator[Line]:
    """One of two twins returns its last answer if the lengths are the same again."""
    (folder / "keeping.py").write_text(_KEEPING_PLUGIN)
    twins = {"plugins": str(folder / "keeping.py"), "algorithms": {"name": "twin", "keeps": [True, False]}}
    expected = dict.fromkeys(_COSTS, 1.0) | {"every second round repeats": 0.5}
    for name, costs in (_COSTS | {"every second round repeats": "each-twice"}).items():
        frame = experiments.run(_GRID | twins | {"costs": costs, "replicates": 5}, folder / f"kept-{costs}")
        draws = [Times(*runs["seconds"]) for _, runs in frame.groupby("instance")]
        work = "a solver that keeps its last answer, over its twin"
        yield near(work, f"32 x 32 grid, 30 pairs; {name}", draws, expected[name])


def plain_loop(folder: Path) -> Iterator[Line]:
    """Each draw has a study of its own, so that its loop follows soon after its repetitions."""
    rivals = {"algorithms": ["two-queue", "dijkstra", "dlu2", "dlu-sparse"], "orderings": "amd"}
    draws = defaultdict(list)
    for seed in range(1, 3 * len(DRAWS) + 1):
        for name, costs in _COSTS.items():
            results = folder / f"loop-{costs}-{seed}"
            row = experiments.run(_GRID | rivals | {"costs": costs, "seed": seed}, results).iloc[0]
            draws[name].append(Times(row["seconds"], _seconds_in_a_loop(results, row)))
    for name, times in draws.items():
        work = "two-queue in a study, over a plain loop on fresh lengths"
        yield near(work, f"32 x 32 grid, 30 pairs; {name}", times, 1.0)


def _seconds_in_a_loop(results: Path, row: pd.Series) -> float:
    """The mean time of a solve, in the median of five loops."""
    graph, pairs, _ = experiments.instance(results, row["run_id"])
    plan = dlu.Plan(graph, pairs, algorithm=row["algorithm"])
    plan.solve()
    loops = []
    for seed in range(5):
        rounds = list(generators.cost_sequence("random", graph, seed, rounds=_LOOP_ROUNDS))
        began = perf_counter()
        for lengths in rounds:
            plan.solve(lengths)
        loops.append((perf_counter() - began) / _LOOP_ROUNDS)
    return median(loops)
