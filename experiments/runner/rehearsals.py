"""Compiling a study's kernels before it is timed, by running its built-in methods on a small graph.

A kernel that only larger or other instances reach is compiled when a run first needs it, off that run's clock.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

import generators
from dlu.algorithms import ALGORITHMS
from dlu.base.errors import NotApplicableError
from dlu.model.request import Request
from dlu.orderings.registry import positions
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.stages import Method
from experiments.config.runs import Run
from experiments.runner.messages import Rehearsal

# A method that refuses the first needs an acyclic or a tiny graph.
_STAND_INS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("grid", {"rows": 12, "directed": False}),
    ("acyclic", {"n": 10, "degree": 2}),
)
_TABLE_PATTERNS = ("all", "zones", "block", "tree")
_SCATTERED_PAIRS = 8


def rehearsals_for(runs: list[Run]) -> list[Rehearsal]:
    """Each once. The orderings stand between the timed and the counted solves, so that workers seldom share kernels."""
    distinct = {repr(rehearsal): rehearsal for run in runs for rehearsal in _rehearsals_of(run)}
    stages = ["solve", "order", "count", "census"]
    return sorted(distinct.values(), key=lambda rehearsal: stages.index(rehearsal.stage))


def _rehearsals_of(run: Run) -> Iterator[Rehearsal]:
    algorithm = run.algorithm
    if run.ordering is not None and not run.ordering.digest:  # a user's function has one
        yield Rehearsal("order", run.ordering.name)
    traits = ALGORITHMS[algorithm.name].traits
    if traits.group in ("peer", "plugin") or traits.plans_ahead:  # what `auto` picks depends on the instance
        return
    if run.counts_only:
        yield Rehearsal("census", algorithm.name, algorithm.options)
        return
    is_table = run.instance.pairs.name in _TABLE_PATTERNS
    yield Rehearsal("solve", algorithm.name, algorithm.options, run.paths, run.loads, is_table)
    yield Rehearsal("count", algorithm.name, algorithm.options, run.paths, run.loads, is_table)


def rehearse(rehearsal: Rehearsal) -> None:
    """The worker's side."""
    for family, options in _STAND_INS:
        graph = generators.generate(family, **options)
        pairs = "all" if rehearsal.is_table else generators.make_pairs("random", graph, count=_SCATTERED_PAIRS)
        with suppress(NotApplicableError):
            _rehearse_on(Request(graph, pairs), rehearsal)
            return


def _rehearse_on(request: Request, rehearsal: Rehearsal) -> None:
    if rehearsal.stage == "order":
        positions(request, rehearsal.name, objective="dlu2")
        return
    method = Method(rehearsal.name, "natural", rehearsal.options)
    order = method.order(request)
    if rehearsal.stage == "census":
        require_counted(method, request)
        count_in_order(method, request, order)
        return
    demand = np.ones(request.q) if rehearsal.loads else None
    method.set_up(request, order).solve(paths=rehearsal.paths, count=rehearsal.stage == "count", demand=demand)
