"""A sketch of the graph at its coordinates, with the rank of each node."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from dlu.base.arrays import Array
from dlu.model.graph import structure_of
from dlu.model.network import Network
from dlu.structure.counts import Census
from dlu.structure.pattern import adjacency, distinct_pairs, undirected
from dlu.structure.tree import elimination_tree
from experiments.runner.instance.sketches.subject import Subject, packed

MOST_NODES = 20_000  # for a layout of ours. A larger graph that has coordinates is thinned out.
_MOST_EDGES = 50_000
_MOST_FILL_INS = 1200
_CELLS_ACROSS = 200  # A thinned graph keeps one node of each cell: that with the largest subtree.
_STEPS_ACROSS = np.iinfo(np.uint16).max

_PIVOTS = 50
_JITTER = 0.2  # in hops


def sketch(subject: Subject) -> str:
    """Per node its `rank`, the `size` of its subtree, and its place as `origin` + `step` * `points`.

    It has the `edges` and the `fill` too if those are few. It is empty for a large graph without coordinates.
    """
    graph, network = subject.request.graph, subject.request.network
    if graph.n == 0 or (graph.coordinates is None and graph.n > MOST_NODES):
        return ""
    structure = structure_of(graph)
    coordinates = _layout(structure) if graph.coordinates is None else graph.coordinates
    origin = coordinates.min(axis=0)
    step = (np.ptp(coordinates, axis=0).max() or 1.0) / _STEPS_ACROSS
    points = np.round((coordinates - origin) / step).astype(np.uint16)
    rank = subject.problem.rank[network.arrival]
    tree = elimination_tree(undirected(network), subject.order)
    size = (np.arange(1, network.n + 1) - tree.first)[tree.place[network.arrival]].astype(np.uint32)
    lines: dict[str, Any] = {}
    if graph.n > MOST_NODES:
        kept = _largest_in_each_cell(points, size)
        points, rank, size = points[kept], rank[kept], size[kept]
    elif structure.m <= 2 * _MOST_EDGES:
        lines["edges"] = _edges(structure.tails, structure.heads)
        if Census(subject.request).counts("fill", subject.order)["fill_ins"] <= _MOST_FILL_INS:
            lines["fill"] = _edges(*(network.owner[ends] for ends in subject.fill_ins()))
    places = {"points": points.T, "origin": origin, "step": step, "is_layout": graph.coordinates is None}
    return packed(n=network.n, rank=rank, size=size, **places, **lines)


def _edges(tails: Array, heads: Array) -> Array:
    return np.array(distinct_pairs(np.minimum(tails, heads), np.maximum(tails, heads)), np.uint16)


def _largest_in_each_cell(points: Array, size: Array) -> Array:
    column, row = (points.astype(np.int64) * _CELLS_ACROSS // (_STEPS_ACROSS + 1)).T
    from_top = np.argsort(size, kind="stable")[::-1]
    _, first = np.unique((row * _CELLS_ACROSS + column)[from_top], return_index=True)
    return from_top[first]


def _layout(structure: Network) -> Array:
    """Brandes and Pich's pivot MDS: the two main axes of the hops from a few seeded nodes.

    Nodes that are equally far from all of those would coincide, so each is moved a little at random.
    """
    rng = np.random.default_rng(0)
    pivots = rng.choice(structure.n, min(_PIVOTS, structure.n), replace=False)
    hops = shortest_path(adjacency(structure), method="D", unweighted=True, indices=pivots).T
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, strengths, _ = np.linalg.svd(centred / 2, full_matrices=False)
    points = np.zeros((structure.n, 2))
    in_hops = np.sqrt(strengths[:2] * np.sqrt(structure.n / len(pivots)))
    points[:, : len(in_hops)] = axes[:, :2] * in_hops
    points *= np.where(points[0] < 0, 1, -1)  # the sign of an axis depends on the library that found it
    return points + rng.uniform(-_JITTER, _JITTER, points.shape)
