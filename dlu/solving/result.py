"""The answer to one solve."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlu.base.arrays import Array, distinct
from dlu.model.graph import Graph, labels_of, network_of

if TYPE_CHECKING:
    import pandas as pd

_PAIRS_SHOWN = 10
_NODES_SHOWN = 12  # of a path


class FlatPaths(NamedTuple):
    """All paths end to end. Pair i takes the steps `offsets[i]:offsets[i + 1]`.

    Per step, `arcs` has the input arc and `nodes` the position in `graph.nodes` of the node reached.
    """

    offsets: Array
    arcs: Array
    nodes: Array


class TracedPaths(NamedTuple):
    """Paths as a solver leaves them: pair i takes the network's arcs `arcs[start[i]:stop[i]]`."""

    start: Array
    stop: Array
    arcs: Array
    input_arcs: Array  # per arc of the network


class Result:
    """What `dlu.solve` and `Plan.solve` return. Nothing changes it once returned.

    Attributes
    ----------
    distances : ndarray of float64
        One per requested pair, in the order given; `inf` if unreachable.
    loads : ndarray of float64 or None
        Per input arc, the demand whose path uses it. None without `demand`.
    counts : dict or None
        The counts that the algorithm has, such as `comparisons` and `fill_ins`. None without `count=True`.
    chosen : str or None
        The algorithm that `auto` chose, whose counts those are. None if the call named another.

    Examples
    --------
    >>> import dlu
    >>> graph = dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", 1)])
    >>> dlu.solve(graph, [("a", "c"), ("c", "a")], paths=True)
    <Result: 2 pairs, 1 unreachable, with paths>
    source  target  distance  path
    a       c       5         a -> b -> c
    c       a       inf
    """

    chosen: str | None = None  # An older pickle has none.

    def __init__(
        self,
        graph: Graph,
        pairs: tuple[Array, Array],
        distances: Array,
        traced: TracedPaths | None,
        loads: Array | None,
        counts: dict[str, Any] | None,
        chosen: str | None = None,
    ) -> None:
        self.distances: NDArray[np.float64] = distances
        self.loads: NDArray[np.float64] | None = loads
        self.counts = counts
        self.chosen = chosen
        self._graph = graph
        self._pairs = pairs
        self._traced = traced

    @cached_property
    def flat_paths(self) -> FlatPaths | None:
        """The paths as the arrays `offsets`, `arcs` and `nodes`; None unless `paths=True`."""
        return None if self._traced is None else self._flat(slice(None))

    @cached_property
    def arc_paths(self) -> list[list[int] | None] | None:
        """Per pair, the indices of the input arcs on its path, or None if unreachable; None unless `paths=True`."""
        if self.flat_paths is None:
            return None
        return _per_pair(self.flat_paths.arcs.tolist(), self.flat_paths.offsets, self.distances)

    @cached_property
    def paths(self) -> list[list[Any] | None] | None:
        """Per pair, the labels on a simple shortest path, or None if unreachable; None unless `paths=True`."""
        return None if self.flat_paths is None else self._node_paths(slice(None), self.flat_paths)

    def to_frame(self) -> "pd.DataFrame":
        """A row per pair.

        Returns
        -------
        pandas.DataFrame
            With the columns `source`, `target`, `distance` and, if traced, `path`.

        Examples
        --------
        >>> import dlu
        >>> dlu.solve(dlu.Graph.from_arcs([("a", "b", 4)]), "all").to_frame()
          source target  distance
        0      a      b       4.0
        1      b      a       inf
        """
        import pandas as pd

        sources, targets = (labels_of(self._graph).column[ends] for ends in self._pairs)
        frame = pd.DataFrame({"source": sources, "target": targets, "distance": self.distances})
        if self.paths is not None:
            frame["path"] = pd.Series(self.paths, dtype=object)
        return frame

    def to_matrix(self) -> "pd.DataFrame":
        """The distances with sources down and targets across.

        Returns
        -------
        pandas.DataFrame
            NaN where a pair was not asked for.

        Examples
        --------
        >>> import dlu
        >>> dlu.solve(dlu.Graph.from_arcs([("a", "b", 4)]), "all").to_matrix().loc["a"].tolist()
        [0.0, 4.0]
        """
        import pandas as pd

        labels = labels_of(self._graph)
        sources, row_of_pair = distinct(self._pairs[0], self._graph.n)
        targets, column_of_pair = distinct(self._pairs[1], self._graph.n)
        cells = np.where(sources[:, None] == targets[None, :], 0.0, np.nan)
        cells[row_of_pair, column_of_pair] = self.distances
        index = pd.Index(labels.at(sources), name="source", tupleize_cols=False)
        columns = pd.Index(labels.at(targets), name="target", tupleize_cols=False)
        return pd.DataFrame(cells, index, columns)

    def __repr__(self) -> str:
        rows = self._first_rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([f"<Result: {self._summary()}>", *lines])

    def _repr_html_(self) -> str:
        import pandas as pd

        head, *body = self._first_rows()
        return f"<p>Result: {self._summary()}</p>" + pd.DataFrame(body, columns=head).to_html(index=False)

    def _summary(self) -> str:
        q, unreachable = len(self.distances), np.isinf(self.distances).sum()
        facts = ["1 pair" if q == 1 else f"{q:,} pairs"]
        if unreachable:
            facts.append(f"{unreachable:,} unreachable")
        if self._traced is not None:
            facts.append("with paths")
        if self.loads is not None:
            facts.append("with loads")
        if self.counts and "comparisons" in self.counts:
            facts.append(f"{self.counts['comparisons']:,} comparisons")
        return ", ".join(facts)

    def _first_rows(self) -> list[list[str]]:
        """A heading and the first pairs as text. Only their own paths are built."""
        first = slice(_PAIRS_SHOWN)
        sources, targets = (labels_of(self._graph).at(ends[first]) for ends in self._pairs)
        columns = [
            ["source", *map(str, sources)],
            ["target", *map(str, targets)],
            ["distance", *(f"{distance:.12g}" for distance in self.distances[first])],
        ]
        if self._traced is not None:
            columns.append(["path", *map(_path_text, self._node_paths(first, self._flat(first)))])
        rows = [list(row) for row in zip(*columns, strict=True)]
        if len(self.distances) > _PAIRS_SHOWN:
            rows.append(["..."] * len(columns))
        return rows

    def _flat(self, pairs: slice) -> FlatPaths:
        assert self._traced is not None
        start, stop = self._traced.start[pairs], self._traced.stop[pairs]
        offsets = np.concatenate([[0], np.cumsum(stop - start)])
        steps = self._traced.arcs[np.repeat(start - offsets[:-1], stop - start) + np.arange(offsets[-1])]
        network = network_of(self._graph)
        return FlatPaths(offsets, self._traced.input_arcs[steps], network.owner[network.heads[steps]])

    def _node_paths(self, pairs: slice, flat: FlatPaths) -> list[list[Any] | None]:
        labels = labels_of(self._graph)
        sources = labels.at(self._pairs[0][pairs])
        rests = _per_pair(labels.at(flat.nodes), flat.offsets, self.distances[pairs])
        return [None if rest is None else [source, *rest] for source, rest in zip(sources, rests, strict=True)]


def path_batches(result: Result, steps: int) -> Iterator[tuple[slice, FlatPaths]]:
    """The paths of consecutive pairs, about so many steps at a time, for a reader that must spare memory."""
    if result._traced is None:
        return
    batch_of_pair = np.cumsum(result._traced.stop - result._traced.start + 1) // steps
    starts = (np.flatnonzero(np.diff(batch_of_pair)) + 1).tolist()
    for first, last in pairwise([0, *starts, len(batch_of_pair)]):
        yield slice(first, last), result._flat(slice(first, last))


def _per_pair(steps: list[Any], offsets: Array, distances: Array) -> list[Any]:
    """Cut the steps of all the paths into a list per pair, or None where there is no path."""
    ranges = zip(pairwise(offsets.tolist()), np.isfinite(distances).tolist(), strict=True)
    return [steps[start:stop] if reachable else None for (start, stop), reachable in ranges]


def _path_text(path: list[Any] | None) -> str:
    if path is not None and len(path) > _NODES_SHOWN:
        path = [*path[: _NODES_SHOWN - 2], "...", path[-1]]
    return " -> ".join(map(str, path or []))
