"""Work on each distinct combination of values once. A large frame has few methods and cases, each in many rows."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from dlu.base.arrays import Array


def per_distinct(function: Callable[..., Any], *columns: pd.Series) -> pd.Series:
    """Per row, `function` of its values in these columns. It gets Python's own values, and None for a missing one.

    >>> per_distinct(repr, pd.Series([1, True, 1, None], dtype=object)).tolist()
    ['1', 'True', '1', 'None']
    """
    combination = np.zeros(len(columns[0]), int)
    for codes in (codes for column in columns for codes in _codes(column)):
        combination = pd.factorize(combination * (codes.max(initial=0) + 1) + codes)[0]
    _, first_rows = np.unique(combination, return_index=True)
    arguments = [_python_values(column.iloc[first_rows]) for column in columns]
    results = np.fromiter(map(function, *arguments), object, len(first_rows))
    return pd.Series(results[combination], columns[0].index, object)


def _codes(column: pd.Series) -> Iterator[Array]:
    """A number from 0 per value; and one per type if those are mixed, since 1 equals True."""
    try:
        yield pd.factorize(column)[0] + 1
    except TypeError:  # a mapping has no hash
        yield pd.factorize(column.map(repr))[0]
    if column.dtype == object and len(set(map(type, column.to_numpy())) - {type(None)}) > 1:
        yield pd.factorize(column.map(type))[0]


def _python_values(column: pd.Series) -> list[Any]:
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if missing else value.item() if isinstance(value, np.generic) else value for value, missing in values]
