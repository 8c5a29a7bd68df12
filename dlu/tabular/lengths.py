"""Any column of numbers as lengths."""

import warnings
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError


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
