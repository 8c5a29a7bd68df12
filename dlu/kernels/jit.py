"""How kernels are compiled."""

import warnings
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from dlu.base.arrays import Array
from dlu.kernels.cache import use_cache

if numba.version_info.short == (0, 68):  # Under any other version the first call is slower.
    from dlu.kernels.compiler import LeanCompiler as Compiler
    from dlu.kernels.compiler import LeanDispatcher as Dispatcher
else:
    from numba.core.compiler import Compiler  # type: ignore[no-redef]
    from numba.core.registry import CPUDispatcher as Dispatcher  # type: ignore[no-redef]

Compiled = Callable[..., Any]

COMPILING = not numba.config.DISABLE_JIT  # vectors exist only in compiled code

NONE: Any = np.uint32(0xFFFFFFFF)  # no node, or no arc

# An unsigned index spares Numba's check for a negative one; a signed one is safe to count down.
signed: Any = np.int64
unsigned: Any = np.uint64


def _can_turn_off_runtime() -> bool:
    """The option `_nrt` is private to Numba. Kernels are right without it, but slower."""
    try:
        resolve_name("numba.core.cpu:CPUTargetOptions._nrt")
    except (ImportError, AttributeError):
        warnings.warn(
            f"Numba {numba.__version__} cannot turn off reference counts, so dlu is slower; do not publish its times",
            RuntimeWarning,
            stacklevel=2,
        )
        return False
    return True


# Without Numba's runtime a function cannot allocate, and pays for no reference counts.
_RUNTIME: dict[str, Any] = {"error_model": "numpy"}
_NO_RUNTIME = _RUNTIME.copy()
if _can_turn_off_runtime():
    _RUNTIME["_nrt"], _NO_RUNTIME["_nrt"] = True, False

# How a small step of a hot loop is compiled into its callers.
INLINED = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": Compiler,
    **_NO_RUNTIME,
}


def _cached(function: Callable[..., Any], **options: Any) -> Compiled:
    if not COMPILING:
        return function
    options |= {"nopython": True, "nogil": True, "no_cfunc_wrapper": True}
    compiled = Dispatcher(function, targetoptions=options, pipeline_class=Compiler)
    use_cache(compiled, function)
    return compiled


def kernel(function: Callable[..., Any]) -> Compiled:
    """Compile a function that may allocate arrays. That is slow to compile, so prefer a `loop`."""
    return _cached(function, **_RUNTIME)


def loop(function: Callable[..., Any]) -> Compiled:
    """Compile a hot loop, which works in arrays that its caller owns."""
    return _cached(function, **_NO_RUNTIME)


def inline(function: Callable[..., Any]) -> Compiled:
    """Compile a small step of a hot loop into its callers."""
    return numba.njit(**INLINED)(function)


def view(function: Callable[..., Any]) -> Compiled:
    """Like `inline`, for a step that returns a slice: that needs the runtime unless it is pasted in."""
    return numba.njit(inline="always")(function)


def generic(declaration: Callable[..., Any]) -> Any:
    """Declare a step whose body is chosen at compile time by its first argument's named-tuple class.

    `@step.of(Class)` supplies a body.
    """
    bodies: dict[type, Callable[..., Any]] = {}

    @overload(declaration, strict=False, jit_options=INLINED)
    def choose(*arguments: Any) -> Callable[..., Any]:
        return bodies[arguments[0].instance_class]

    def of(*classes: type) -> Callable[[Callable[..., Any]], None]:
        return lambda body: bodies.update(dict.fromkeys(classes, body))

    declaration.of = of  # type: ignore[attr-defined]
    return declaration


@kernel
def with_room(items: Array, size: int) -> Array:
    """`items`, or a longer copy if it is shorter than `size`."""
    if size <= len(items):
        return items
    longer = np.empty(2 * size, items.dtype)
    for i in range(len(items)):
        longer[i] = items[i]
    return longer
