"""The registries of file formats, and what their readers return."""

from typing import NamedTuple

from dlu.base.arrays import Array
from dlu.base.registry import Registry

# A reader takes a `Source`; its keyword parameters are the options that the format understands.
GRAPH_READERS: Registry = Registry("graph format", leading=1)
PAIR_READERS: Registry = Registry("pairs format", leading=1)
# This one takes a path and the graph, and tells the formats apart itself.
SEQUENCE_READERS: Registry = Registry("format of lengths", leading=2)


class PairRows(NamedTuple):
    """Pairs as read, with the line of each. `targets` is None for a list of sources."""

    sources: Array
    targets: Array | None
    lines: Array
    demand: Array | None = None
