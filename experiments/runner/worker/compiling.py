"""Compiling a study's kernels before it is timed, by running its built-in methods on a small graph.

A kernel that only larger or other instances reach is compiled when a run first needs it, off that run's clock.
"""

from contextlib import suppress
from typing import Any

import numpy as np

import generators
from dlu.base.errors import NotApplicableError
from dlu.model.request import Request
from dlu.orderings.registry import positions
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.stages import Method
from experiments.runner.messages import Precompile

# A method that refuses the first needs an acyclic or a tiny graph.
_STAND_INS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("grid", {"rows": 12, "directed": False}),
    ("acyclic", {"n": 10, "degree": 2}),
)
_SCATTERED_PAIRS = 8


def precompile(work: Precompile) -> None:
    """Run the method on the first stand-in that it takes."""
    for family, options in _STAND_INS:
        graph = generators.generate(family, **options)
        pairs = "all" if work.is_table else generators.make_pairs("random", graph, count=_SCATTERED_PAIRS)
        with suppress(NotApplicableError):
            _run_on(Request(graph, pairs), work)
            return


def _run_on(request: Request, work: Precompile) -> None:
    if work.stage == "order":
        positions(request, work.name, objective="dlu2")
        return
    method = Method(work.name, "natural", work.options)
    order = method.order(request)
    if work.stage == "census":
        require_counted(method, request)
        count_in_order(method, request, order)
        return
    demand = np.ones(request.q) if work.loads else None
    method.set_up(request, order).solve(paths=work.paths, count=work.stage == "count", demand=demand)
