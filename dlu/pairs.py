"""Requested origin-destination pairs."""

import sys
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dlu.errors import InputError
from dlu.graph import Graph
from dlu.kernels.jit import Array
from dlu.labels import as_column
from dlu.limits import check_size
from dlu.tabular.columns import end_columns
from dlu.tabular.table import FrameTable


@dataclass(frozen=True)
class FileOrigin:
    """The file that pairs were read from, and the line of each."""

    name: str
    lines: Array


class Pairs:
    """A sequence of `(source, target)` labels, with `demand` per pair if the file gave one.

    `targets=None` stands for every other node of whichever graph the pairs are used with.
    """

    def __init__(
        self,
        sources: Iterable[Hashable],
        targets: Iterable[Hashable] | None,
        demand: Array | None = None,
        origin: FileOrigin | None = None,
    ) -> None:
        self._sources = as_column(sources)
        self._targets = None if targets is None else as_column(targets)
        self.demand = demand
        self._origin = origin

    def __len__(self) -> int:
        return len(self._ends()[0])

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        sources, targets = self._ends()
        return zip(sources.tolist(), targets.tolist(), strict=True)

    def __getitem__(self, index: Any) -> Any:
        sources, targets = self._ends()
        if isinstance(index, int | np.integer):
            return sources.item(int(index)), targets.item(int(index))
        return Pairs(sources[index], targets[index], None if self.demand is None else self.demand[index])

    def __repr__(self) -> str:
        return f"Pairs({len(self._sources)} {'sources' if self._targets is None else 'pairs'})"

    def columns(self) -> tuple[Any, ...]:
        """The arguments that make these pairs again."""
        return self._sources, self._targets, self.demand, self._origin

    def _ends(self) -> tuple[Array, Array]:
        if self._targets is None:
            raise InputError("a list of sources has no targets until it is given a graph: read_pairs(graph=)")
        return self._sources, self._targets

    def _locate(self, graph: Graph, column: Array) -> Array:
        positions = graph._labels.positions(column, by_text=self._origin is not None)
        if len(positions) and positions.min() < 0:
            at = int(positions.argmin())
            origin = self._origin
            where = f"{origin.name}, line {origin.lines[at]}" if origin else f"pair {at + 1}"
            hint = "; if this row is a header, set header=true" if origin and origin.lines[at] == 1 else ""
            raise InputError(f"{where}: node {column.item(at)!r} is not in the graph{hint}")
        return positions


def locate(graph: Graph, pairs: Any) -> tuple[Array, Array]:
    """The positions in `graph.nodes` of the sources and of the targets, in the order given."""
    if isinstance(pairs, str):
        if pairs == "zones":
            if not len(graph._zones):
                raise InputError('this graph has no zones, which come from a TNTP file; list the pairs, or use "all"')
            first, second = to_all_others(np.arange(len(graph._zones)), len(graph._zones))
            return graph._zones[first], graph._zones[second]
        if pairs != "all":
            raise InputError(f'pairs is "all", "zones" or a list of pairs, not {pairs!r}; read files with read_pairs')
        return to_all_others(np.arange(graph.n), graph.n)
    pairs = as_pairs(pairs)
    sources = pairs._locate(graph, pairs._sources)
    if pairs._targets is None:
        return to_all_others(sources, graph.n)
    return sources, pairs._locate(graph, pairs._targets)


def labelled(graph: Graph, sources: Array, targets: Array, demand: Array | None = None) -> Pairs:
    """The inverse of `locate`."""
    return Pairs(graph._labels.column[sources], graph._labels.column[targets], demand)


def to_all_others(sources: Array, n: int) -> tuple[Array, Array]:
    """Each source paired with every other position, row by row."""
    others = max(n - 1, 0)
    check_size("pairs", pairs=len(sources) * others)
    targets = np.arange(others)[None, :] + (np.arange(others)[None, :] >= sources[:, None])
    return np.repeat(sources, others), targets.ravel()


def as_pairs(pairs: Any) -> Pairs:
    if isinstance(pairs, Pairs):
        return pairs
    if "pandas" in sys.modules and isinstance(pairs, sys.modules["pandas"].DataFrame):
        table = FrameTable(pairs, "pairs")
        first, second = table.labels(
            *end_columns(table, *(n if n in table.names else None for n in ("source", "target")))
        )
        return Pairs(first, second)
    if isinstance(pairs, np.ndarray) and pairs.size:
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise InputError(f"an array of pairs has shape (q, 2), not {pairs.shape}")
        return Pairs(pairs[:, 0], pairs[:, 1])
    if not isinstance(pairs, Iterable):
        raise InputError(f"pairs should be a list of (source, target), not {pairs!r}")
    sources, targets = [], []
    for number, pair in enumerate(pairs, start=1):
        try:
            source, target = [pair] if isinstance(pair, str) else pair
        except (TypeError, ValueError):
            raise InputError(f"pair {number} should be (source, target), not {pair!r}") from None
        sources.append(source)
        targets.append(target)
    return Pairs(sources, targets)
