"""Fit the rates of `auto` to the study beside this file, and write them: python -m tools.rates FOLDER.

Each stage gets the rates >= 0 that make the squares of its relative errors least. The machine's speed drifts from
one instance to the next, and some graphs are slow for every search. Neither bears on the choice among the searches,
so what they all have in common on an instance is divided out.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.stats import gmean

import experiments
from dlu.algorithms.interface import Problem
from dlu.algorithms.tuned.auto import costs, rates
from dlu.algorithms.tuned.auto.shape import shape_of
from dlu.algorithms.tuned.dense.solver import Layout
from dlu.model.request import Request
from dlu.orderings.auto import fills_in
from dlu.solving.stages import Method
from dlu.structure.pattern import is_two_way
from dlu.structure.tree import predicted_work

# A short run counts for less. The processor learns its branches as it is repeated, which one solve does not allow.
_FULL_WEIGHT_SECONDS = 0.02
_LEAST_WEIGHT = 0.02

_HEAD = '''"""Nanoseconds per unit of each term of `costs`, on one core. `make rates` writes this file."""

NANOSECONDS: dict[str, dict[str, float]] = {
'''


class Observation(NamedTuple):
    stage: str
    terms: costs.Terms
    seconds: float
    instance: str = ""


def observations(request: Request, row: Any) -> Iterator[Observation]:
    """The stages of one run, each with the terms that `auto` would find if it knew the run's counts."""
    network = request.network
    order = Method(row.algorithm).order(request)
    problem = Problem(network, request.pairs, order, request.own_lengths)
    shape = shape_of(problem, tracing=row.paths)
    name = row.algorithm
    if name == "dlu-dense":
        yield Observation("dlu-dense set-up", costs.dense_set_up(shape), row.seconds_setup)
        yield Observation(name, costs.dense(shape, Layout(problem)), row.seconds)
    elif name == "dlu-sparse":
        work = predicted_work(problem.tree, problem.pairs)
        if not fills_in(network):
            mirrored_arcs = network.m if is_two_way(network.offsets, network.heads) else 2 * network.m
            yield Observation("ordering", costs.analysis(shape, mirrored_arcs), row.seconds_ordering)
        yield Observation("dlu-sparse set-up", costs.sparse_set_up(shape, work), row.seconds_setup)
        yield Observation(name, costs.sparse(shape, work), row.seconds)
    else:
        highest = problem.lengths().highest if name == "dijkstra-double-bucket" else 0.0
        one_scan = costs.scan(shape, row.comparisons / max(row.scans, 1))
        all_scans = {term: row.scans * amount for term, amount in one_scan.items()}
        yield Observation(name, costs.search(shape, highest) | all_scans, row.seconds)
        if name == "acyclic-scan":
            yield Observation("acyclic-scan set-up", costs.acyclic_set_up(shape), row.seconds_setup)
        else:
            reversing = shape.backward or name == "dijkstra-bidirectional"
            yield Observation("search set-up", costs.search_set_up(shape, reversing=reversing), row.seconds_setup)


def fit(seen: list[Observation]) -> tuple[dict[str, float], np.ndarray]:
    """The rates of one stage, and each estimate over its measured time."""
    names = list(dict.fromkeys(name for each in seen for name in each.terms))
    shares = np.array([[each.terms.get(name, 0) / (1e9 * each.seconds) for name in names] for each in seen])
    weights = np.sqrt(np.clip([each.seconds / _FULL_WEIGHT_SECONDS for each in seen], _LEAST_WEIGHT, 1))
    scale = np.maximum(shares.max(axis=0), 1e-30)
    scaled_rates, _ = nnls(weights[:, None] * shares / scale, weights)
    nanoseconds = scaled_rates / scale
    return dict(zip(names, nanoseconds.tolist(), strict=True)), shares @ nanoseconds


def at_common_pace(by_stage: dict[str, list[Observation]]) -> dict[str, list[Observation]]:
    """Scale the times of each instance, so that the estimates for its searches are right on average."""
    ratios = defaultdict(list)
    for seen in by_stage.values():
        if "comparison" in seen[0].terms:
            for observation, ratio in zip(seen, fit(seen)[1], strict=True):
                ratios[observation.instance].append(ratio)
    drift = {instance: gmean(own) for instance, own in ratios.items()}
    usual = gmean(list(drift.values()))
    return {
        stage: [each._replace(seconds=each.seconds * drift.get(each.instance, usual) / usual) for each in seen]
        for stage, seen in by_stage.items()
    }


def main(folder: str) -> None:
    frame = experiments.load(folder)
    by_stage = defaultdict(list)
    for _, rows in frame[frame["status"] == "ok"].groupby("instance"):
        graph, pairs, _ = experiments.instance(folder, rows["run_id"].iloc[0])
        request = Request(graph, pairs)
        for row in rows.itertuples():
            for observation in observations(request, row):
                by_stage[observation.stage].append(observation._replace(instance=row.instance))

    lines = []
    for stage, seen in sorted(at_common_pace(at_common_pace(by_stage)).items()):
        nanoseconds, ratios = fit(seen)
        low, high = np.percentile(ratios, [5, 95])
        print(f"{stage}: nine in ten of {len(seen)} estimates are {low:.2f} to {high:.2f} times the measured time")
        lines.append(f'    "{stage}": {{')
        lines += [f'        "{name}": {float(f"{rate:.3g}")},' for name, rate in nanoseconds.items()]
        lines.append("    },")
    Path(rates.__file__).write_text(_HEAD + "\n".join([*lines, "}", ""]))


if __name__ == "__main__":
    main(sys.argv[1])
