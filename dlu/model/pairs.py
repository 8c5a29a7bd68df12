"""Requested origin-destination pairs."""

import sys
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.model.graph import Graph, labels_of, zone_positions
from dlu.tabular.choices import Reading
from dlu.tabular.ends import end_columns
from dlu.tabular.numbering import as_column
from dlu.tabular.objects import chosen_ends
from dlu.tabular.table import FrameTable


@dataclass(frozen=True)
class FileOrigin:
    """The file that pairs were read from, and the line of each."""

    name: str
    lines: Array


class Pairs:
    """A sequence of `(source, target)` labels, with `demand` per pair if the file gave one.

    `read_pairs` and `generators.make_pairs` return these. Without targets, each source is paired with every other
    node of whichever graph the pairs are used with.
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
        self.demand: Array | Any = demand  # it may be None, but callers who know their file need not check
        self._origin = origin

    def __len__(self) -> int:
        return len(self._ends()[0])

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        sources, targets = self._ends()
        return zip(sources.tolist(), targets.tolist(), strict=True)

    @overload
    def __getitem__(self, index: int) -> tuple[Hashable, Hashable]: ...

    @overload
    def __getitem__(self, index: slice | list[int] | Array) -> "Pairs": ...

    def __getitem__(self, index: Any) -> Any:
        sources, targets = self._ends()
        if isinstance(index, int | np.integer):
            return sources.item(int(index)), targets.item(int(index))
        return Pairs(sources[index], targets[index], None if self.demand is None else self.demand[index])

    def __repr__(self) -> str:
        return f"Pairs({len(self._sources)} {'sources' if self._targets is None else 'pairs'})"

    def columns(self) -> tuple[Array, Array | None, Array | None, FileOrigin | None]:
        """The arguments that make these pairs again."""
        return self._sources, self._targets, self.demand, self._origin

    def _ends(self) -> tuple[Array, Array]:
        if self._targets is None:
            raise InputError("a list of sources has no targets until it is given a graph: read_pairs(graph=)")
        return self._sources, self._targets


# What a user may give as pairs. A DataFrame and an array are iterables too.
PairsLike: TypeAlias = Pairs | Literal["all", "zones"] | Iterable[Any]


def locate(graph: Graph, pairs: PairsLike) -> tuple[Array, Array]:
    """The positions in `graph.nodes` of the sources and of the targets, in the order given."""
    if isinstance(pairs, str):
        return _named_pairs(graph, pairs)
    source_labels, target_labels, _, origin = as_pairs(pairs).columns()
    sources = _positions(graph, source_labels, origin)
    if target_labels is None:
        return to_all_others(sources, graph.n)
    return sources, _positions(graph, target_labels, origin)


def _named_pairs(graph: Graph, name: str) -> tuple[Array, Array]:
    if name == "all":
        return to_all_others(np.arange(graph.n), graph.n)
    if name != "zones":
        raise InputError(f'pairs is "all", "zones" or a list of pairs, not {name!r}; read files with read_pairs')
    zones = zone_positions(graph)
    if not len(zones):
        raise InputError('this graph has no zones, which come from a TNTP file; list the pairs, or use "all"')
    sources, targets = to_all_others(np.arange(len(zones)), len(zones))
    return zones[sources], zones[targets]


def _positions(graph: Graph, labels: Array, origin: FileOrigin | None) -> Array:
    positions = labels_of(graph).positions(labels, by_text=origin is not None)
    if len(positions) and positions.min() < 0:
        at = int(positions.argmin())
        where = f"{origin.name}, line {origin.lines[at]}" if origin else f"pair {at + 1}"
        hint = "; if this row is a header, set header=true" if origin and origin.lines[at] == 1 else ""
        raise InputError(f"{where}: node {labels.item(at)!r} is not in the graph{hint}")
    return positions


def labelled(graph: Graph, sources: Array, targets: Array, demand: Array | None = None) -> Pairs:
    """The inverse of `locate`."""
    return Pairs(labels_of(graph).column[sources], labels_of(graph).column[targets], demand)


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
        table = FrameTable(pairs, Reading("pairs"))
        return Pairs(*table.labels(*end_columns(table, *chosen_ends(table))).by_label())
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
