"""Running a kernel on several threads. Kernels release the interpreter lock, so plain threads serve."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache, partial
from typing import Any

import numpy as np
from numba import types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model

from dlu.base.arrays import Array
from dlu.kernels.counter import Counter
from dlu.kernels.interrupts import ended_by
from dlu.kernels.jit import Compiled

BATCH = 4096  # how many arcs or pairs make one item


class _Claims(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Claims", types.int64)


@register_model(_Claims)
class _ClaimsModel(models.StructModel):
    def __init__(self, manager: Any, claims: _Claims) -> None:
        bounds = [(name, types.int64) for name in ("start", "stop", "step")]
        super().__init__(manager, claims, [("taken", types.CPointer(types.int64)), *bounds])


@intrinsic
def claimed(_: Any, ticket: Any, start: Any, stop: Any, step: Any) -> Any:
    """Like `range(start, stop, step)`, but each value goes to just one of the threads that share the ticket."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        claims = context.make_helper(builder, signature.return_type)
        claims.taken = context.make_array(ticket)(context, builder, arguments[0]).data
        claims.start, claims.stop, claims.step = arguments[1:]
        return claims._getvalue()

    return _Claims()(ticket, types.int64, types.int64, types.int64), emit


@lower_builtin("iternext", _Claims)
@iternext_impl(RefType.UNTRACKED)
def _claim_next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    claims = context.make_helper(builder, signature.args[0], arguments[0])
    value = builder.add(claims.start, builder.atomic_rmw("add", claims.taken, claims.step, "monotonic"))
    result.set_valid(builder.icmp_signed("<", value, claims.stop))
    result.yield_(value)


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(size, thread_name_prefix="dlu")


class Scratch(dict[int, Any]):
    """Memory of its own for each thread of `share`, which is made when the thread first needs it."""

    def __init__(self, make: Callable[..., Any], *arguments: Any) -> None:
        self._make = partial(make, *arguments)

    def __missing__(self, thread: int) -> Any:
        self[thread] = self._make()
        return self[thread]


def share(
    kernel: Compiled, threads: int, counter: Counter, *arguments: Any, scratch: Scratch | None = None
) -> list[Any]:
    """Call `kernel(*arguments, ticket, counter)` on so many threads at once, and add up their counts.

    The kernel claims items until none is left. No item reads what another writes, so the result
    does not depend on which thread takes which. The kernel takes its thread's `scratch` before the ticket.
    """
    ticket = np.zeros(1, np.int64)
    if threads > 1:
        return _share_out(kernel, threads, counter, arguments, scratch, ticket)
    if scratch is None:
        return [kernel(*arguments, ticket, counter)]
    return [kernel(*arguments, scratch[0], ticket, counter)]


def _share_out(
    kernel: Compiled, threads: int, counter: Counter, arguments: tuple[Any, ...], scratch: Scratch | None, ticket: Array
) -> list[Any]:
    own = [None if counter is None else np.zeros_like(counter) for _ in range(threads)]
    pool = _pool(1 << (threads - 2).bit_length(), os.getpid())
    stop = threading.Event()

    def call(thread: int) -> Any:
        memory = () if scratch is None else (scratch[thread],)
        return kernel(*arguments, *memory, ticket, own[thread])

    def help_out(thread: int) -> Any:
        with ended_by(stop):
            return call(thread)

    others = [pool.submit(help_out, thread) for thread in range(1, threads)]
    try:
        first = call(0)
        others = _finished(others)
    except BaseException:  # such as Ctrl-C. The others must leave the memory before it is used again.
        stop.set()
        _finished(others)
        raise
    if counter is not None:
        counter += np.sum(np.array(own), axis=0)
    return [first, *(other.result() for other in others)]


def _finished(calls: list[Future[Any]]) -> list[Future[Any]]:
    """Wait for the calls that have begun, and return those. The rest have nothing left to do."""
    begun = [call for call in calls if not call.cancel()]
    while wait(begun, timeout=0.1).not_done:  # On Windows, Ctrl-C does not end a wait without a time-out.
        pass
    return begun
