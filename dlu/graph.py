"""The user's graph: labelled nodes, and arcs in input order."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from dlu.errors import InputError
from dlu.kernels.jit import Array
from dlu.labels import Labels, as_column
from dlu.limits import check_size
from dlu.network import Network


class Graph:
    """An immutable weighted graph. Build one with `from_arcs` or `dlu.read_graph`.

    `tails` and `heads` hold positions in `nodes`, and `weights` the lengths, one per input arc.
    In an undirected graph an input arc can be used both ways. A path may start or end at one of
    the `centroids` but never passes through it. `columns` has what else a TNTP file says of each arc.

    >>> graph = Graph.from_arcs([("a", "b", 4.0), ("b", "c", -1.0)])
    >>> graph.nodes, graph.n, graph.m
    (['a', 'b', 'c'], 3, 2)
    """

    columns: Mapping[str, Array] = MappingProxyType({})  # for a graph that the first release pickled

    def __init__(
        self,
        nodes: Iterable[Hashable] | Labels,
        tails: Any,
        heads: Any,
        weights: Any,
        *,
        directed: bool = True,
        centroids: Iterable[Hashable] = (),
        zones: Iterable[Hashable] = (),
        columns: Mapping[str, Array] | None = None,
    ) -> None:
        self._labels = nodes if isinstance(nodes, Labels) else Labels(nodes)
        check_size("graph", nodes=self.n, arcs=len(tails))
        self.tails = self._positions(tails)
        self.heads = self._positions(heads)
        if self.tails.shape != self.heads.shape:
            raise InputError(f"{len(self.tails)} tails but {len(self.heads)} heads")
        values, self._lowest = self._checked(weights)
        self.weights = _frozen(values.copy())
        self.directed = bool(directed)
        self._centroids = np.unique(self._labels.require(centroids, "centroids"))
        self._zones = self._labels.require(zones, "zones")
        self.columns = {name: _frozen(values) for name, values in (columns or {}).items()}

    @classmethod
    def from_arcs(
        cls,
        arcs: Iterable[Sequence[Any]],
        nodes: Iterable[Hashable] | None = None,
        *,
        directed: bool = True,
        centroids: Iterable[Hashable] = (),
    ) -> "Graph":
        """Build a graph from `(tail, head, length)` triples.

        `nodes` fixes the natural order and may add isolated nodes. Without it the order is
        ascending for integer labels and that of first appearance otherwise.
        """
        tails, heads, weights = [], [], []
        for number, arc in enumerate(arcs, start=1):
            try:
                tail, head, weight = arc
            except (TypeError, ValueError):
                raise InputError(f"arc {number} should be (tail, head, length), not {arc!r}") from None
            tails.append(tail)
            heads.append(head)
            weights.append(weight)
        return from_columns(tails, heads, weights, nodes, directed=directed, centroids=centroids)

    @classmethod
    def from_networkx(cls, graph: Any, weight: Any = ...) -> "Graph":
        """A NetworkX graph of any kind. Every edge must have the attribute `weight`; None makes each length 1.

        Without it, a length is the attribute "weight" or else 1, with a warning where that looks like a slip.
        """
        from dlu.convert import from_networkx

        return from_networkx(graph, weight)

    @classmethod
    def from_frame(
        cls, frame: Any, source: Any = None, target: Any = None, weight: Any = None, directed: bool | None = None
    ) -> "Graph":
        """A DataFrame with a row per link. What is not named here is found as in a CSV file."""
        from dlu.convert import from_frame

        return from_frame(frame, source, target, weight, directed)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def m(self) -> int:
        """The number of input arcs; an undirected edge counts once."""
        return len(self.tails)

    @property
    def nodes(self) -> list[Hashable]:
        """The labels, in natural order."""
        return self._labels.column.tolist()

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable, float]]:
        """`(tail, head, length)` per input arc."""
        tails, heads = self._labels.at(self.tails), self._labels.at(self.heads)
        return list(zip(tails, heads, self.weights.tolist(), strict=True))

    @property
    def centroids(self) -> list[Hashable]:
        """The nodes that no path passes through."""
        return self._labels.at(self._centroids)

    @property
    def zones(self) -> list[Hashable]:
        """The nodes where trips start and end, if the file says which they are."""
        return self._labels.at(self._zones)

    def with_weights(self, weights: Any) -> "Graph":
        """The same nodes and arcs with other lengths."""
        return Graph(
            self._labels,
            self.tails,
            self.heads,
            weights,
            directed=self.directed,
            centroids=self.centroids,
            zones=self.zones,
            columns=self.columns,
        )

    def to_networkx(self) -> Any:
        """A NetworkX graph with `weight` on the edges; of parallel arcs the shortest is kept."""
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        for tail, head, weight in self.arcs:
            if not graph.has_edge(tail, head) or weight < graph[tail][head]["weight"]:
                graph.add_edge(tail, head, weight=weight)
        return graph

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}, directed={self.directed})"

    @cached_property
    def _network(self) -> Network:
        return Network(self.n, self.tails, self.heads, self.directed, self._centroids)

    def _positions(self, ends: Any) -> Array:
        ends = np.asarray(ends)
        valid = ends.dtype.kind in "iu" and ends.size and ends.min() >= 0 and ends.max() < self.n
        if ends.ndim != 1 or (ends.size and not valid):
            raise InputError(f"tails and heads must be positions 0..{self.n - 1} in the list of nodes")
        return _frozen(ends.astype(np.int32))

    def _checked(self, weights: Any) -> tuple[Array, float]:
        """The lengths as float64, and the least of them and zero."""
        values = as_lengths(weights)
        if values.shape != (self.m,):
            raise InputError(f"expected {self.m} lengths, one per arc, but got shape {values.shape}")
        lowest = float(values.min(initial=0.0))
        if not lowest > -np.inf:
            arc = int(np.flatnonzero(~(values > -np.inf))[0])
            tail, head = self._labels.at(np.array([self.tails[arc], self.heads[arc]]))
            raise InputError(f"arc {arc + 1} ({tail!r} -> {head!r}) has length {values[arc]}")
        return values, lowest


def as_lengths(weights: Any) -> Array:
    """Real numbers as float64. NumPy would drop a mask or a unit of time without a word."""
    try:
        values = np.asarray(weights)
        if values.dtype.kind in "cM":
            raise TypeError("they are complex" if values.dtype.kind == "c" else "they are dates")
        if values.dtype.kind == "m":
            unit = np.datetime_data(values.dtype)[0]
            warnings.warn(f"timedelta lengths are read as numbers of their unit, {unit!r}", stacklevel=2)
            values = np.where(np.isnat(values), np.nan, values.astype(np.float64))
        values = values.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"lengths must be real numbers: {error}") from None
    if np.ma.is_masked(weights):
        warnings.warn(f"{np.ma.count_masked(weights):,} masked lengths are read as closed arcs", stacklevel=2)
        return np.where(weights.mask, np.inf, values)
    return values


def from_columns(tails: Iterable[Any], heads: Iterable[Any], weights: Any, nodes: Any = None, **options: Any) -> Graph:
    """Build a graph from a column of tail labels and one of head labels."""
    ends = as_column(tails), as_column(heads)
    labels = Labels.of_arcs(*ends) if nodes is None else Labels(nodes)
    positions = labels.require(ends[0], "arc tails"), labels.require(ends[1], "arc heads")
    return Graph(labels, *positions, weights, **options)


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
