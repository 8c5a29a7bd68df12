"""What the kinds of cost sequence read from a graph and its pairs, checked."""

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError, NotApplicableError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs


def column(graph: Graph, name: str, kind: str, least: float = -np.inf) -> Array:
    """One of the graph's `columns`, which must have a number of at `least` so much for each arc."""
    if name not in graph.columns:
        present = ", ".join(graph.columns) or "none"
        cause = f"{kind} needs the column {name!r} among the graph's columns (it has: {present})"
        raise NotApplicableError(f"{cause}; those come from a TNTP or multicommodity file, or from Graph(columns=)")
    try:
        values = np.asarray(graph.columns[name], float).reshape(graph.m)
    except (TypeError, ValueError):
        raise InputError(f"{kind}: the column {name!r} should have a number for each arc") from None
    is_sound = (values >= least) & (values > -np.inf)
    if not is_sound.all():
        arc = int(is_sound.argmin())
        tail, head, _ = graph.arcs[arc]
        raise InputError(f"{kind}: arc {arc + 1} ({tail!r} -> {head!r}) has {values[arc]} in the column {name!r}")
    return values


def commodities(pairs: Pairs | None, kind: str) -> Pairs:
    """The pairs that have something to send. Without a `demand`, each has a unit."""
    if pairs is None:
        raise InputError(f"{kind} needs the pairs whose demand it routes; give it pairs=")
    sources, targets, demand, _ = pairs.columns()
    demand = np.ones(len(pairs)) if demand is None else np.asarray(demand, float)
    is_sound = np.isfinite(demand) & (demand >= 0)
    if not is_sound.all():
        pair = int(is_sound.argmin())
        raise InputError(f"{kind}: pair {pair + 1} {pairs[pair]} has the demand {demand[pair]}")
    return Pairs(sources, targets, demand)[demand > 0]


def require_reachable(pairs: Pairs, distances: Array) -> None:
    if np.isinf(distances).any():
        source, target = pairs[int(np.isinf(distances).argmax())]
        raise NotApplicableError(f"the demand cannot be met: no path leads from {source!r} to {target!r}")
