"""Named tuples that reach a kernel quickly.

At each call Numba works out the type of each argument. That takes nearly a microsecond for every named tuple, nested
ones too, and so most of a small solve. A tuple that a plan keeps can have its type worked out once.
"""

from typing import Any, TypeVar, cast

import numba
from numba import _dispatcher, types
from numba.extending import models, register_model, unbox

from dlu.kernels.jit import COMPILING

Fields = TypeVar("Fields", bound=tuple[Any, ...])

# `numba.typeof` would take longer than a small set-up. The key to its cache is private, and we can do without it.
_fingerprint = getattr(_dispatcher, "compute_fingerprint", None)
_TYPES: dict[bytes, Any] = {}


class _Pinned:
    """It has the tuple's fields as attributes. Numba takes its type from `_numba_type_`."""

    def __init__(self, value: Any, numba_type: Any) -> None:
        vars(self).update(value._asdict(), _value=value, _numba_type_=numba_type)


class _PinnedType(types.NamedTuple):
    """Within a kernel it is the named tuple itself."""

    def __init__(self, plain: Any) -> None:
        super().__init__(plain.types, plain.instance_class)
        self.name = f"pinned {plain.name}"


register_model(_PinnedType)(models.TupleModel)


@unbox(_PinnedType)
def _unbox(pinned_type: _PinnedType, argument: Any, context: Any) -> Any:
    value = context.pyapi.object_getattr_string(argument, "_value")
    context.pyapi.decref(value)  # The argument keeps it alive.
    return context.unbox(types.NamedTuple(pinned_type.types, pinned_type.instance_class), value)


def pinned(value: Fields) -> Fields:
    """A stand-in for a named tuple. Python can read its fields by name, and do no more.

    Pass it to a kernel as an argument of its own. Within another tuple it must be `unpinned`, or the call is slow.
    """
    if not COMPILING or _fingerprint is None:
        return value
    key = _fingerprint(value)
    if key not in _TYPES:
        _TYPES[key] = _PinnedType(numba.typeof(value))
    return cast(Fields, _Pinned(value, _TYPES[key]))


def unpinned(value: Fields) -> Fields:
    """The named tuple that a stand-in was made from."""
    return getattr(value, "_value", value)
