"""Work on each distinct combination of values once. A large frame has few methods and cases, each in many rows."""

from collections.abc import Callable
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
    for codes in map(_codes, columns):
        combination = pd.factorize(combination * (codes.max(initial=0) + 1) + codes)[0]
    _, first_rows = np.unique(combination, return_index=True)
    arguments = [_python_values(column.iloc[first_rows]) for column in columns]
    known: dict[Any, Any] = {}  # equal results become one object, which pandas compares quickly
    results = np.fromiter((known.setdefault(each, each) for each in map(function, *arguments)), object, len(first_rows))
    return pd.Series(results[combination], columns[0].index, object)


def _codes(column: pd.Series) -> Array:
    """A number from 0 per value. Objects are told apart by identity: that is quick, and 1 is then not True."""
    if column.dtype != object:
        return pd.factorize(column)[0] + 1
    identities = np.fromiter(map(id, column.to_numpy()), np.uint64, len(column))
    return pd.factorize(identities * column.notna().to_numpy())[0]


def _python_values(column: pd.Series) -> list[Any]:
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if missing else value.item() if isinstance(value, np.generic) else value for value, missing in values]
