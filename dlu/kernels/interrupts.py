"""Letting Ctrl-C end a kernel.

Python acts on a signal only while it runs Python code. So each long loop of a kernel reports its work to
`allow_interrupt`, which now and then takes the interpreter lock and calls `check`. An exception there leaves the
kernel at once. A loop must therefore report only where the memory that a plan keeps is fit for the next solve.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from dlu.kernels.jit import INLINED

_STEPS_BETWEEN_CHECKS = 2**22  # from half a millisecond of vector work to half a second of cache misses
_STEPS = "dlu_steps_since_check"
_CHECK = "dlu_check"

_INTEGER = ir.IntType(64)
_STATUS = ir.IntType(32)
_POINTER = ir.IntType(8).as_pointer()

_this_thread = threading.local()


def allow_interrupt(steps: int) -> None:
    """Report about so many comparisons, or entries read. The cost is that of one addition in memory."""


def check() -> None:
    """On entering this, the main thread raises any `KeyboardInterrupt` by itself. Other threads must be told."""
    stop = getattr(_this_thread, "stop", None)
    if stop is not None and stop.is_set():
        raise CancelledError


@contextmanager
def ended_by(stop: threading.Event) -> Iterator[None]:
    """Within this block, the kernels of this thread raise `CancelledError` once `stop` is set."""
    _this_thread.stop = stop
    try:
        yield
    finally:
        _this_thread.stop = None


@intrinsic
def borrowed(_: Any, arrays: Any) -> Any:
    """The same array, or tuple of arrays, without a claim on its memory. The kernel must not return it.

    Numba drops no claims when an exception passes. So a kernel that may allocate, and may be interrupted, first
    replaces each large argument by this. Otherwise that memory would be lost.
    """

    def unclaimed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = cgutils.get_null_value(array.meminfo.type)
            return array._getvalue()
        if isinstance(kind, types.BaseTuple):
            fields = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
            return context.make_tuple(builder, kind, [unclaimed(context, builder, *field) for field in fields])
        return value

    return arrays(arrays), lambda context, builder, _, arguments: unclaimed(context, builder, arrays, arguments[0])


@overload(allow_interrupt, strict=False, jit_options=INLINED)
def _compiled(steps: Any) -> Any:
    return lambda steps: _add_steps(steps)


@intrinsic
def _add_steps(_: Any, steps: Any) -> Any:
    """The sum is shared by all threads without a lock. An addition that is lost only puts off the next check."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        since_check = cgutils.add_global_variable(builder.module, _INTEGER, _STEPS)
        since_check.linkage = "internal"
        since_check.initializer = _INTEGER(0)
        total = builder.add(builder.load_atomic(since_check, "monotonic", 8), arguments[0])
        builder.store_atomic(total, since_check, "monotonic", 8)
        with cgutils.if_unlikely(builder, builder.icmp_signed(">", total, _INTEGER(_STEPS_BETWEEN_CHECKS))):
            builder.store_atomic(_INTEGER(0), since_check, "monotonic", 8)
            raised = builder.call(_define_check(context, builder.module), [])
            with cgutils.if_unlikely(builder, raised):
                context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(types.int64), emit


def _define_check(context: Any, module: Any) -> Any:
    """A function that calls `check` through Python's C interface, and returns whether that raised."""
    function = ir.Function(module, ir.FunctionType(ir.IntType(1), []), module.get_unique_name(_CHECK))
    function.linkage = "internal"
    function.attributes.add("noinline")
    function.attributes.add("cold")
    builder = ir.IRBuilder(function.append_basic_block())

    def call(name: str, result: Any, *arguments: Any) -> Any:
        signature = ir.FunctionType(result, [argument.type for argument in arguments])
        return builder.call(cgutils.get_or_insert_function(module, signature, name), arguments)

    def text(value: str) -> Any:
        return context.insert_const_string(module, value)

    outcome = cgutils.alloca_once_value(builder, _POINTER(None))
    lock = call("PyGILState_Ensure", _STATUS)
    this_module = call("PyImport_ImportModule", _POINTER, text(__name__))
    with builder.if_then(cgutils.is_not_null(builder, this_module)):
        checker = call("PyObject_GetAttrString", _POINTER, this_module, text(check.__name__))
        builder.store(call("PyObject_CallNoArgs", _POINTER, checker), outcome)
        call("Py_DecRef", ir.VoidType(), checker)
    result = builder.load(outcome)
    for reference in (this_module, result):
        call("Py_DecRef", ir.VoidType(), reference)  # It passes over a null pointer.
    call("PyGILState_Release", ir.VoidType(), lock)
    builder.ret(cgutils.is_null(builder, result))
    return function
