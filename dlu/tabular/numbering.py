"""Numbering the labels in the two end columns of a table, so that each label is looked at once."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array, distinct
from dlu.base.errors import InputError


class Ends(NamedTuple):
    """The distinct labels, and per row the index among them of its tail and of its head."""

    labels: Array
    tails: Array
    heads: Array

    @classmethod
    def of(cls, labels: Array, indices: Array) -> "Ends":
        """`indices` has those of all the tails, and then those of all the heads."""
        return cls(labels, *np.split(indices, 2))

    def by_label(self) -> tuple[Array, Array]:
        return self.labels[self.tails], self.labels[self.heads]

    def in_natural_order(self) -> "Ends":
        """The labels ascend if they are a column of integers, and are otherwise in the order of first appearance."""
        keys = self.labels
        if keys.dtype == object:
            places = np.arange(0, 2 * len(self.tails), 2, dtype=np.uint32)
            keys = np.full(len(self.labels), 2 * len(places), np.uint32)
            np.minimum.at(keys, self.tails, places)
            np.minimum.at(keys, self.heads, places + 1)
        _, rank = numbered_integers(keys)
        labels = np.empty_like(self.labels)
        labels[rank] = self.labels
        return Ends(labels, rank[self.tails], rank[self.heads])


def as_column(labels: Iterable[Any]) -> Array:
    """One label per cell: int64 if all are integers, else objects (so tuples stay whole)."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
        return labels.astype(np.int64, copy=False)
    items = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
    if _are_integers(items[:1]) and _are_integers(items):
        try:
            return np.array(items, dtype=np.int64)
        except OverflowError:
            pass
    return np.fromiter(items, dtype=object, count=len(items))


def _are_integers(items: list[Any]) -> bool:
    return all(issubclass(kind, int | np.integer) and kind is not bool for kind in set(map(type, items)))


def numbered_ends(tails: Iterable[Any], heads: Iterable[Any]) -> Ends:
    """Number a column of tail labels and one of head labels."""
    tails, heads = as_column(tails), as_column(heads)
    if tails.dtype != object and heads.dtype != object:
        return Ends.of(*numbered_integers(np.concatenate([tails, heads])))
    # Of equal labels such as 1 and 1.0, the one in the earlier row is kept.
    labels, indices = numbered(np.column_stack([tails, heads]).ravel().tolist())
    return Ends(np.fromiter(labels, object, len(labels)), indices[0::2], indices[1::2])


def numbered(labels: list[Any]) -> tuple[list[Any], Array]:
    """The distinct labels in the order of first appearance, and each item's index among them."""
    index: dict[Any, int] = {}
    try:
        indices = [index.setdefault(label, len(index)) for label in labels]
    except TypeError as error:
        raise InputError(f"node labels must be hashable: {error}") from None
    return list(index), np.array(indices, np.int64)


def numbered_integers(labels: Array) -> tuple[Array, Array]:
    """The distinct integers in ascending order, and each item's index among them."""
    lowest, highest = int(labels.min(initial=0)), int(labels.max(initial=0))
    if lowest < 0 or highest > 16 * len(labels):  # too scattered for a flag each
        return np.unique(labels, return_inverse=True)
    found, indices = distinct(labels, highest + 1)
    return found.astype(np.int64), indices
