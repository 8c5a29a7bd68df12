"""The model of a solver's time: for each stage a sum of terms, each of which has a fitted rate.

The terms come from sizes and counts, never from a clock, so the same instance always gets the same choice.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from dlu.algorithms.interface import Solver
from dlu.algorithms.tuned.auto.rates import NANOSECONDS
from dlu.algorithms.tuned.auto.shape import Shape
from dlu.algorithms.tuned.dense.solver import Layout
from dlu.algorithms.tuned.sparse.solver import direction_for
from dlu.structure.tree import Work

Terms = dict[str, float]


class Option(NamedTuple):
    """An algorithm and its estimated time. `build` sets it up from what the estimate has already made.

    `reserve` names the algorithm that takes over if its solver gives up, or cannot take the lengths.
    """

    nanoseconds: float
    name: str
    build: Callable[[], Solver]
    reserve: str = "johnson"


def fastest(*options: Option | None) -> Option:
    """Of equally fast options, the first."""
    return min((option for option in options if option is not None), key=lambda option: option.nanoseconds)


def price(stage: str, terms: Terms) -> float:
    rates = NANOSECONDS[stage]
    total = 0.0
    for name, amount in terms.items():
        total += rates[name] * amount
    return total


def search_set_up(shape: Shape, *, reversing: bool) -> Terms:
    return {"call": 1, "node": shape.n, "pair": shape.q, "reversed arc": shape.m * reversing}


def acyclic_set_up(shape: Shape) -> Terms:
    return search_set_up(shape, reversing=shape.backward) | {"arc": shape.m}


def search(shape: Shape, highest: float = 0.0) -> Terms:
    """What a solve costs beside its scans. Only buckets are sized by the `highest` length."""
    return {
        "call": 1,
        "node": shape.n,
        "arc": shape.m,
        "pair": shape.q,
        "cleared bucket": shape.roots * math.sqrt(highest),
        "path arc": shape.path_arcs,
    }


def scan(shape: Shape, comparisons: float) -> Terms:
    """One scan, which makes so many comparisons.

    It is slower in a large network, where the frontier is long, and where the processor cannot foresee the degree.
    """
    return {
        "flat scan" if shape.is_flat else "tangled scan": math.log2(shape.n + 1),
        "uneven scan": shape.unevenness,
        "scan among hubs": shape.has_hubs,
        "comparison": comparisons,
        "lowered label": math.log1p(comparisons),  # Of k offers in a random order, about ln k are the best so far.
    }


def analysis(shape: Shape, mirrored_arcs: float) -> Terms:
    """An ordering of a pattern with so many arcs."""
    fills_in = not shape.seems_separable
    return {
        "call": 1,
        "node": shape.n,
        "arc": mirrored_arcs,
        "arc of a tangle": mirrored_arcs * fills_in * math.log2(shape.n) / math.log2(2 + shape.m / shape.n),
    }


def sparse_set_up(shape: Shape, work: Work) -> Terms:
    return {"call": 1, "node": shape.n, "arc": shape.m, "pair": shape.q, "entry": work.entries}


def sparse(shape: Shape, work: Work) -> Terms:
    by_labels = direction_for(work) is None
    sweeps = work.from_sources + work.from_targets if by_labels else work.total - work.factor
    return {
        "call": 1,
        "node": shape.n,
        "pair": shape.q,
        "entry": work.entries,
        "factor": work.factor,
        "label sweep": sweeps * by_labels,
        "min_add": work.min_add * by_labels,
        "table sweep": sweeps * (not by_labels),
        "traced entry": work.entries * shape.tracing,
        "traced sweep": sweeps * shape.tracing,
        "traced pair": shape.q * shape.tracing,
        "path arc": shape.path_arcs,
    }


def dense_set_up(shape: Shape) -> Terms:
    return {"call": 1, "node": shape.n, "pair": shape.q}


def dense(shape: Shape, layout: Layout) -> Terms:
    """Paths need whole columns, and a scan of the useful arcs at each step."""
    whole_columns = layout.target_count * shape.n**2
    return {
        "call": 1,
        "cell": shape.n**2,
        "arc": shape.m,
        "pair": shape.q,
        "factor": layout.factor,
        "sweep": whole_columns if shape.tracing else min(layout.ways.values()),
        "pruned arc": shape.m * shape.tracing,
        "path arc": shape.path_arcs,
    }
