"""The flat arrays that kernels read and write: arcs, pairs and answers."""

from typing import NamedTuple

from dlu.base.arrays import Array


class DistinctPairs(NamedTuple):
    """Distinct pairs with source != target; `slots` says where each one's answer goes."""

    sources: Array
    targets: Array
    slots: Array


class Output(NamedTuple):
    """Per slot, the distance and (if paths are wanted) the path's range in a flat array of arcs."""

    distances: Array
    start: Array
    stop: Array


class Arcs(NamedTuple):
    """Arcs sorted by tail."""

    offsets: Array
    tails: Array
    heads: Array
    lengths: Array
