"""Nested named tuples that reach a kernel quickly.

At each call Numba works out the type of each argument. That takes about a microsecond for every named tuple, nested
ones too, and so most of a small solve. A tuple that a plan keeps can have its type worked out once.
"""

from typing import Any, TypeVar

import numba
from numba import _dispatcher
from numba.extending import typeof_impl

from dlu.kernels.jit import COMPILING

Fields = TypeVar("Fields", bound=tuple[Any, ...])

# `numba.typeof` would take longer than a small set-up. The key to its cache is private, and we can do without it.
_fingerprint = getattr(_dispatcher, "compute_fingerprint", None)
_TYPES: dict[bytes, Any] = {}


class _Pinned(tuple[Any, ...]):
    """Numba asks a tuple without `_asdict` for its `_numba_type_`, and does not look at its items."""

    _numba_type_: Any


@typeof_impl.register(_Pinned)
def _type_of(value: _Pinned, context: Any) -> Any:
    return value._numba_type_


def pinned(value: Fields) -> Fields:
    """A named tuple's fields, without its methods, for the same compiled kernels.

    Pass it as an argument of its own. Within another tuple it would make the call far slower.
    """
    if not COMPILING or _fingerprint is None:
        return value
    named: Any = value
    key = _fingerprint(value)
    if key not in _TYPES:
        _TYPES[key] = numba.typeof(value)
    copy: Any = _Pinned(value)
    vars(copy).update(named._asdict(), _numba_type_=_TYPES[key])
    return copy
