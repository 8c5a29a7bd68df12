"""The two-way map between the user's node labels and positions 0..n-1."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.tabular.numbering import as_column


class Labels:
    """Distinct labels in natural order. The check of that is slow, and is left out if they `are_distinct`."""

    def __init__(self, labels: Iterable[Hashable], *, are_distinct: bool = False) -> None:
        if isinstance(labels, range):
            labels = np.arange(labels.start, labels.stop, labels.step)
        self.column = as_column(labels)
        self._consecutive = self.column.dtype != object and bool(np.all(np.diff(self.column) == 1))
        if not (self._consecutive or are_distinct) and len(self._index) < len(self):
            repeated = next(x for i, x in enumerate(self.column.tolist()) if self._index[x] != i)
            raise InputError(f"node {repeated!r} is listed twice")

    def __len__(self) -> int:
        return len(self.column)

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        try:
            return {label: position for position, label in enumerate(self.column.tolist())}
        except TypeError as error:
            raise InputError(f"node labels must be hashable: {error}") from None

    def positions(self, labels: Array, *, by_text: bool = False) -> Array:
        """The position of each label, or -1. `by_text` matches 7 with "7", as files need."""
        if not len(labels):
            return np.empty(0, np.int64)
        if labels.dtype != object and self._consecutive and len(self):
            inside = (labels >= self.column[0]) & (labels <= self.column[-1])
            return np.where(inside, labels - self.column[0], -1)
        index: dict[Any, int] = self._index
        items: Sequence[Any] = labels.tolist()
        if by_text:
            index = {str(label): position for label, position in index.items()}
            items = [str(label) for label in items]
        try:
            return np.array([index.get(label, -1) for label in items], dtype=np.int64)
        except TypeError as error:
            raise InputError(f"node labels must be hashable: {error}") from None

    def require(self, labels: Iterable[Hashable], what: str) -> Array:
        """The positions of labels that must all be nodes."""
        column = as_column(labels)
        positions = self.positions(column)
        if len(positions) and positions.min() < 0:
            at = int(positions.argmin())
            raise InputError(f"{what}: {column.item(at)!r} (item {at + 1}) is not a node")
        return positions

    def at(self, positions: Array) -> list[Hashable]:
        """The labels at these positions."""
        return self.column[positions].tolist()
