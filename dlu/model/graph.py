"""The user's graph: labelled nodes, and arcs in input order.

Its attributes are public. What the rest of the library needs beside them is in the functions below the class.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import EllipsisType
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.model.labels import Labels
from dlu.model.network import Network
from dlu.tabular.lengths import as_lengths
from dlu.tabular.links import ArcColumns
from dlu.tabular.numbering import numbered_ends
from dlu.tabular.objects import frame_arcs, networkx_arcs

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy import sparse

# What a user may give as a graph. The libraries are not imported for the sake of this name.
GraphLike: TypeAlias = Union["Graph", "nx.Graph", "sparse.sparray", "sparse.spmatrix", "pd.DataFrame"]


class Graph:
    """An immutable weighted graph. `from_arcs` and `dlu.read_graph` are the usual ways to build one.

    Parameters
    ----------
    nodes : iterable of hashables
        The labels, in natural order.
    tails, heads : array of int
        Per input arc, the positions of its ends in `nodes`.
    weights : array of float
        Per input arc, its length. `inf` closes the arc.
    directed : bool, default True
        If false, an input arc can be used both ways.
    centroids : iterable of hashables, optional
        Nodes where a path may start or end, but which it never passes through.
    zones : iterable of hashables, optional
        Nodes where trips start and end.
    columns : mapping of str to array, optional
        Further values per input arc, such as a TNTP file's capacities.
    coordinates : n x 2 array of float, optional
        Per node, its x and y. Only figures use them.

    Attributes
    ----------
    tails : ndarray of int
        Per input arc, the position in `nodes` of its start. Like `heads` and `weights`, it is read-only.
    heads : ndarray of int
        Per input arc, the position in `nodes` of its end.
    weights : ndarray of float
        Per input arc, its length.
    directed : bool
        If false, an input arc can be used both ways.
    columns : dict of str to ndarray
        Further values per input arc, by name.
    coordinates : ndarray of float or None
        Per node, its x and y, if the graph has them.

    Examples
    --------
    >>> import dlu
    >>> graph = dlu.Graph(["a", "b", "c"], tails=[0, 1], heads=[1, 2], weights=[4, -1])
    >>> graph.arcs
    [('a', 'b', 4.0), ('b', 'c', -1.0)]
    """

    coordinates: NDArray[np.float64] | None = None

    def __init__(
        self,
        nodes: Iterable[Hashable] | Labels,
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike,
        *,
        directed: bool = True,
        centroids: Iterable[Hashable] = (),
        zones: Iterable[Hashable] = (),
        columns: Mapping[str, Array] | None = None,
        coordinates: ArrayLike | None = None,
    ) -> None:
        self._labels = nodes if isinstance(nodes, Labels) else Labels(nodes)
        check_size("graph", nodes=self.n, arcs=np.size(tails))
        self.tails: NDArray[np.int32] = self._positions(tails)
        self.heads: NDArray[np.int32] = self._positions(heads)
        if self.tails.shape != self.heads.shape:
            raise InputError(f"{len(self.tails)} tails but {len(self.heads)} heads")
        values, self._negative = checked_weights(self, weights)
        self.weights: NDArray[np.float64] = _frozen(values.copy())
        self.directed = bool(directed)
        self._centroids = np.unique(self._labels.require(centroids, "centroids"))
        self._zones = self._labels.require(zones, "zones")
        self.columns = {name: _frozen(values) for name, values in (columns or {}).items()}
        if coordinates is not None:
            self.coordinates = self._points(coordinates)

    @classmethod
    def from_arcs(
        cls,
        arcs: Iterable[Sequence[Any]],
        nodes: Iterable[Hashable] | None = None,
        *,
        directed: bool = True,
        centroids: Iterable[Hashable] = (),
    ) -> "Graph":
        """Build a graph from triples.

        Parameters
        ----------
        arcs : iterable of (tail, head, length)
            The input arcs, in order. The ends are labels, which may be any hashables.
        nodes : iterable of hashables, optional
            Fixes the natural order, and may add isolated nodes. Without it the order is ascending for integer
            labels, and otherwise that of first appearance.
        directed : bool, default True
            If false, an arc can be used both ways.
        centroids : iterable of hashables, optional
            Nodes that no path passes through.

        Returns
        -------
        Graph

        Examples
        --------
        >>> import dlu
        >>> dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", -1)]).nodes
        ['a', 'b', 'c']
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
    def from_networkx(cls, graph: "nx.Graph", weight: Hashable | EllipsisType | None = ...) -> "Graph":
        """Build a graph from a NetworkX graph of any kind. Input arcs are numbered as in `graph.edges`.

        Parameters
        ----------
        graph : networkx.Graph
            Directed or not, and with or without parallel edges.
        weight : str or None, optional
            The attribute that holds the length, which every edge must then have. None makes each length 1.
            By default a length is the attribute "weight" or else 1, with a warning where that looks like a slip.

        Returns
        -------
        Graph

        Examples
        --------
        >>> import dlu, networkx as nx
        >>> dlu.Graph.from_networkx(nx.path_graph(3), weight=None)
        Graph(n=3, m=2, directed=False)
        """
        arcs = networkx_arcs(graph, weight)
        return cls.from_arcs(arcs, graph.nodes, directed=graph.is_directed())

    @classmethod
    def from_frame(
        cls,
        frame: "pd.DataFrame",
        source: Hashable | None = None,
        target: Hashable | None = None,
        weight: Hashable | None = None,
        directed: bool | None = None,
    ) -> "Graph":
        """Build a graph from a DataFrame with a row per link.

        Parameters
        ----------
        frame : pandas.DataFrame
            The links, in the order of the input arcs.
        source, target, weight : column label or number from 1, optional
            The columns of the two ends and of the length. Those left out are found as in a CSV file.
        directed : bool, optional
            By default a column such as `directed` or `oneway` decides, and without one each row is one arc.

        Returns
        -------
        Graph

        Examples
        --------
        >>> import dlu, pandas as pd
        >>> frame = pd.DataFrame({"a": [1, 2], "b": [2, 3], "km": [4.0, 2.5]})
        >>> dlu.Graph.from_frame(frame, source="a", target="b", weight="km").arcs
        [(1, 2, 4.0), (2, 3, 2.5)]
        """
        return graph_of(frame_arcs(frame, source, target, weight, directed))

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def m(self) -> int:
        """The number of input arcs; an undirected edge counts once."""
        return len(self.tails)

    @property
    def nodes(self) -> list[Any]:
        """The labels, in natural order."""
        return self._labels.column.tolist()

    @property
    def arcs(self) -> list[tuple[Any, Any, float]]:
        """`(tail, head, length)` per input arc."""
        tails, heads = self._labels.at(self.tails), self._labels.at(self.heads)
        return list(zip(tails, heads, self.weights.tolist(), strict=True))

    @property
    def centroids(self) -> list[Any]:
        """The nodes that no path passes through."""
        return self._labels.at(self._centroids)

    @property
    def zones(self) -> list[Any]:
        """The nodes where trips start and end, if the file says which they are."""
        return self._labels.at(self._zones)

    def with_weights(self, weights: ArrayLike) -> "Graph":
        """The same nodes and arcs with other lengths.

        Parameters
        ----------
        weights : array of float
            One length per input arc.

        Returns
        -------
        Graph

        Examples
        --------
        >>> import dlu
        >>> dlu.Graph.from_arcs([("a", "b", 4)]).with_weights([7]).arcs
        [('a', 'b', 7.0)]
        """
        return Graph(
            self._labels,
            self.tails,
            self.heads,
            weights,
            directed=self.directed,
            centroids=self.centroids,
            zones=self.zones,
            columns=self.columns,
            coordinates=self.coordinates,
        )

    def to_networkx(self) -> "nx.Graph":
        """A NetworkX copy, with `weight` on the edges. Of parallel arcs the shortest is kept.

        Returns
        -------
        networkx.DiGraph or networkx.Graph

        Examples
        --------
        >>> import dlu
        >>> dlu.Graph.from_arcs([("a", "b", 4), ("a", "b", 3)]).to_networkx().edges["a", "b"]
        {'weight': 3.0}
        """
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        for tail, head, weight in self.arcs:
            if not graph.has_edge(tail, head) or weight < graph[tail][head]["weight"]:
                graph.add_edge(tail, head, weight=weight)
        return graph

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}, directed={self.directed})"

    def __getstate__(self) -> dict[str, Any]:
        """The network is built again, so that a pickle does not depend on its form."""
        return {name: value for name, value in vars(self).items() if name != "_network"}

    @cached_property
    def _network(self) -> Network:
        return Network(self.n, self.tails, self.heads, self.directed, self._centroids)

    def _positions(self, ends: ArrayLike) -> Array:
        ends = np.asarray(ends)
        valid = ends.dtype.kind in "iu" and ends.size and ends.min() >= 0 and ends.max() < self.n
        if ends.ndim != 1 or (ends.size and not valid):
            raise InputError(f"tails and heads must be positions 0..{self.n - 1} in the list of nodes")
        return _frozen(ends.astype(np.int32))

    def _points(self, coordinates: ArrayLike) -> Array:
        try:
            points = np.array(coordinates, np.float64)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.shape != (self.n, 2) or not np.isfinite(points).all():
            raise InputError(f"coordinates should be a finite x and y for each of the {self.n:,} nodes, in their order")
        return _frozen(points)


def labels_of(graph: Graph) -> Labels:
    """The map between the graph's labels and its positions."""
    return graph._labels


def network_of(graph: Graph) -> Network:
    """The simple digraph that algorithms see. It is built once per graph."""
    return graph._network


def structure_of(graph: Graph) -> Network:
    """Which of the graph's nodes are neighbours, whatever the directions. A centroid is one node here."""
    return Network(graph.n, graph.tails, graph.heads, directed=False, centroids=np.empty(0, np.int64))


def zone_positions(graph: Graph) -> Array:
    return graph._zones


def has_negative_length(graph: Graph) -> bool:
    return graph._negative


def checked_weights(graph: Graph, weights: ArrayLike) -> tuple[Array, bool]:
    """One length per input arc as float64, and whether any is negative."""
    values = as_lengths(weights)
    if values.shape != (graph.m,):
        raise InputError(f"expected {graph.m} lengths, one per arc, but got shape {values.shape}")
    lowest = float(values.min(initial=0.0))
    if not lowest > -np.inf:  # it is -inf or NaN
        arc = int(np.flatnonzero(~(values > -np.inf))[0])
        tail, head = labels_of(graph).at(np.array([graph.tails[arc], graph.heads[arc]]))
        raise InputError(f"arc {arc + 1} ({tail!r} -> {head!r}) has length {values[arc]}")
    return values, lowest < 0


def from_columns(
    tails: Iterable[Any], heads: Iterable[Any], weights: Any, nodes: Any = None, directed: bool = True, **options: Any
) -> Graph:
    """Build a graph from a column of tail labels and one of head labels."""
    if nodes is None:
        return graph_of(ArcColumns(numbered_ends(tails, heads), weights, directed), **options)
    labels = Labels(nodes)
    positions = labels.require(tails, "arc tails"), labels.require(heads, "arc heads")
    return Graph(labels, *positions, weights, directed=directed, **options)


def graph_of(arcs: ArcColumns, nodes: Any = None, **options: Any) -> Graph:
    """Build a graph from the arcs of a table."""
    if nodes is not None:
        return from_columns(*arcs.ends.by_label(), arcs.lengths, nodes, arcs.directed, **options)
    labels, tails, heads = arcs.ends.in_natural_order()
    return Graph(Labels(labels, are_distinct=True), tails, heads, arcs.lengths, directed=arcs.directed, **options)


def graph_state(graph: Graph) -> tuple[Any, ...]:
    """The graph as plain arrays and lists. Pickled plans and results folders hold this, so its form is fixed.

    The `columns` come last, if there are any.
    """
    state = graph._labels.column, graph.tails, graph.heads, graph.weights, graph.directed, graph.centroids, graph.zones
    return (*state, graph.columns) if graph.columns else state


def state_with_coordinates(graph: Graph) -> tuple[Any, ...]:
    """The `graph_state`, and any coordinates after the `columns`. They are no part of a graph's identity."""
    state = graph_state(graph)
    if graph.coordinates is None:
        return state
    return (*state, graph.coordinates) if graph.columns else (*state, {}, graph.coordinates)


def graph_from(state: tuple[Any, ...]) -> Graph:
    """The inverse of `graph_state` and of `state_with_coordinates`."""
    nodes, tails, heads, weights, directed, centroids, zones, *rest = state
    extras = dict(zip(("columns", "coordinates"), rest, strict=False))
    return Graph(nodes, tails, heads, weights, directed=directed, centroids=centroids, zones=zones, **extras)


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
