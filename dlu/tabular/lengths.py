"""Any column of numbers as lengths."""

import warnings
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError

_FLOAT = np.dtype(np.float64)

# These are values of `dtype.kind`.
_COMPLEX = "c"
_DATETIME = "M"
_TIMEDELTA = "m"


def as_lengths(weights: Any) -> Array:
    """Real numbers as float64, with a warning of a mask or a unit of time, which NumPy would drop silently."""
    if type(weights) is np.ndarray and weights.dtype == _FLOAT:  # the usual case, at every solve
        return weights
    try:
        values = np.asarray(weights)
        if values.dtype.kind == _COMPLEX:
            raise TypeError("they are complex")
        if values.dtype.kind == _DATETIME:
            raise TypeError("they are dates")
        if values.dtype.kind == _TIMEDELTA:
            unit, _ = np.datetime_data(values.dtype)
            warnings.warn(f"timedelta lengths are read as numbers of their unit, {unit!r}", stacklevel=2)
            values = np.where(np.isnat(values), np.nan, values.astype(np.float64))
        values = values.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"lengths must be real numbers: {error}") from None
    if np.ma.is_masked(weights):
        warnings.warn(f"{np.ma.count_masked(weights):,} masked lengths are read as closed arcs", stacklevel=2)
        return np.where(weights.mask, np.inf, values)
    return values
